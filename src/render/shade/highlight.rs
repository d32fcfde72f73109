//! The specular term: the one place where Phong and Blinn-Phong differ.
//!
//! `n` is the normal, and `l` and `v` point to the light and to the eye. All are unit vectors.

use crate::simd::{F32, Simd, Vec3x};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Highlight {
    None,
    Phong,
    BlinnPhong,
}

impl Highlight {
    /// The exponent magnifies an error in the length of `l` or `v`, unless the model normalises
    /// again before it. Then 14 bits do, as they do for diffuse light.
    #[inline(always)]
    pub fn needs_exact_lengths(self) -> bool {
        self == Self::Phong
    }
}

/// How closely the light's mirror direction points at the eye.
#[inline(always)]
pub fn phong<S: Simd>(n: Vec3x<S>, l: Vec3x<S>, v: Vec3x<S>) -> F32<S> {
    let r = n * (n.dot(l) * 2.0) - l;
    v.dot(r)
}

/// How closely the normal points halfway between the light and the eye.
#[inline(always)]
pub fn blinn_phong<S: Simd>(n: Vec3x<S>, l: Vec3x<S>, v: Vec3x<S>) -> F32<S> {
    // This is n · normalize(l + v), from products that the caller has at hand.
    (n.dot(l) + n.dot(v)) * (l + v).length_recip()
}

/// A shininess, and the quickest way to raise a cosine to it.
#[derive(Clone, Copy)]
pub struct Exponent {
    value: f32,
    log2: f32,
    /// The value, if it is a whole number small enough for squaring to be the faster way.
    whole: Option<u32>,
    /// Cosines up to this one count as giving no highlight at all.
    pub dark_cosine: f32,
    /// Raising less than this would give subnormal numbers, which are slow.
    least_cosine: f32,
}

impl Exponent {
    /// A highlight this faint stays under half an sRGB level even from a light of intensity 2000.
    const DARK: f32 = 1.0 / (1 << 24) as f32;
    /// Up to here, squaring takes at most 14 multiplications; a logarithm and an exponential take 22.
    const MOST_SQUARED: f32 = 256.0;

    pub fn new(value: f32) -> Self {
        let is_whole = value.fract() == 0.0 && (1.0..=Self::MOST_SQUARED).contains(&value);
        // Any number to the power 0 is 1, so then no cosine is dark.
        let dark_cosine =
            if value > 0.0 { Self::DARK.powf(1.0 / value) } else { f32::NEG_INFINITY };
        Self {
            value,
            log2: value.log2(),
            whole: is_whole.then_some(value as u32),
            dark_cosine,
            least_cosine: dark_cosine.max(f32::MIN_POSITIVE),
        }
    }

    /// `cosine ^ (shininess ^ gloss)`, for cosines above 0.
    #[inline(always)]
    pub fn raise_by_gloss<S: Simd>(self, cosine: F32<S>, gloss: F32<S>) -> F32<S> {
        cosine.max(f32::MIN_POSITIVE).min(1.0).powf((gloss * self.log2).min(127.0).exp2())
    }

    /// `cosine ^ shininess`, for cosines above the dark one.
    #[inline(always)]
    pub fn raise<S: Simd>(self, cosine: F32<S>) -> F32<S> {
        let cosine = cosine.max(self.least_cosine).min(1.0);
        match self.whole {
            Some(exponent) => cosine.powi(exponent),
            None => cosine.powf(self.value),
        }
    }
}
