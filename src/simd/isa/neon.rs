//! NEON: four lanes, and 32 registers.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::pair::Pair;
use crate::simd::backend::{Sealed, Simd, Simd16, operations};

type F = float32x4_t;
type I = int32x4_t;
type M = uint32x4_t;

#[derive(Clone, Copy)]
pub struct Neon;

impl Sealed for Neon {}

impl Simd16 for Pair<Pair<Neon>> {
    type Native = Neon;
    type Twin = Pair<Neon>;
}

impl Neon {
    operations! {
        // One Newton step, which doubles the eight good bits of an estimate.
        fn refine_rsqrt(a: F, estimate: F) -> F =
            vmulq_f32(estimate, vrsqrtsq_f32(vmulq_f32(a, estimate), estimate));
    }
}

impl Simd for Neon {
    type Float = F;
    type Int = I;
    type Mask = M;

    operations! {
        fn splat(value: f32) -> F = vdupq_n_f32(value);
        fn int_splat(value: i32) -> I = vdupq_n_s32(value);

        fn add(a: F, b: F) -> F = vaddq_f32(a, b);
        fn sub(a: F, b: F) -> F = vsubq_f32(a, b);
        fn mul(a: F, b: F) -> F = vmulq_f32(a, b);
        fn div(a: F, b: F) -> F = vdivq_f32(a, b);
        fn mul_add(a: F, b: F, c: F) -> F = vfmaq_f32(c, a, b);
        fn neg_mul_add(a: F, b: F, c: F) -> F = vfmsq_f32(c, a, b);
        fn min(a: F, b: F) -> F = vminnmq_f32(a, b);
        fn max(a: F, b: F) -> F = vmaxnmq_f32(a, b);
        fn floor(a: F) -> F = vrndmq_f32(a);
        fn sqrt(a: F) -> F = vsqrtq_f32(a);
        fn rsqrt(a: F) -> F = Self::refine_rsqrt(a, Self::rough_rsqrt(a));
        fn rough_rsqrt(a: F) -> F = Self::refine_rsqrt(a, vrsqrteq_f32(a));
        fn rough_recip(a: F) -> F = vmulq_f32(vrecpeq_f32(a), vrecpsq_f32(a, vrecpeq_f32(a)));
        fn lt(a: F, b: F) -> M = vcltq_f32(a, b);
        fn le(a: F, b: F) -> M = vcleq_f32(a, b);
        fn select(mask: M, yes: F, no: F) -> F = vbslq_f32(mask, yes, no);
        fn keep(mask: M, a: F) -> F = cast(vandq_u32(mask, cast(a)));
        fn to_int(a: F) -> I = vcvtnq_s32_f32(a);

        fn to_float(a: I) -> F = vcvtq_f32_s32(a);
        fn int_add(a: I, b: I) -> I = vaddq_s32(a, b);
        fn int_sub(a: I, b: I) -> I = vsubq_s32(a, b);
        fn int_mul(a: I, b: I) -> I = vmulq_s32(a, b);
        fn int_and(a: I, b: I) -> I = vandq_s32(a, b);
        fn int_or(a: I, b: I) -> I = vorrq_s32(a, b);
        fn int_min(a: I, b: I) -> I = vminq_s32(a, b);
        fn int_max(a: I, b: I) -> I = vmaxq_s32(a, b);
        fn uint_min(a: I, b: I) -> I = cast(vminq_u32(cast(a), cast(b)));
        fn int_eq(a: I, b: I) -> M = vceqq_s32(a, b);
        fn int_gt(a: I, b: I) -> M = vcgtq_s32(a, b);
        fn shl(a: I, bits: i32) -> I = vshlq_s32(a, vdupq_n_s32(bits));
        fn shr(a: I, bits: i32) -> I = vshlq_s32(a, vdupq_n_s32(-bits));

        fn mask_and(a: M, b: M) -> M = vandq_u32(a, b);
        fn mask_or(a: M, b: M) -> M = vorrq_u32(a, b);
        fn mask_not(a: M) -> M = vmvnq_u32(a);
        fn mask_to_bits(mask: M) -> u16 = vaddvq_u32(vandq_u32(mask, cast([1, 2, 4, 8]))) as u16;
        fn mask_from_bits(bits: u16) -> M = vtstq_u32(vdupq_n_u32(bits.into()), cast([1, 2, 4, 8]));
        fn any(mask: M) -> bool = vmaxvq_u32(mask) != 0;
        fn all(mask: M) -> bool = vminvq_u32(mask) != 0;

        fn lookup(table: &[f32; 16], index: I) -> F = {
            let entry = vandq_s32(index, vdupq_n_s32(15));
            let bytes = vmlaq_n_s32(vdupq_n_s32(0x0302_0100), entry, 0x0404_0404);
            cast(vqtbl4q_u8(cast(*table), cast(bytes)))
        };
        fn compress(a: I, lanes: u16, list: &mut [i32]) -> () = {
            let kept = vqtbl1q_u8(cast(a), cast(BYTES_OF_SET_LANES[usize::from(lanes % 16)]));
            list[..4].copy_from_slice(&cast::<_, [i32; 4]>(kept));
        };
        fn from_quarters(quarter: impl Fn(usize) -> [f32; 4]) -> F = cast(quarter(0));
        fn transpose_quarters(rows: [F; 4]) -> [F; 4] = {
            let [a, b, c, d] = rows;
            let (ac_low, bd_low) = (vzip1q_f32(a, c), vzip1q_f32(b, d));
            let (ac_high, bd_high) = (vzip2q_f32(a, c), vzip2q_f32(b, d));
            [
                vzip1q_f32(ac_low, bd_low),
                vzip2q_f32(ac_low, bd_low),
                vzip1q_f32(ac_high, bd_high),
                vzip2q_f32(ac_high, bd_high),
            ]
        };
    }
}

/// For each mask, the numbers of the bytes of its set lanes, from the lowest up.
static BYTES_OF_SET_LANES: [u128; 16] = {
    let (mut table, mut bits) = ([0; 16], 1_usize);
    while bits < 16 {
        let bytes = 0x0302_0100 + 0x0404_0404 * bits.trailing_zeros();
        table[bits] = table[bits & (bits - 1)] << 32 | bytes as u128;
        bits += 1;
    }
    table
};
