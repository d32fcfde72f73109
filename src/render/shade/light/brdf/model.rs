//! What a lighting model is.

use crate::render::shade::material::MaterialAt;
use crate::simd::{F32, Mask, Simd, Vec3x};

/// Unit vectors at a point of a surface, in view space.
#[derive(Clone, Copy)]
pub struct Directions<S: Simd> {
    /// The normal.
    pub n: Vec3x<S>,
    /// To the light.
    pub l: Vec3x<S>,
    /// To the eye.
    pub v: Vec3x<S>,
}

/// The share of one light that leaves for the eye, before the material's colours apply.
pub struct Reflected<S: Simd> {
    pub diffuse: Vec3x<S>,
    /// `None` stands for zero in every lane, which need not be added.
    pub specular: Option<Vec3x<S>>,
}

impl<S: Simd> Reflected<S> {
    /// The same for red, green and blue.
    #[inline(always)]
    pub fn grey(diffuse: F32<S>, specular: Option<F32<S>>) -> Self {
        Self { diffuse: diffuse.into(), specular: specular.map(Vec3x::from) }
    }
}

/// A model has two steps, as in the papers: it measures `N` angles, and makes light of them. Each
/// is a stage of its own, since two short chains of arithmetic run quicker than one long one.
pub trait Brdf<const N: usize> {
    /// What it needs to know of the directions, besides `n · l`.
    fn angles<S: Simd>(directions: Directions<S>, at: MaterialAt<S>) -> [F32<S>; N];

    /// Elsewhere, what it reflects is left out.
    #[inline(always)]
    fn is_lit<S: Simd>(n_dot_l: F32<S>, _angles: &[F32<S>; N]) -> Mask<S> {
        n_dot_l.gt(0.0)
    }

    fn reflect<S: Simd>(n_dot_l: F32<S>, angles: [F32<S>; N], at: MaterialAt<S>) -> Reflected<S>;
}
