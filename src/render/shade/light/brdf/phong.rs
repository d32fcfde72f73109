//! Phong, *Illumination for Computer Generated Pictures*, 1975: the highlight is as bright as the
//! light's mirror direction is close to the eye.

use super::model::{Brdf, Directions, Reflected};
use crate::render::shade::material::MaterialAt;
use crate::simd::{F32, Simd};

pub struct Phong;

impl Brdf<1> for Phong {
    #[inline(always)]
    fn angles<S: Simd>(Directions { n, l, v }: Directions<S>, _: MaterialAt<S>) -> [F32<S>; 1] {
        let r = n * (n.dot(l) * 2.0) - l;
        [v.squared_cosine(r)]
    }

    #[inline(always)]
    fn reflect<S: Simd>(n_dot_l: F32<S>, [v_to_r]: [F32<S>; 1], at: MaterialAt<S>) -> Reflected<S> {
        Reflected::grey(n_dot_l, at.highlight(v_to_r))
    }
}
