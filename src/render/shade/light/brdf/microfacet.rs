//! The terms that physically based models are made of. `alpha` is the square of the roughness.

use crate::simd::{F32, Simd};

/// The density of facets that face along `h`, times π (Trowbridge and Reitz, 1975; Walter et al.,
/// 2007). It takes the squared sine from `n` to `h`, which unlike the cosine keeps its precision at
/// the peak.
#[inline(always)]
pub fn ggx<S: Simd>(squared_sine: F32<S>, squared_alpha: F32<S>) -> F32<S> {
    let falloff = squared_sine.mul_add(F32::splat(1.0) - squared_alpha, squared_alpha);
    squared_alpha / (falloff * falloff)
}

/// The share of those facets that are both lit and seen, over `4 (n·l) (n·v)` (Heitz, 2014).
#[inline(always)]
pub fn smith<S: Simd>(n_dot_l: F32<S>, n_dot_v: F32<S>, squared_alpha: F32<S>) -> F32<S> {
    let smooth = F32::splat(1.0) - squared_alpha;
    let masking = (n_dot_v * n_dot_v).mul_add(smooth, squared_alpha).sqrt();
    let shadowing = (n_dot_l * n_dot_l).mul_add(smooth, squared_alpha).sqrt();
    F32::splat(0.5) / n_dot_l.mul_add(masking, n_dot_v * shadowing).max(1e-9)
}

/// How far the reflectance has risen from its value head-on to its grazing one (Schlick, 1994).
#[inline(always)]
pub fn schlick<S: Simd>(cosine: F32<S>) -> F32<S> {
    (F32::splat(1.0) - cosine.abs().min(1.0)).powi(5)
}

/// The lobe of a cloth's fibres, times π: the distribution of Estevez and Kulla (2017), with the
/// visibility of Ashikhmin and Premože (2007).
#[inline(always)]
pub fn charlie<S: Simd>(
    squared_sine: F32<S>,
    n_dot_l: F32<S>,
    n_dot_v: F32<S>,
    roughness: F32<S>,
) -> F32<S> {
    let per_alpha = F32::splat(1.0) / (roughness * roughness).max(0.005);
    let distribution =
        per_alpha.mul_add(0.5, 1.0) * squared_sine.max(1e-9).min(1.0).powf(per_alpha * 0.5);
    distribution / ((n_dot_l + n_dot_v - n_dot_l * n_dot_v) * 4.0).max(1e-4)
}
