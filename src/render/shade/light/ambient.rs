//! The light that comes from all around: an environment's, or else an even one.

use bytemuck::Zeroable;
use glam::{DMat3, Vec3};

use super::brdf::{clearcoat_fresnel, with_bounces};
use super::equation::Reflection;
use super::sky::Sky;
use crate::render::shade::material::{BoundMaterial, MaterialSample};
use crate::render::shade::varying::Surface;
use crate::render::shadow::Skylight;
use crate::scene::{Color, EnvironmentMap};
use crate::simd::{Column, Column3, F32, Simd, Slot, Vec3x, vectorized};

pub struct Ambient<'a> {
    /// The even light, or a factor on the environment.
    pub color: Color,
    pub sky: Option<Sky<'a>>,
    /// The mean of the light from all directions, suns included. Only with occlusion.
    mean: Color,
    /// None without occlusion.
    skylights: Vec<Skylight<'a>>,
}

/// One thread's memory for ambient light.
#[derive(Zeroable)]
pub struct AmbientSum {
    /// For the surface and for its clear coat: its mirror direction, and then the light from there.
    mirrored: [Column3; 2],
    roughness: [Column; 2],
    pub openness: Openness,
}

/// The sky's light on a surface as summed over its patches: all of it, and what is not blocked.
/// Only their ratio is used, since the blurred maps are the better estimate of the whole.
#[derive(Zeroable)]
pub struct Openness {
    pub diffuse: [Column3; 2],
    specular: [Column; 2],
    /// The diffuse sums as if the sky were even.
    even: [Column; 2],
}

impl<'a> Ambient<'a> {
    pub const NONE: Ambient<'static> =
        Ambient { color: Color::ZERO, sky: None, mean: Color::ZERO, skylights: Vec::new() };

    pub fn new(
        color: Color,
        map: Option<&'a EnvironmentMap>,
        view_to_map: DMat3,
        skylights: Vec<Skylight<'a>>,
    ) -> Self {
        let suns = map.iter().flat_map(|map| map.suns()).map(|sun| sun.color);
        let mean = skylights.iter().map(|it| it.color).chain(suns).sum::<Color>() * color / 4.0;
        Self { color, sky: map.map(|map| Sky::new(map, view_to_map)), mean, skylights }
    }

    pub fn has_occlusion(&self) -> bool {
        !self.skylights.is_empty()
    }

    /// What an environment shows in a direction of the view.
    pub fn background(&self, direction: Vec3) -> Color {
        self.sky.as_ref().map_or(Color::ZERO, |sky| sky.radiance(direction) * self.color)
    }

    /// Sets the reflection's `ambient`, and for a physically based material all the rest that
    /// needs no light source.
    pub(super) fn light<S: Simd>(
        &self,
        surface: &Surface,
        (material, sample): (&BoundMaterial, &MaterialSample),
        sum: &mut AmbientSum,
        reflection: &mut Reflection,
    ) {
        let (count, is_occluded) =
            (surface.count, self.has_occlusion() && material.receives_shadows);
        if material.pbr.is_some() {
            sum.aim::<S>(surface, material, sample);
        }
        if is_occluded {
            let lobes = material.pbr.is_some().then_some((&sum.mirrored[0], material, sample));
            self.occlude::<S>(surface, lobes, &mut sum.openness);
        }
        let (light, [all, open]) = (&mut reflection.ambient, &sum.openness.diffuse);
        self.sky.iter().for_each(|sky| sky.irradiance::<S>(count, &surface.normal, light));
        vectorized!(S, |light| for slot in Slot::<S>::up_to(count) {
            let mut color = Vec3x::splat(self.color);
            if self.sky.is_some() {
                color = color * light.get(slot);
            }
            if is_occluded {
                color = color
                    * ((open.get(slot) + F32::splat(TINY)) / (all.get(slot) + F32::splat(TINY)));
            }
            light.set(slot, color);
        });
        let Some(pbr) = &material.pbr else { return };
        let layers =
            sum.mirrored.iter_mut().zip(&sum.roughness).take(1 + usize::from(pbr.has_clearcoat()));
        for (mirrored, roughness) in layers {
            match &self.sky {
                Some(sky) => sky.blurred::<S>(count, roughness, mirrored),
                None => vectorized!(
                    S,
                    Slot::<S>::up_to(count).for_each(
                        #[inline(always)]
                        |slot| mirrored.set(slot, Color::ONE)
                    )
                ),
            }
        }
        self.reflect::<S>(surface, (material, sample), sum, is_occluded, reflection);
    }

    /// The split-sum approximation (Karis, 2013), layer by layer as in `brdf/pbr.rs`.
    fn reflect<S: Simd>(
        &self,
        surface: &Surface,
        (material, sample): (&BoundMaterial, &MaterialSample),
        sum: &AmbientSum,
        is_occluded: bool,
        reflection: &mut Reflection,
    ) {
        vectorized!(S, |reflection| for slot in Slot::<S>::up_to(surface.count) {
            let (at, one) = (sample.at(material, slot), F32::splat(1.0));
            let (pbr, [all, open]) = (at.pbr(), &sum.openness.specular);
            let (base, (f0, f90), albedo) = (pbr.base(at.texel()), pbr.dielectric(), pbr.albedo());
            let mut irradiance = reflection.ambient.get(slot) * pbr.occlusion();
            let openness = if is_occluded {
                (open[slot] + TINY) / (all[slot] + TINY)
            } else {
                pbr.occlusion()
            };
            let (brightness, mut neighbours) =
                (Vec3x::splat(self.color) * openness, Color::ZERO.into());
            if is_occluded {
                // What blocks the sky is taken to be of the same colour, and as open to the sky as this point.
                let seen =
                    (sum.openness.even[1][slot] + TINY) / (sum.openness.even[0][slot] + TINY);
                let bounces = base * (F32::splat(BOUNCE) * seen)
                    / (Vec3x::from(one) - base * ((one - seen) * BOUNCE));
                neighbours = bounces * self.mean;
                irradiance = neighbours.mul_add(one - seen, irradiance);
            }
            let blocked = neighbours * (one - openness);

            let metal = base.mul_add(albedo.of_f0, albedo.of_f90) * with_bounces(base, albedo);
            let dielectric =
                f0.mul_add(albedo.of_f0, f90 * albedo.of_f90) * with_bounces(f0, albedo);
            let mut mirrored = dielectric.mix(metal, pbr.metallic())
                * sum.mirrored[0].get(slot).mul_add(brightness, blocked);
            let mut entering = (one - dielectric.largest()).max(0.0) * (one - pbr.metallic());

            if let Some((color, _)) = pbr.sheen() {
                let below = color.largest().neg_mul_add(albedo.sheen, one);
                (entering, mirrored) = (
                    entering * below,
                    (color * albedo.sheen).mul_add(irradiance, mirrored * below),
                );
            }
            reflection.uncoated[slot] = one;
            if let Some(coat) = pbr.clearcoat() {
                let share =
                    coat.amount * clearcoat_fresnel(coat.normal.dot(surface.to_eye.get(slot)));
                reflection.uncoated[slot] = one - share;
                (entering, mirrored) = (
                    entering * (one - share),
                    mirrored.mix(sum.mirrored[1].get(slot).mul_add(brightness, blocked), share),
                );
            }
            reflection.ambient.set(slot, irradiance * (entering * (one - pbr.transmission())));
            reflection.mirrored.set(slot, mirrored);
            reflection.transmitted.set(slot, base * (entering * pbr.transmission()));
        });
    }

    /// `lobes` are the mirror directions and the material, if that is physically based.
    pub(super) fn occlude<S: Simd>(
        &self,
        surface: &Surface,
        lobes: Option<(&Column3, &BoundMaterial, &MaterialSample)>,
        sums: &mut Openness,
    ) {
        *sums = Openness::zeroed();
        for skylight in &self.skylights {
            let Skylight { to_light, color, radius, .. } = *skylight;
            vectorized!(S, |sums| for slot in Slot::<S>::up_to(surface.count) {
                // A patch on the horizon is half above it.
                let cosine = surface.normal.get(slot).dot(to_light);
                let rising = (cosine + 0.5 * radius).max(0.0);
                let cosine = cosine.max(rising * rising.min(radius) * (0.5 / radius));
                if !cosine.gt(0.0).any() {
                    continue;
                }
                let open = skylight.visibility(&surface.receivers, slot);
                for (sum, share) in sums.diffuse.iter_mut().zip([cosine, cosine * open]) {
                    sum.set(slot, Vec3x::splat(color).mul_add(share, sum.get(slot)));
                }
                if let Some((directions, material, sample)) = lobes {
                    let pbr = sample.at(material, slot).pbr();
                    sums.even[0][slot] += cosine * (radius * radius);
                    sums.even[1][slot] += cosine * (radius * radius) * open;
                    // The shape of GGX's lobe, and no narrower than the patch.
                    let width = pbr.roughness().powi(4).mul_add(2.0, 0.5 * radius * radius);
                    let falloff = F32::splat(1.0) - directions.get(slot).dot(to_light) + width;
                    let weight = cosine * color.element_sum() / falloff.powi(3);
                    sums.specular[0][slot] += weight;
                    sums.specular[1][slot] += weight * open;
                }
            });
        }
    }
}

/// At 1, a white model in an even sky would show no occlusion at all, as it truly would not.
const BOUNCE: f32 = 0.85;
/// Keeps a ratio at 1 where there is no light at all.
const TINY: f32 = 1e-20;

impl AmbientSum {
    /// Finds the direction that each layer mirrors the eye to.
    fn aim<S: Simd>(
        &mut self,
        surface: &Surface,
        material: &BoundMaterial,
        sample: &MaterialSample,
    ) {
        let sum = self;
        vectorized!(S, |sum| for slot in Slot::<S>::up_to(surface.count) {
            let (pbr, v) = (sample.at(material, slot).pbr(), surface.to_eye.get(slot));
            sum.aim_layer(0, slot, surface.normal.get(slot), v, pbr.roughness());
            if let Some(coat) = pbr.clearcoat() {
                sum.aim_layer(1, slot, coat.normal, v, coat.roughness);
            }
        });
    }

    #[inline(always)]
    fn aim_layer<S: Simd>(
        &mut self,
        layer: usize,
        slot: Slot<S>,
        n: Vec3x<S>,
        v: Vec3x<S>,
        roughness: F32<S>,
    ) {
        // A rough lobe leans towards the normal (Lagarde and de Rousiers, 2014).
        let (r, alpha) = (n * (n.dot(v) * 2.0) - v, roughness * roughness);
        let smoothness = (F32::splat(1.0) - alpha).max(0.0);
        self.mirrored[layer]
            .set(slot, n.mix(r, smoothness * (smoothness.sqrt() + alpha)).normalize());
        self.roughness[layer][slot] = roughness;
    }
}
