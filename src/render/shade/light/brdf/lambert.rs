//! Lambert, *Photometria*, 1760: a matt surface is as bright from every side.

use super::model::{Brdf, Directions, Reflected};
use crate::render::shade::material::MaterialAt;
use crate::simd::{F32, Simd};

pub struct Lambert;

impl Brdf<0> for Lambert {
    #[inline(always)]
    fn angles<S: Simd>(_: Directions<S>, _: MaterialAt<S>) -> [F32<S>; 0] {
        []
    }

    #[inline(always)]
    fn reflect<S: Simd>(n_dot_l: F32<S>, []: [F32<S>; 0], _: MaterialAt<S>) -> Reflected<S> {
        Reflected::grey(n_dot_l, None)
    }
}
