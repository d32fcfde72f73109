//! The lighting equation:
//!
//! ```text
//! colour = emissive + texel · (ambient · A + diffuse · D) + specular · S + M
//!
//! D = Σ C · model.diffuse(n, l, v)       over the lights, in `sum.rs`
//! S = Σ C · model.specular(n, l, v)      with the models in `brdf/`
//! C = color · intensity · cone · shadow / (constant + linear d + quadratic d²)
//! A = the ambient light, or the environment's, times occlusion, in `ambient.rs`
//! M = what a physically based material mirrors of that
//! ```

use bytemuck::Zeroable;

use crate::render::shade::material::MaterialAt;
use crate::simd::{Column, Column3, F32, Simd, Slot, Vec3x};

/// The light that leaves for the eye, before the material's colours apply.
#[derive(Zeroable)]
pub struct Reflection {
    pub diffuse: Column3,
    pub specular: Column3,
    /// Only where it varies. An even one is part of the material's colour.
    pub ambient: Column3,
    pub mirrored: Column3,
    /// The share of its own light that a clear coat lets out.
    pub uncoated: Column,
    /// The share of what lies behind glass that comes through.
    pub transmitted: Column3,
}

/// The first line.
#[inline(always)]
pub fn radiance<S: Simd>(at: MaterialAt<S>, light: &Reflection, slot: Slot<S>) -> Vec3x<S> {
    let (ambient, diffuse) = at.ambient_and_diffuse();
    let ambient =
        if at.has_varying_ambient() { light.ambient.get(slot) * ambient } else { ambient.into() };
    let scattered = light.diffuse.get(slot).mul_add(diffuse, ambient);
    let emitted = match at.mirror() {
        Some(factor) => light
            .mirrored
            .get(slot)
            .mul_add(F32::splat(factor), at.emissive() * light.uncoated[slot]),
        None => at.emissive(),
    };
    at.texel().mul_add(scattered, light.specular.get(slot).mul_add(at.specular(), emitted))
}
