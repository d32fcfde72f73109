//! Raising a cosine to the shininess.

use crate::simd::{F32, Simd};

/// A shininess, and the quickest way to raise a cosine to it.
#[derive(Clone, Copy)]
pub struct Exponent {
    method: Method,
    /// The power of the squared cosine.
    half: f32,
    log2: f32,
    /// Squared cosines up to this one count as giving no highlight at all. That also keeps the
    /// powers clear of subnormal numbers, which are slow.
    dark: f32,
}

#[derive(Clone, Copy)]
enum Method {
    // The exponents that most scenes use, with no loop.
    Power8,
    Power16,
    Power32,
    Power64,
    Power128,
    Even,
    Logarithm,
    /// `shininess ^ gloss` is the exponent.
    ByGloss,
}

impl Exponent {
    /// A sixteenth of the step from black to the first sRGB level.
    const INVISIBLE: f32 = 1.0 / (16.0 * 12.92 * 255.0);
    /// A highlight this faint stays under half an sRGB level even from a light of intensity 2000.
    const FAINTEST: f32 = 1.0 / (1 << 24) as f32;
    /// Up to here, squaring takes at most 12 multiplications; a logarithm and an exponential take 22.
    const MOST_SQUARED: f32 = 256.0;

    /// `peak` is the brightest that the highlights of all lights together can be.
    pub fn new(value: f32, peak: f32) -> Self {
        let method = match value {
            8.0 => Method::Power8,
            16.0 => Method::Power16,
            32.0 => Method::Power32,
            64.0 => Method::Power64,
            128.0 => Method::Power128,
            2.0..=Self::MOST_SQUARED if value % 2.0 == 0.0 => Method::Even,
            _ => Method::Logarithm,
        };
        let faint = (Self::INVISIBLE / peak.max(1.0)).max(Self::FAINTEST);
        // Any number to the power 0 is 1, so then no cosine is dark.
        let dark = if value > 0.0 { faint.powf(2.0 / value) } else { f32::NEG_INFINITY };
        Self { method, half: value / 2.0, log2: value.log2(), dark }
    }

    /// The same, with a map that says how much of it applies.
    pub fn by_gloss(self) -> Self {
        Self { method: Method::ByGloss, dark: 0.0, ..self }
    }

    /// The exponent where the map has this value.
    #[inline(always)]
    pub fn at<S: Simd>(&self, gloss: F32<S>) -> F32<S> {
        (gloss * self.log2).precise_exp2()
    }

    /// `max(cosine, 0) ^ shininess` from the squared cosine, unless that is too faint to show in any lane.
    #[inline(always)]
    pub fn raise<S: Simd>(&self, squared: F32<S>, gloss: &F32<S>) -> Option<F32<S>> {
        let shines = squared.gt(self.dark);
        if !shines.any() {
            return None;
        }
        let base = shines.keep(squared);
        Some(match self.method {
            Method::Power8 => base.powi(4),
            Method::Power16 => base.powi(8),
            Method::Power32 => base.powi(16),
            Method::Power64 => base.powi(32),
            Method::Power128 => base.powi(64),
            Method::Even => base.powi((self.half as u32).max(1)),
            Method::Logarithm => shines.keep(clamped(squared).powf(self.half)),
            Method::ByGloss => {
                let half = gloss.mul_add(self.log2, -1.0).min(126.0).exp2();
                shines.keep(clamped(squared).powf(half))
            }
        })
    }
}

#[inline(always)]
fn clamped<S: Simd>(squared: F32<S>) -> F32<S> {
    squared.max(f32::MIN_POSITIVE).min(1.0)
}
