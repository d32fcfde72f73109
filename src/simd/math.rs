//! Logarithms, powers and the sRGB curve, as short polynomials.
//!
//! The coefficients are minimax fits of the relative error, which each function states.

use super::backend::Simd;
use super::lanes::{F32, I32};

const MANTISSA_BITS: u32 = 23;
const MANTISSA: i32 = (1 << MANTISSA_BITS) - 1;
const EXPONENT_BIAS: i32 = 127;

impl<S: Simd> F32<S> {
    /// Evaluates the polynomial with these coefficients, constant term first.
    #[inline(always)]
    pub(super) fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = Self::splat(coefficients[N - 1]);
        for i in (0..N - 1).rev() {
            sum = sum.mul_add(self, coefficients[i]);
        }
        sum
    }

    /// Within 5e-5 of its value, also close to `self = 1`, which high exponents depend on.
    /// Zero gives -127.
    #[inline(always)]
    pub fn log2(self) -> Self {
        // Splits off the power of two that leaves a mantissa between √½ and √2.
        let root_half = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
        let shifted = self.to_bits() - root_half;
        let f = ((shifted & MANTISSA) + root_half).to_float_bits() - 1.0;
        let slope =
            f.polynomial([1.442_646_3, -0.720_554_95, 0.485_306_6, -0.390_892_7, 0.254_751_83]);
        f.mul_add(slope, (shifted >> MANTISSA_BITS).to_float())
    }

    /// Within 1e-5 of its value, for `self` up to 127. Results stop at 2^-60, which keeps them and
    /// their products clear of slow subnormal numbers.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let x = self.max(-60.0);
        let whole = x.round_to_int();
        let f = x - whole.to_float();
        let power = f.polynomial([1.0, 0.693_136_9, 0.240_232_53, 0.055_837_29, 0.009_618_111]);
        (power.to_bits() + (whole << MANTISSA_BITS)).to_float_bits()
    }

    /// `self ^ exponent`, for `self` in `(0, 1]`.
    #[inline(always)]
    pub fn powf(self, exponent: impl Into<Self>) -> Self {
        (self.log2() * exponent).exp2()
    }

    /// `self ^ exponent` by repeated squaring, for an exponent of 1 or more.
    #[inline(always)]
    pub fn powi(self, exponent: u32) -> Self {
        let mut power = self;
        for bit in (0..exponent.ilog2()).rev() {
            power = if exponent >> bit & 1 == 1 { power * power * self } else { power * power };
        }
        power
    }

    /// The sRGB curve on `[0, 1]`, scaled to `[0, 255]`, within 0.003 of a level.
    #[inline(always)]
    pub fn encode_srgb(self) -> Self {
        // x^(1/2.4) is (2^e)^(1/2.4) from a table, times a polynomial in the mantissa.
        const BY_EXPONENT: [f32; 16] = {
            const STEP: f64 = 0.749_153_538_438_340_8; // 2^(-1/2.4)
            let (mut table, mut value, mut i) = ([0.0; 16], 1.055 * 255.0, 0);
            while i < 16 {
                table[(EXPONENT_BIAS as usize - i) % 16] = value as f32;
                value *= STEP;
                i += 1;
            }
            table
        };
        let bits = self.to_bits();
        let mantissa =
            ((bits & MANTISSA) | I32::splat(EXPONENT_BIAS << MANTISSA_BITS)).to_float_bits();
        let root = mantissa.polynomial([
            0.410_369_46,
            0.831_304_7,
            -0.320_840_87,
            0.090_199_93,
            -0.011_024_198,
        ]);
        let curved =
            root.mul_add(Self::lookup(&BY_EXPONENT, bits >> MANTISSA_BITS), -0.055 * 255.0);
        self.le(0.003_130_8).select(self * (12.92 * 255.0), curved)
    }
}

/// One Newton step, which doubles the good bits in an estimate of `1 / sqrt(a)`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn refine_rsqrt<S: Simd>(a: S::Float, estimate: S::Float) -> S::Float {
    let (a, r) = (F32::<S>(a), F32::<S>(estimate));
    ((r * -0.5) * (a * r).mul_add(r, -3.0)).0
}

#[cfg(test)]
mod tests {
    use super::super::{Instantiate, Simd16, SimdLevel};
    use super::*;

    struct StatedErrorsHold;

    impl Instantiate for StatedErrorsHold {
        type Output = ();

        fn with<S: Simd16>(self) {
            for step in 1..=20_000 {
                let x = step as f32 / 20_000.0;
                let (lanes, exact) = (F32::<S>::splat(x), f64::from(x));
                let error =
                    |found: F32<S>, wanted: f64| (f64::from(found.lanes()[7]) - wanted).abs();

                assert!(error(lanes.rough_recip(), 1.0 / exact) * exact < 6.2e-5);
                assert!(error(lanes.rough_rsqrt(), exact.powf(-0.5)) * exact.sqrt() < 6.2e-5);
                assert!(error(lanes.rsqrt(), exact.powf(-0.5)) * exact.sqrt() < 5e-7);
                assert!(error(lanes.log2(), exact.log2()) <= 5.1e-5 * -exact.log2());
                for exponent in [0.01, 0.5, 3.0, 32.0, 600.0, 10_000.0] {
                    assert!(error(lanes.powf(exponent), exact.powf(exponent.into())) < 5e-5);
                }
                for exponent in [1, 2, 7, 32, 100] {
                    assert!(error(lanes.powi(exponent), exact.powi(exponent as i32)) < 1e-5);
                }
                let srgb = if x <= 0.003_130_8 {
                    12.92 * exact
                } else {
                    1.055 * exact.powf(1.0 / 2.4) - 0.055
                };
                assert!(error(lanes.encode_srgb(), 255.0 * srgb) < 0.003, "{x}");
            }
        }
    }

    #[test]
    fn stated_errors_hold_at_every_level() {
        SimdLevel::available().for_each(|level| level.instantiate(StatedErrorsHold));
    }
}
