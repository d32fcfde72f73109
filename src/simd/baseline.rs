//! What every processor of the target has, through `wide`: SSE2 on x86-64, NEON on AArch64.

use bytemuck::cast;
use wide::{f32x4, f32x16, i32x16};

use super::backend::{Simd, operations};

type F = f32x16;
type I = i32x16;
type M = f32x16;

#[derive(Clone, Copy)]
pub(super) struct Baseline;

impl Simd for Baseline {
    type Float = F;
    type Int = I;
    type Mask = M;

    #[inline(never)]
    fn run_on<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
        kernel(data)
    }

    operations! {
        fn splat(value: f32) -> F = F::splat(value);
        fn int_splat(value: i32) -> I = I::splat(value);

        fn add(a: F, b: F) -> F = a + b;
        fn sub(a: F, b: F) -> F = a - b;
        fn mul(a: F, b: F) -> F = a * b;
        fn div(a: F, b: F) -> F = a / b;
        fn mul_add(a: F, b: F, c: F) -> F = a.mul_add(b, c);
        // Only x86 promises what its fast minimum and maximum make of NaN.
        fn min(a: F, b: F) -> F =
            if cfg!(target_feature = "sse") { a.fast_min(b) } else { a.simd_lt(b).select(a, b) };
        fn max(a: F, b: F) -> F =
            if cfg!(target_feature = "sse") { a.fast_max(b) } else { b.simd_lt(a).select(a, b) };
        fn floor(a: F) -> F = a.floor();
        fn rough_recip(a: F) -> F = F::ONE / a;
        fn rsqrt(a: F) -> F = F::ONE / a.sqrt();
        fn lt(a: F, b: F) -> M = a.simd_lt(b);
        fn le(a: F, b: F) -> M = a.simd_le(b);
        fn select(mask: M, yes: F, no: F) -> F = mask.select(yes, no);
        fn to_int(a: F) -> I = a.fast_round_int();

        fn to_float(a: I) -> F = a.round_float();
        fn int_add(a: I, b: I) -> I = a + b;
        fn int_sub(a: I, b: I) -> I = a - b;
        fn int_mul(a: I, b: I) -> I = a * b;
        fn int_and(a: I, b: I) -> I = a & b;
        fn int_or(a: I, b: I) -> I = a | b;
        fn int_min(a: I, b: I) -> I = a.min(b);
        fn int_max(a: I, b: I) -> I = a.max(b);
        fn int_eq(a: I, b: I) -> M = cast(a.simd_eq(b));
        fn int_gt(a: I, b: I) -> M = cast(a.simd_gt(b));
        fn shl(a: I, bits: i32) -> I = a << bits;
        fn shr(a: I, bits: i32) -> I = a >> bits;

        fn transpose_quarters(rows: [F; 4]) -> [F; 4] = {
            let [mut a, mut b, mut c, mut d]: [[f32x4; 4]; 4] = cast(rows);
            for i in 0..4 {
                [a[i], b[i], c[i], d[i]] = f32x4::transpose([a[i], b[i], c[i], d[i]]);
            }
            cast([a, b, c, d])
        };

        fn mask_and(a: M, b: M) -> M = a & b;
        fn mask_or(a: M, b: M) -> M = a | b;
        fn mask_not(a: M) -> M = !a;
        fn mask_to_bits(mask: M) -> u16 = mask.to_bitmask() as u16;
        fn mask_from_bits(bits: u16) -> M = {
            let own_bit = I::from_array(super::lanes::LANE_BITS);
            Self::int_eq(I::splat(bits.into()) & own_bit, own_bit)
        };
    }
}
