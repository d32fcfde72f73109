//! Sums the light that a surface reflects, one light at a time over a whole batch: what arrives,
//! what shadows leave of it, and what the model makes of that.

use bytemuck::{Zeroable, zeroed_box};

use super::albedo;
use super::ambient::{Ambient, AmbientSum};
use super::brdf::{BlinnPhong, Brdf, Directions, Lambert, Pbr, Phong};
use super::equation::Reflection;
use super::registers::{Inputs, Registers};
use super::source::Source;
use crate::render::shade::material::{BoundMaterial, Lights, MaterialSample, Model};
use crate::render::shade::varying::{NORMAL_PLANES, Surface, Varyings, interpolate};
use crate::render::shadow::Penumbra;
use crate::scene::Color;
use crate::simd::{Column, Column3, F32, Simd, Simd16, Slot, Vec3x, vectorized};

/// The most that any model measures.
const MOST_ANGLES: usize = 6;
/// How much of what is behind the ground a full shadow takes away. Without occlusion, it has to
/// leave room for the ambient light, which is not counted.
const GROUND_SHADOW: f32 = 0.55;
const OCCLUDED_GROUND_SHADOW: f32 = 0.92;

/// A frame's lights.
pub struct Lighting<'a> {
    pub sources: Vec<Source<'a>>,
    pub ambient: Ambient<'a>,
}

impl Lighting<'_> {
    pub const NONE: Lighting<'static> = Lighting { sources: Vec::new(), ambient: Ambient::NONE };

    pub(in crate::render::shade) fn summary(&self, index: usize) -> Lights {
        Lights {
            index,
            peak: self.sources.iter().map(Source::peak).sum(),
            has_shadows: self.sources.iter().any(|source| source.shadow.is_some()),
            has_environment: self.ambient.sky.is_some(),
            has_occlusion: self.ambient.has_occlusion(),
        }
    }
}

/// One light at each point of a surface.
#[derive(Zeroable)]
struct Incident {
    /// The share of it that arrives; 0 on the unlit side. Where whole slots are 0, the rest is stale.
    strength: Column,
    n_dot_l: Column,
    angles: [Column; MOST_ANGLES],
    /// Only for a light with shadows, or a formula.
    l: Column3,
}

/// One thread's memory for summing light.
pub struct LightSum<S: Simd16> {
    pub reflection: Box<Reflection>,
    incident: Box<Incident>,
    ambient: Box<AmbientSum>,
    penumbra: Penumbra<S::Native>,
    registers: Registers,
}

impl<S: Simd16> LightSum<S> {
    pub fn new() -> Self {
        Self {
            reflection: zeroed_box(),
            incident: zeroed_box(),
            ambient: zeroed_box(),
            penumbra: Penumbra::new(),
            registers: Registers::default(),
        }
    }

    pub fn sum(
        &mut self,
        lighting: &Lighting,
        surface: &Surface,
        material: &BoundMaterial,
        sample: &mut MaterialSample,
    ) {
        if material.model == Model::Pbr {
            albedo::look_up::<S::Native>(
                surface,
                (material, sample),
                lighting.ambient.sky.is_some(),
                &mut self.reflection.mirrored,
            );
            sample.pbr.albedo = self.reflection.mirrored;
        }
        if material.has_varying_ambient {
            let Self { ambient, reflection, .. } = self;
            lighting.ambient.light::<S::Native>(surface, (material, sample), ambient, reflection);
        }
        match material.model {
            Model::Pbr => self.sum_with::<Pbr, _>(lighting, surface, material, sample),
            Model::Formula => self.sum_formula(lighting, surface, material, sample),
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
            if !self.incident.find::<S::Twin, B, N>(source, surface, (material, sample)) {
                continue;
            }
            if material.receives_shadows {
                self.darken(source, surface);
            }
            let add = match std::mem::take(&mut is_first) {
                true => Reflection::add::<S::Twin, B, N, true>,
                false => Reflection::add::<S::Twin, B, N, false>,
            };
            add(&mut self.reflection, surface.count, &self.incident, source, material, sample);
        }
        if is_first {
            self.clear();
        }
    }

    /// The same for a formula, whose diffuse term also lights the far side.
    fn sum_formula(
        &mut self,
        lighting: &Lighting,
        surface: &Surface,
        material: &BoundMaterial,
        sample: &MaterialSample,
    ) {
        self.clear();
        let (Some(program), mut is_first) = (&material.program, true) else { return };
        let Surface { count, normal, to_eye, .. } = surface;
        for source in &lighting.sources {
            if !self.incident.find_on_both_sides::<S::Native>(source, surface) {
                continue;
            }
            if material.receives_shadows {
                self.darken(source, surface);
            }
            let (incident, sum) = (&*self.incident, &mut *self.reflection);
            let inputs =
                Inputs { count: *count, n: normal, l: &incident.l, v: to_eye, material, sample };
            self.registers.run::<S::Native>(program, &inputs, std::mem::take(&mut is_first));
            let (registers, (diffuse, specular)) = (&self.registers, program.results.split_at(3));
            vectorized!(S, |sum| for slot in Slot::<S::Native>::up_to(*count) {
                let (strength, color) = (incident.strength[slot], source.color);
                let in_front = incident.n_dot_l[slot].gt(0.0).keep(strength);
                accumulate::<_, false>(
                    &mut sum.diffuse,
                    slot,
                    Some(registers.color(diffuse, slot)),
                    strength,
                    color,
                );
                accumulate::<_, false>(
                    &mut sum.specular,
                    slot,
                    Some(registers.color(specular, slot)),
                    in_front,
                    color,
                );
            });
        }
    }

    fn darken(&mut self, source: &Source, surface: &Surface) {
        let (Surface { count, receivers, .. }, Incident { l, strength, .. }) =
            (surface, &mut *self.incident);
        if let Some(shadow) = &source.shadow {
            shadow.darken(*count, l, receivers, strength, &mut self.penumbra);
        }
    }

    /// Gouraud shading: takes the sums at the triangles' corners, and interpolates them.
    pub fn interpolate(&mut self, varyings: &Varyings, material: &BoundMaterial) {
        let reflection = &mut *self.reflection;
        interpolate!(S, varyings, |reflection, at| {
            reflection.diffuse.set(at.slot, at.vector(NORMAL_PLANES));
            reflection.specular.set(at.slot, at.vector(NORMAL_PLANES + 3));
            if let Some(planes) = material.ambient_planes {
                reflection.ambient.set(at.slot, at.vector(planes));
            }
        });
    }

    pub fn clear(&mut self) {
        (self.reflection.diffuse, self.reflection.specular) = Zeroable::zeroed();
    }

    /// Makes the ground as opaque as the share of the light that shadows keep from it.
    pub fn catch_shadows(
        &mut self,
        lighting: &Lighting,
        surface: &Surface,
        material: &BoundMaterial,
        sample: &mut MaterialSample,
    ) {
        self.clear();
        for source in lighting.sources.iter().filter(|source| source.shadow.is_some()) {
            self.incident.find::<S::Twin, Lambert, _>(source, surface, (material, sample));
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
        let (ambient, alpha) = (&lighting.ambient, &mut sample.alpha);
        if ambient.has_occlusion() {
            ambient.occlude::<S::Native>(surface, None, &mut self.ambient.openness);
        }
        let ([all, arriving, _], [sky, open_sky]) =
            (&self.reflection.diffuse.0, &self.ambient.openness.diffuse);
        vectorized!(S, |alpha| for slot in Slot::<S>::up_to(surface.count) {
            let (mut all, mut arriving, mut deepest) = (all[slot], arriving[slot], GROUND_SHADOW);
            if ambient.has_occlusion() {
                all += sky.get(slot).dot(ambient.color);
                arriving += open_sky.get(slot).dot(ambient.color);
                deepest = OCCLUDED_GROUND_SHADOW;
            }
            alpha[slot] = ((all - arriving) / all).saturate() * deepest;
        });
    }
}

impl Incident {
    /// Finds what arrives from the source, shadows aside, and tells if anything does.
    fn find<S: Simd, B: Brdf<N>, const N: usize>(
        &mut self,
        source: &Source,
        surface: &Surface,
        (material, sample): (&BoundMaterial, &MaterialSample),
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
                let angles = B::angles(Directions { n, l, v }, sample.at(material, slot));
                incident.strength[slot] = B::is_lit(n.dot(l), &angles).keep(strength);
                incident.n_dot_l[slot] = n.dot(l);
                if source.shadow.is_some() {
                    incident.l.set(slot, l);
                }
                for (column, angle) in incident.angles.iter_mut().zip(angles) {
                    column[slot] = angle;
                }
                is_reached = true;
            }
            is_reached
        })
    }

    /// Like [`Self::find`], with no angles, and with `l` of unit length.
    fn find_on_both_sides<S: Simd>(&mut self, source: &Source, surface: &Surface) -> bool {
        let incident = self;
        vectorized!(S, |incident| {
            let mut is_reached = false;
            for slot in Slot::<S>::up_to(surface.count) {
                incident.strength[slot] = F32::splat(0.0);
                if let Some((l, strength)) = source.at(surface.position.get(slot)) {
                    incident.strength[slot] = strength;
                    incident.n_dot_l[slot] = surface.normal.get(slot).dot(l);
                    incident.l.set(slot, l.normalize());
                    is_reached = true;
                }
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
        &Source { color, radius, .. }: &Source,
        material: &BoundMaterial,
        sample: &MaterialSample,
    ) {
        let sum = self;
        vectorized!(S, |sum| for slot in Slot::<S>::up_to(count) {
            let strength = incident.strength[slot];
            if strength.gt(0.0).any() {
                let angles = std::array::from_fn(|i| incident.angles[i][slot]);
                let reflected = B::reflect(
                    incident.n_dot_l[slot],
                    angles,
                    sample.at(material, slot).lit_by(radius),
                );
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
