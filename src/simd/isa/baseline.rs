//! Four lanes on any processor, through `wide`: SSE2 on x86-64, and plain arithmetic at the worst.

use bytemuck::cast;
use wide::{f32x4, i32x4, u32x4};

use super::pair::Pair;
use crate::simd::backend::{Sealed, Simd, Simd16, operations};

type F = f32x4;
type I = i32x4;
type M = f32x4;

#[derive(Clone, Copy)]
pub struct Baseline;

impl Sealed for Baseline {}

impl Simd16 for Pair<Pair<Baseline>> {
    type Native = Baseline;
    type Twin = Pair<Baseline>;
}

impl Simd for Baseline {
    type Float = F;
    type Int = I;
    type Mask = M;

    operations! {
        fn splat(value: f32) -> F = F::splat(value);
        fn int_splat(value: i32) -> I = I::splat(value);

        fn add(a: F, b: F) -> F = a + b;
        fn sub(a: F, b: F) -> F = a - b;
        fn mul(a: F, b: F) -> F = a * b;
        fn div(a: F, b: F) -> F = a / b;
        // Only x86 promises what its fast minimum and maximum make of NaN.
        fn min(a: F, b: F) -> F =
            if cfg!(target_feature = "sse") { a.fast_min(b) } else { a.simd_lt(b).select(a, b) };
        fn max(a: F, b: F) -> F =
            if cfg!(target_feature = "sse") { a.fast_max(b) } else { b.simd_lt(a).select(a, b) };
        fn floor(a: F) -> F = a.floor();
        fn sqrt(a: F) -> F = a.sqrt();
        fn lt(a: F, b: F) -> M = a.simd_lt(b);
        fn le(a: F, b: F) -> M = a.simd_le(b);
        fn select(mask: M, yes: F, no: F) -> F = mask.select(yes, no);
        fn keep(mask: M, a: F) -> F = mask & a;
        fn to_int(a: F) -> I = a.fast_round_int();

        fn to_float(a: I) -> F = a.round_float();
        fn int_add(a: I, b: I) -> I = a + b;
        fn int_sub(a: I, b: I) -> I = a - b;
        fn int_mul(a: I, b: I) -> I = a * b;
        fn int_and(a: I, b: I) -> I = a & b;
        fn int_or(a: I, b: I) -> I = a | b;
        fn int_min(a: I, b: I) -> I = a.min(b);
        fn int_max(a: I, b: I) -> I = a.max(b);
        fn uint_min(a: I, b: I) -> I = cast(cast::<_, u32x4>(a).min(cast(b)));
        fn int_eq(a: I, b: I) -> M = cast(a.simd_eq(b));
        fn int_gt(a: I, b: I) -> M = cast(a.simd_gt(b));
        fn shl(a: I, bits: i32) -> I = a << bits;
        fn shr(a: I, bits: i32) -> I = a >> bits;

        fn mask_and(a: M, b: M) -> M = a & b;
        fn mask_or(a: M, b: M) -> M = a | b;
        fn mask_not(a: M) -> M = !a;
        fn mask_to_bits(mask: M) -> u16 = mask.to_bitmask() as u16;

        fn from_quarters(quarter: impl Fn(usize) -> [f32; 4]) -> F = cast(quarter(0));
        fn transpose_quarters(rows: [F; 4]) -> [F; 4] = F::transpose(rows);
    }
}
