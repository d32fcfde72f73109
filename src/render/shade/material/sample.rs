//! A material's maps and vertex colours at the fragments of a batch.

use bytemuck::Zeroable;

use super::bound::BoundMaterial;
use super::pbr::{PbrAt, PbrSample};
use super::sampler::Lookups;
use crate::render::shade::varying::{Varyings, interpolate};
use crate::scene::Color;
use crate::simd::{Column, Column3, F32, Simd, Simd16, Slot, Vec3x, vectorized};

/// Only the columns that the material has a map for are filled.
#[derive(Zeroable)]
pub struct MaterialSample {
    pub alpha: Column,
    /// The diffuse map times the vertex colour.
    texel: Column3,
    specular: Column3,
    emissive: Column3,
    gloss: Column3,
    pub pbr: PbrSample,
    /// A map that is used up at once.
    scratch: Column3,
}

impl MaterialSample {
    /// Samples every map but the normal map.
    pub fn sample<S: Simd16>(
        &mut self,
        material: &BoundMaterial,
        varyings: &Varyings,
        lookups: &mut Lookups<S>,
    ) {
        for (map, colors) in [
            (&material.diffuse_map, &mut self.texel),
            (&material.specular_map, &mut self.specular),
            (&material.emissive_map, &mut self.emissive),
            (&material.shininess_map, &mut self.gloss),
        ] {
            if let Some(sampler) = map {
                sampler.sample(varyings, lookups, colors);
            }
        }
        if let Some(planes) = material.color_planes {
            let (texels, has_map) = (&mut self.texel, material.diffuse_map.is_some());
            interpolate!(S, varyings, |texels, at| {
                let color = at.vector(planes);
                texels.set(at.slot, if has_map { color * texels.get(at.slot) } else { color });
            });
        }
        material.pbr.iter().for_each(|pbr| self.pbr.sample(pbr, varyings, lookups));
        self.sample_alpha(material, varyings, lookups);
    }

    /// Finds each fragment's alpha, if the material has any.
    pub fn sample_alpha<S: Simd16>(
        &mut self,
        material: &BoundMaterial,
        varyings: &Varyings,
        lookups: &mut Lookups<S>,
    ) {
        let (Some(opacity), alpha) = (material.opacity, &mut self.alpha) else { return };
        interpolate!(S, varyings, |alpha, at| {
            alpha[at.slot] = match material.alpha_plane {
                Some(plane) => at.attribute(plane).saturate() * opacity,
                None => opacity.into(),
            }
        });
        for sampler in material.alpha_maps.iter().flatten() {
            sampler.sample(varyings, lookups, &mut self.scratch);
            let texels = &self.scratch.0[0];
            vectorized!(S, |alpha| for slot in Slot::<S>::up_to(varyings.count) {
                alpha[slot] = alpha[slot] * texels[slot].saturate();
            });
        }
        if let Some((cutoff, kept)) = material.cutoff {
            vectorized!(S, |alpha| for slot in Slot::<S>::up_to(varyings.count) {
                alpha[slot] = alpha[slot].ge(cutoff).keep(kept);
            });
        }
    }

    /// Bends the normals, if the material has a normal map.
    pub fn apply_normal_map<S: Simd16>(
        &mut self,
        material: &BoundMaterial,
        varyings: &Varyings,
        lookups: &mut Lookups<S>,
        normals: &mut Column3,
    ) {
        if material.pbr.as_ref().is_some_and(|pbr| pbr.has_clearcoat()) {
            self.pbr.clearcoat_normal = *normals;
        }
        let coat = (&material.clearcoat_normal_map, &mut self.pbr.clearcoat_normal);
        for (map, normals) in [(&material.normal_map, normals), coat] {
            if let Some(map) = map {
                map.sampler.sample(varyings, lookups, &mut self.scratch);
                map.bend::<S>(varyings, &self.scratch, normals);
            }
        }
    }

    #[inline(always)]
    pub fn at<'a, S: Simd>(
        &'a self,
        material: &'a BoundMaterial,
        slot: Slot<S>,
    ) -> MaterialAt<'a, S> {
        MaterialAt { light_radius: 0.0, is_plain: false, material, sample: self, slot }
    }
}

/// The material at the fragments of one slot, whether it is constant or comes from maps.
#[derive(Clone, Copy)]
pub struct MaterialAt<'a, S: Simd> {
    /// The angular radius of the light that it is being lit by.
    pub light_radius: f32,
    /// Known to be [`BoundMaterial::is_plain`], so that the questions about it compile to nothing.
    is_plain: bool,
    material: &'a BoundMaterial<'a>,
    sample: &'a MaterialSample,
    slot: Slot<S>,
}

impl<'a, S: Simd> MaterialAt<'a, S> {
    /// Only for a material that is physically based.
    #[inline(always)]
    pub fn pbr(self) -> PbrAt<'a, S> {
        let pbr = self.material.pbr.as_ref().expect("its model is physically based");
        PbrAt { pbr, sample: &self.sample.pbr, slot: self.slot }
    }

    #[inline(always)]
    pub fn has_varying_ambient(self) -> bool {
        !self.is_plain && self.material.has_varying_ambient
    }

    /// The factor on the ambient light that it mirrors, if it mirrors any.
    #[inline(always)]
    pub fn mirror(self) -> Option<f32> {
        (!self.is_plain && self.material.pbr.is_some()).then_some(self.material.mirror)
    }

    #[inline(always)]
    pub fn lit_by(self, light_radius: f32) -> Self {
        Self { light_radius, ..self }
    }

    #[inline(always)]
    pub fn known_plain(self, is_plain: bool) -> Self {
        Self { is_plain, ..self }
    }

    /// `max(cosine, 0) ^ shininess`, unless that is too faint to show in any lane.
    #[inline(always)]
    pub fn highlight(self, squared_cosine: F32<S>) -> Option<F32<S>> {
        self.material.shininess.raise(squared_cosine, &self.sample.gloss.0[0][self.slot])
    }

    /// Only for a material that has a shininess map.
    #[inline(always)]
    pub fn mapped_shininess(self) -> F32<S> {
        self.material.shininess.at(self.sample.gloss.0[0][self.slot])
    }

    /// Its ambient and its diffuse colour, both without the texel.
    #[inline(always)]
    pub fn ambient_and_diffuse(self) -> (Color, Color) {
        (self.material.ambient, self.material.diffuse)
    }

    /// The factor on the diffuse and ambient colours.
    #[inline(always)]
    pub fn texel(self) -> Vec3x<S> {
        if self.material.is_painted() {
            self.sample.texel.get(self.slot)
        } else {
            Color::ONE.into()
        }
    }

    #[inline(always)]
    pub fn specular(self) -> Vec3x<S> {
        let mut color = Vec3x::splat(self.material.specular);
        if !self.is_plain && self.material.specular_map.is_some() {
            color = color * self.sample.specular.get(self.slot);
        }
        if !self.is_plain && self.material.tint_specular { color * self.texel() } else { color }
    }

    #[inline(always)]
    pub fn emissive(self) -> Vec3x<S> {
        let color = Vec3x::splat(self.material.emissive);
        match self.material.emissive_map {
            Some(_) if !self.is_plain => color * self.sample.emissive.get(self.slot),
            _ => color,
        }
    }
}
