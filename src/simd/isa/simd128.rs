//! WebAssembly's simd128: four lanes, with no fused operations and no estimates.

use std::arch::wasm32::*;

use bytemuck::cast;

use super::pair::Pair;
use crate::simd::backend::{Sealed, Simd, Simd16, operations};

type F = v128;
type I = v128;
type M = v128;

#[derive(Clone, Copy)]
pub struct Simd128;

impl Sealed for Simd128 {}

impl Simd16 for Pair<Pair<Simd128>> {
    type Native = Simd128;
    type Twin = Pair<Simd128>;
}

impl Simd for Simd128 {
    type Float = F;
    type Int = I;
    type Mask = M;

    operations! {
        fn splat(value: f32) -> F = f32x4_splat(value);
        fn int_splat(value: i32) -> I = i32x4_splat(value);

        fn add(a: F, b: F) -> F = f32x4_add(a, b);
        fn sub(a: F, b: F) -> F = f32x4_sub(a, b);
        fn mul(a: F, b: F) -> F = f32x4_mul(a, b);
        fn div(a: F, b: F) -> F = f32x4_div(a, b);
        // These give their first argument if either is NaN.
        fn min(a: F, b: F) -> F = f32x4_pmin(b, a);
        fn max(a: F, b: F) -> F = f32x4_pmax(b, a);
        fn floor(a: F) -> F = f32x4_floor(a);
        fn sqrt(a: F) -> F = f32x4_sqrt(a);
        fn lt(a: F, b: F) -> M = f32x4_lt(a, b);
        fn le(a: F, b: F) -> M = f32x4_le(a, b);
        fn select(mask: M, yes: F, no: F) -> F = v128_bitselect(yes, no, mask);
        fn keep(mask: M, a: F) -> F = v128_and(mask, a);
        fn to_int(a: F) -> I = i32x4_trunc_sat_f32x4(f32x4_nearest(a));

        fn to_float(a: I) -> F = f32x4_convert_i32x4(a);
        fn int_add(a: I, b: I) -> I = i32x4_add(a, b);
        fn int_sub(a: I, b: I) -> I = i32x4_sub(a, b);
        fn int_mul(a: I, b: I) -> I = i32x4_mul(a, b);
        fn int_and(a: I, b: I) -> I = v128_and(a, b);
        fn int_or(a: I, b: I) -> I = v128_or(a, b);
        fn int_min(a: I, b: I) -> I = i32x4_min(a, b);
        fn int_max(a: I, b: I) -> I = i32x4_max(a, b);
        fn uint_min(a: I, b: I) -> I = u32x4_min(a, b);
        fn int_eq(a: I, b: I) -> M = i32x4_eq(a, b);
        fn int_gt(a: I, b: I) -> M = i32x4_gt(a, b);
        fn shl(a: I, bits: i32) -> I = i32x4_shl(a, bits as u32);
        fn shr(a: I, bits: i32) -> I = i32x4_shr(a, bits as u32);

        fn mask_and(a: M, b: M) -> M = v128_and(a, b);
        fn mask_or(a: M, b: M) -> M = v128_or(a, b);
        fn mask_not(a: M) -> M = v128_not(a);
        fn mask_to_bits(mask: M) -> u16 = i32x4_bitmask(mask).into();
        fn any(mask: M) -> bool = v128_any_true(mask);

        fn from_quarters(quarter: impl Fn(usize) -> [f32; 4]) -> F = cast(quarter(0));
        fn transpose_quarters(rows: [F; 4]) -> [F; 4] = {
            let [a, b, c, d] = rows;
            let (low, high) = (i32x4_shuffle::<0, 4, 1, 5>, i32x4_shuffle::<2, 6, 3, 7>);
            let (ac_low, bd_low, ac_high, bd_high) = (low(a, c), low(b, d), high(a, c), high(b, d));
            [low(ac_low, bd_low), high(ac_low, bd_low), low(ac_high, bd_high), high(ac_high, bd_high)]
        };
    }
}
