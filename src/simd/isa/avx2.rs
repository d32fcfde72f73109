//! AVX2 with FMA: eight lanes.

use std::arch::asm;
use std::arch::x86_64::*;

use bytemuck::cast;

use super::pair::Pair;
use crate::simd::backend::{Entry, Sealed, Simd, Simd16, operations};
use crate::simd::math::refine_rsqrt;

type F = __m256;
type I = __m256i;
type M = __m256;

#[derive(Clone, Copy)]
pub struct Avx2;

impl Avx2 {
    pub fn is_supported() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    }
}

impl Sealed for Avx2 {}

impl Simd16 for Pair<Avx2> {
    type Native = Avx2;
    type Twin = Self;
}

impl Simd for Avx2 {
    type Float = F;
    type Int = I;
    type Mask = M;

    #[inline(always)]
    fn enter<E: Entry, T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: `is_supported` has checked each of the features.
        unsafe { E::avx2(data, kernel) }
    }

    operations! {
        fn splat(value: f32) -> F = _mm256_set1_ps(value);
        fn int_splat(value: i32) -> I = _mm256_set1_epi32(value);

        fn add(a: F, b: F) -> F = _mm256_add_ps(a, b);
        fn sub(a: F, b: F) -> F = _mm256_sub_ps(a, b);
        fn mul(a: F, b: F) -> F = _mm256_mul_ps(a, b);
        fn div(a: F, b: F) -> F = _mm256_div_ps(a, b);
        fn mul_add(a: F, b: F, c: F) -> F = _mm256_fmadd_ps(a, b, c);
        fn neg_mul_add(a: F, b: F, c: F) -> F = _mm256_fnmadd_ps(a, b, c);
        fn min(a: F, b: F) -> F = _mm256_min_ps(a, b);
        fn max(a: F, b: F) -> F = _mm256_max_ps(a, b);
        fn floor(a: F) -> F = _mm256_floor_ps(a);
        fn sqrt(a: F) -> F = _mm256_sqrt_ps(a);
        fn rsqrt(a: F) -> F = refine_rsqrt::<Self>(a, _mm256_rsqrt_ps(a));
        fn lt(a: F, b: F) -> M = _mm256_cmp_ps::<_CMP_LT_OQ>(a, b);
        fn le(a: F, b: F) -> M = _mm256_cmp_ps::<_CMP_LE_OQ>(a, b);
        fn select(mask: M, yes: F, no: F) -> F = opaque(_mm256_blendv_ps(no, yes, mask));
        fn keep(mask: M, a: F) -> F = _mm256_and_ps(mask, a);
        fn to_int(a: F) -> I = _mm256_cvtps_epi32(a);

        fn to_float(a: I) -> F = _mm256_cvtepi32_ps(a);
        fn int_add(a: I, b: I) -> I = _mm256_add_epi32(a, b);
        fn int_sub(a: I, b: I) -> I = _mm256_sub_epi32(a, b);
        fn int_mul(a: I, b: I) -> I = _mm256_mullo_epi32(a, b);
        fn int_and(a: I, b: I) -> I = _mm256_and_si256(a, b);
        fn int_or(a: I, b: I) -> I = _mm256_or_si256(a, b);
        fn int_min(a: I, b: I) -> I = _mm256_min_epi32(a, b);
        fn int_max(a: I, b: I) -> I = _mm256_max_epi32(a, b);
        fn uint_min(a: I, b: I) -> I = _mm256_min_epu32(a, b);
        fn int_eq(a: I, b: I) -> M = _mm256_castsi256_ps(_mm256_cmpeq_epi32(a, b));
        fn int_gt(a: I, b: I) -> M = _mm256_castsi256_ps(_mm256_cmpgt_epi32(a, b));
        fn shl(a: I, bits: i32) -> I = _mm256_sllv_epi32(a, _mm256_set1_epi32(bits));
        fn shr(a: I, bits: i32) -> I = _mm256_srav_epi32(a, _mm256_set1_epi32(bits));

        fn mask_and(a: M, b: M) -> M = _mm256_and_ps(a, b);
        fn mask_or(a: M, b: M) -> M = _mm256_or_ps(a, b);
        fn mask_not(a: M) -> M = _mm256_xor_ps(a, _mm256_castsi256_ps(_mm256_set1_epi32(-1)));
        fn mask_to_bits(mask: M) -> u16 = _mm256_movemask_ps(mask) as u16;

        fn lookup(table: &[f32; 16], index: I) -> F = {
            let [low, high]: [F; 2] = cast(*table);
            let (low, high) =
                (_mm256_permutevar8x32_ps(low, index), _mm256_permutevar8x32_ps(high, index));
            Self::select(_mm256_castsi256_ps(Self::shl(index, 28)), high, low)
        };
        fn compress(a: I, lanes: u16, list: &mut [i32]) -> () = {
            let order = _mm_cvtsi64_si128(SET_LANES[usize::from(lanes as u8)]);
            let kept = _mm256_permutevar8x32_epi32(a, _mm256_cvtepu8_epi32(order));
            list[..8].copy_from_slice(&cast::<_, [i32; 8]>(kept));
        };
        fn from_quarters(quarter: impl Fn(usize) -> [f32; 4]) -> F =
            _mm256_set_m128(cast(quarter(1)), cast(quarter(0)));
        fn transpose_quarters(rows: [F; 4]) -> [F; 4] = {
            let [a, b, c, d] = rows;
            let (ab_low, cd_low) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
            let (ab_high, cd_high) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
            [
                _mm256_shuffle_ps::<0x44>(ab_low, cd_low),
                _mm256_shuffle_ps::<0xee>(ab_low, cd_low),
                _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
                _mm256_shuffle_ps::<0xee>(ab_high, cd_high),
            ]
        };
    }
}

/// Hides where a value came from. The compiler would turn a load, a blend and a store into a masked
/// store, which is microcoded on AMD's processors and nearly doubles the time of a depth test.
#[inline]
#[target_feature(enable = "avx")]
fn opaque(mut value: F) -> F {
    // SAFETY: it is a comment, and no instruction.
    unsafe {
        asm!("/* {} */", inout(ymm_reg) value, options(pure, nomem, nostack, preserves_flags))
    };
    value
}

/// For each byte, the numbers of its set bits, a byte each from the lowest up.
static SET_LANES: [i64; 256] = {
    let (mut table, mut bits) = ([0; 256], 1_usize);
    while bits < 256 {
        table[bits] = table[bits & (bits - 1)] << 8 | bits.trailing_zeros() as i64;
        bits += 1;
    }
    table
};
