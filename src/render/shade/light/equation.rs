//! The lighting equation:
//!
//! ```text
//! colour = emissive + texel · (ambient + diffuse · D) + specular · S
//!
//! D = Σ C · model.diffuse(n, l, v)       over the lights, in `sum.rs`
//! S = Σ C · model.specular(n, l, v)      with the models in `brdf/`
//! C = color · intensity · cone · shadow / (constant + linear d + quadratic d²)
//! ```

use super::sum::Reflection;
use crate::render::shade::material::MaterialAt;
use crate::simd::{Simd, Slot, Vec3x};

/// The first line.
#[inline(always)]
pub fn radiance<S: Simd>(at: MaterialAt<S>, light: &Reflection, slot: Slot<S>) -> Vec3x<S> {
    let (ambient, diffuse) = at.ambient_and_diffuse();
    let scattered = light.diffuse.get(slot).mul_add(diffuse, ambient);
    at.texel().mul_add(scattered, light.specular.get(slot).mul_add(at.specular(), at.emissive()))
}
