//! Sums the light that a surface reflects, one light at a time over a whole batch: what arrives,
//! what shadows leave of it, and what the model makes of that.

use bytemuck::{Zeroable, zeroed_box};

use super::brdf::{BlinnPhong, Brdf, Directions, Lambert, Phong};
use super::source::Source;
use crate::render::geometry::Lens;
use crate::render::shade::material::{BoundMaterial, MaterialSample, Model};
use crate::render::shade::varying::{NORMAL_PLANES, Surface, Varyings, interpolate};
use crate::render::shadow::{Penumbra, Shadow};
use crate::scene::{Color, Light};
use crate::simd::{Column, Column3, F32, Simd, Simd16, Slot, Vec3x, vectorized};

/// The most that any model measures.
const MOST_ANGLES: usize = 1;

/// A frame's lights.
pub struct Lighting<'a> {
    sources: Vec<Source<'a>>,
}

pub static NO_LIGHTS: Lighting = Lighting { sources: Vec::new() };

impl<'a> Lighting<'a> {
    pub fn new<'b>(
        lights: impl Iterator<Item = (&'b Light, Option<Shadow<'a>>)>,
        lens: &Lens,
    ) -> Self {
        Self { sources: lights.map(|(light, shadow)| Source::new(light, shadow, lens)).collect() }
    }

    /// The most light that can fall on a point, in any channel.
    pub fn peak(&self) -> f32 {
        self.sources.iter().map(Source::peak).sum()
    }

    pub fn has_shadows(&self) -> bool {
        self.sources.iter().any(|source| source.shadow.is_some())
    }
}

/// One light at each point of a surface.
#[derive(Zeroable)]
struct Incident {
    /// The share of it that arrives; 0 on the unlit side. Where whole slots are 0, the rest is stale.
    strength: Column,
    n_dot_l: Column,
    angles: [Column; MOST_ANGLES],
    /// Only for a light with shadows.
    l: Column3,
}

/// The light that leaves for the eye, before the material's colours apply.
#[derive(Zeroable)]
pub struct Reflection {
    pub diffuse: Column3,
    pub specular: Column3,
}

/// One thread's memory for summing light.
pub struct LightSum<S: Simd16> {
    pub reflection: Box<Reflection>,
    incident: Box<Incident>,
    penumbra: Penumbra<S::Native>,
}

impl<S: Simd16> LightSum<S> {
    pub fn new() -> Self {
        Self { reflection: zeroed_box(), incident: zeroed_box(), penumbra: Penumbra::new() }
    }

    pub fn sum(
        &mut self,
        lighting: &Lighting,
        surface: &Surface,
        material: &BoundMaterial,
        sample: &MaterialSample,
    ) {
        match material.model {
            Model::Lambert => self.sum_with::<Lambert, _>(lighting, surface, material, sample),
            Model::Phong => self.sum_with::<Phong, _>(lighting, surface, material, sample),
            Model::BlinnPhong => {
                self.sum_with::<BlinnPhong, _>(lighting, surface, material, sample)
            }
        }
    }

    fn sum_with<B: Brdf<N>, const N: usize>(
        &mut self,
        lighting: &Lighting,
        surface: &Surface,
        material: &BoundMaterial,
        sample: &MaterialSample,
    ) {
        // The first light overwrites the sums, which spares clearing them.
        let mut is_first = true;
        for source in &lighting.sources {
            if !self.incident.find::<S::Twin, B, N>(source, surface) {
                continue;
            }
            if material.receives_shadows {
                self.darken(source, surface);
            }
            let add = match std::mem::take(&mut is_first) {
                true => Reflection::add::<S::Twin, B, N, true>,
                false => Reflection::add::<S::Twin, B, N, false>,
            };
            add(
                &mut self.reflection,
                surface.count,
                &self.incident,
                source.color,
                material,
                sample,
            );
        }
        if is_first {
            self.clear();
        }
    }

    fn darken(&mut self, source: &Source, surface: &Surface) {
        let (Surface { count, position, receivers, .. }, Incident { l, strength, .. }) =
            (surface, &mut *self.incident);
        if let Some(shadow) = &source.shadow {
            shadow.darken(*count, [position, l], receivers, strength, &mut self.penumbra);
        }
    }

    /// Gouraud shading: takes the sums at the triangles' corners, and interpolates them.
    pub fn interpolate(&mut self, varyings: &Varyings) {
        let reflection = &mut *self.reflection;
        interpolate!(S, varyings, |reflection, at| {
            reflection.diffuse.set(at.slot, at.vector(NORMAL_PLANES));
            reflection.specular.set(at.slot, at.vector(NORMAL_PLANES + 3));
        });
    }

    pub fn clear(&mut self) {
        *self.reflection = Reflection::zeroed();
    }

    /// The share of the light from shadow-casting sources that is kept from each point.
    pub fn shadow_depth(&mut self, lighting: &Lighting, surface: &Surface, depth: &mut Column) {
        self.clear();
        for source in lighting.sources.iter().filter(|source| source.shadow.is_some()) {
            self.incident.find::<S::Twin, Lambert, _>(source, surface);
            self.incident.tally::<S>(
                surface.count,
                source.color,
                &mut self.reflection.diffuse.0[0],
            );
            self.darken(source, surface);
            self.incident.tally::<S>(
                surface.count,
                source.color,
                &mut self.reflection.diffuse.0[1],
            );
        }
        let [all, arriving, _] = &self.reflection.diffuse.0;
        vectorized!(S, |depth| for slot in Slot::<S>::up_to(surface.count) {
            depth[slot] = ((all[slot] - arriving[slot]) / all[slot]).saturate();
        });
    }
}

impl Incident {
    /// Finds what arrives from the source, shadows aside, and tells if anything does.
    fn find<S: Simd, B: Brdf<N>, const N: usize>(
        &mut self,
        source: &Source,
        surface: &Surface,
    ) -> bool {
        let incident = self;
        vectorized!(S, |incident| {
            let mut is_reached = false;
            for slot in Slot::<S>::up_to(surface.count) {
                let Some((l, strength)) = source.at(surface.position.get(slot)) else {
                    incident.strength[slot] = F32::splat(0.0);
                    continue;
                };
                let (n, v) = (surface.normal.get(slot), surface.to_eye.get(slot));
                incident.strength[slot] = n.dot(l).gt(0.0).keep(strength);
                incident.n_dot_l[slot] = n.dot(l);
                if source.shadow.is_some() {
                    incident.l.set(slot, l);
                }
                for (column, angle) in
                    incident.angles.iter_mut().zip(B::angles(Directions { n, l, v }))
                {
                    column[slot] = angle;
                }
                is_reached = true;
            }
            is_reached
        })
    }

    /// Adds the light that falls on the surface, without its colour.
    fn tally<S: Simd>(&self, count: usize, color: Color, sum: &mut Column) {
        vectorized!(S, |sum| for slot in Slot::<S>::up_to(count) {
            sum[slot] += (self.n_dot_l[slot] * self.strength[slot]).max(0.0) * color.element_sum();
        });
    }
}

impl Reflection {
    /// Adds what the model makes of one light.
    fn add<S: Simd, B: Brdf<N>, const N: usize, const IS_FIRST: bool>(
        &mut self,
        count: usize,
        incident: &Incident,
        color: Color,
        material: &BoundMaterial,
        sample: &MaterialSample,
    ) {
        let sum = self;
        vectorized!(S, |sum| for slot in Slot::<S>::up_to(count) {
            let strength = incident.strength[slot];
            if strength.gt(0.0).any() {
                let angles = std::array::from_fn(|i| incident.angles[i][slot]);
                let reflected =
                    B::reflect(incident.n_dot_l[slot], angles, sample.at(material, slot));
                accumulate::<S, IS_FIRST>(
                    &mut sum.specular,
                    slot,
                    reflected.specular,
                    strength,
                    color,
                );
                accumulate::<S, IS_FIRST>(
                    &mut sum.diffuse,
                    slot,
                    Some(reflected.diffuse),
                    strength,
                    color,
                );
            } else if IS_FIRST {
                sum.diffuse.set(slot, Color::ZERO);
                sum.specular.set(slot, Color::ZERO);
            }
        });
    }
}

#[inline(always)]
fn accumulate<S: Simd, const IS_FIRST: bool>(
    sum: &mut Column3,
    slot: Slot<S>,
    share: Option<Vec3x<S>>,
    strength: F32<S>,
    color: Color,
) {
    match share {
        Some(share) if IS_FIRST => sum.set(slot, share * strength * color),
        Some(share) => sum.set(slot, (share * strength).mul_add(color, sum.get(slot))),
        None if IS_FIRST => sum.set(slot, Color::ZERO),
        None => {}
    }
}
