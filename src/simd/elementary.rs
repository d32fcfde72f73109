//! The functions of shading formulas, over their whole domains, with NaN and infinity as in IEEE 754.
//!
//! They are series, cut off where the rest is below a float's rounding.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

use super::backend::Simd;
use super::lanes::{F32, Mask};

impl<S: Simd> F32<S> {
    #[inline(always)]
    pub fn is_finite(self) -> Mask<S> {
        self.abs().le(f32::MAX)
    }

    #[inline(always)]
    pub fn equals(self, other: impl Into<Self>) -> Mask<S> {
        let other = other.into();
        self.le(other) & other.le(self)
    }

    /// Clamps to `[-limit, limit]`, and leaves NaN.
    #[inline(always)]
    fn within(self, limit: f32) -> Self {
        self.gt(limit).select(limit, self.lt(-limit).select(-limit, self))
    }

    /// What would be subnormal is 0.
    #[inline(always)]
    pub fn precise_exp2(self) -> Self {
        let whole = self.max(-126.0).min(127.0).round_to_int();
        let series =
            [1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0];
        let rest = (self - whole.to_float()).within(1.0);
        let power = (rest * LN_2).polynomial(series) * ((whole + 127) << 23).to_float_bits();
        self.ge(128.0).select(f32::INFINITY, self.lt(-125.0).select(0.0, power))
    }

    /// What is subnormal counts as 0.
    #[inline(always)]
    pub fn precise_log2(self) -> Self {
        let root_half = FRAC_1_SQRT_2.to_bits() as i32;
        let shifted = self.to_bits() - root_half;
        let mantissa = ((shifted & ((1 << 23) - 1)) + root_half).to_float_bits();
        let t = (mantissa - 1.0) / (mantissa + 1.0);
        let series = (t * t).polynomial([1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0, 1.0 / 9.0]);
        let log = (t * (2.0 * LOG2_E)).mul_add(series, (shifted >> 23).to_float());
        let of_least = self.ge(0.0).select(f32::NEG_INFINITY, f32::NAN);
        self.ge(f32::MIN_POSITIVE).select(self.le(f32::MAX).select(log, self), of_least)
    }

    /// A negative number has only whole powers.
    #[inline(always)]
    pub fn precise_pow(self, exponent: Self) -> Self {
        let size = (self.abs().precise_log2() * exponent).precise_exp2();
        let is_odd = !(exponent * 0.5).floor().equals(exponent * 0.5);
        let sign = exponent.floor().equals(exponent).select(is_odd.select(-1.0, 1.0), f32::NAN);
        exponent.equals(0.0).select(1.0, self.lt(0.0).select(size * sign, size))
    }

    #[inline(always)]
    pub fn sin(self) -> Self {
        // π in two parts, of which the first times a small whole number is exact.
        const PI_PARTS: [f32; 2] = [3.140_625, 9.676_536e-4];
        let half_turns = self.mul_add(1.0 / PI, 0.5).floor();
        let x = half_turns.neg_mul_add(PI_PARTS[1], half_turns.neg_mul_add(PI_PARTS[0], self));
        let x = x.within(FRAC_PI_2);
        let series =
            [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0];
        let is_even = (half_turns * 0.5).floor().equals(half_turns * 0.5);
        (x * x).polynomial(series) * x * is_even.select(1.0, -1.0)
    }

    /// The angle of the point `(x, self)`.
    #[inline(always)]
    pub fn atan2(self, x: Self) -> Self {
        let is_steep = self.abs().gt(x.abs());
        let (rise, run) = (is_steep.select(x, self).abs(), is_steep.select(self, x).abs());
        // Within an eighth of a half turn of the axis or of the diagonal.
        let is_diagonal = rise.gt(run * (SQRT_2 - 1.0));
        let t = is_diagonal
            .select((rise - run) / (rise + run), rise / run.equals(0.0).select(1.0, run));
        let series = [
            1.0,
            -1.0 / 3.0,
            1.0 / 5.0,
            -1.0 / 7.0,
            1.0 / 9.0,
            -1.0 / 11.0,
            1.0 / 13.0,
            -1.0 / 15.0,
        ];
        let angle = (t * t).polynomial(series).mul_add(t, is_diagonal.keep(FRAC_PI_4));
        let angle = is_steep.select(Self::splat(FRAC_PI_2) - angle, angle);
        x.lt(0.0).select(Self::splat(PI) - angle, angle) * self.lt(0.0).select(-1.0, 1.0)
    }
}
