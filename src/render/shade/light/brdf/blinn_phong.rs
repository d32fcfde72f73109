//! Blinn, *Models of Light Reflection for Computer Synthesized Pictures*, 1977: the highlight is as
//! bright as the normal is close to halfway between the light and the eye.

use super::model::{Brdf, Directions, Reflected};
use crate::render::shade::material::MaterialAt;
use crate::simd::{F32, Simd};

pub struct BlinnPhong;

impl Brdf<1> for BlinnPhong {
    #[inline(always)]
    fn angles<S: Simd>(Directions { n, l, v }: Directions<S>, _: MaterialAt<S>) -> [F32<S>; 1] {
        let h = l + v;
        [n.squared_cosine(h)]
    }

    #[inline(always)]
    fn reflect<S: Simd>(n_dot_l: F32<S>, [n_to_h]: [F32<S>; 1], at: MaterialAt<S>) -> Reflected<S> {
        Reflected::grey(n_dot_l, at.highlight(n_to_h))
    }
}
