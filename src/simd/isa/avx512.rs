//! AVX-512: sixteen lanes in one register, and masks in mask registers.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::avx2::Avx2;
use crate::simd::backend::{Entry, LANES, Patch, Sealed, Simd, Simd16, operations};
use crate::simd::math::refine_rsqrt;

type F = __m512;
type I = __m512i;
type M = __mmask16;

#[derive(Clone, Copy)]
pub struct Avx512;

impl Avx512 {
    pub fn is_supported() -> bool {
        Avx2::is_supported()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
    }
}

impl Sealed for Avx512 {}

impl Simd16 for Avx512 {
    type Native = Self;
    type Twin = Self;
}

impl Simd for Avx512 {
    type Float = F;
    type Int = I;
    type Mask = M;
    const READS_PATCHES: bool = true;

    #[inline(always)]
    fn enter<E: Entry, T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: `is_supported` has checked each of the features.
        unsafe { E::avx512(data, kernel) }
    }

    operations! {
        fn splat(value: f32) -> F = _mm512_set1_ps(value);
        fn int_splat(value: i32) -> I = _mm512_set1_epi32(value);

        fn add(a: F, b: F) -> F = _mm512_add_ps(a, b);
        fn sub(a: F, b: F) -> F = _mm512_sub_ps(a, b);
        fn mul(a: F, b: F) -> F = _mm512_mul_ps(a, b);
        fn div(a: F, b: F) -> F = _mm512_div_ps(a, b);
        fn mul_add(a: F, b: F, c: F) -> F = _mm512_fmadd_ps(a, b, c);
        fn neg_mul_add(a: F, b: F, c: F) -> F = _mm512_fnmadd_ps(a, b, c);
        fn min(a: F, b: F) -> F = _mm512_min_ps(a, b);
        fn max(a: F, b: F) -> F = _mm512_max_ps(a, b);
        fn floor(a: F) -> F = _mm512_roundscale_ps::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(a);
        fn sqrt(a: F) -> F = _mm512_sqrt_ps(a);
        fn rsqrt(a: F) -> F = refine_rsqrt::<Self>(a, _mm512_rsqrt14_ps(a));
        fn rough_recip(a: F) -> F = _mm512_rcp14_ps(a);
        fn rough_rsqrt(a: F) -> F = _mm512_rsqrt14_ps(a);
        fn lt(a: F, b: F) -> M = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b);
        fn le(a: F, b: F) -> M = _mm512_cmp_ps_mask::<_CMP_LE_OQ>(a, b);
        fn select(mask: M, yes: F, no: F) -> F = _mm512_mask_blend_ps(mask, no, yes);
        fn keep(mask: M, a: F) -> F = _mm512_maskz_mov_ps(mask, a);
        fn to_int(a: F) -> I = _mm512_cvtps_epi32(a);

        fn to_float(a: I) -> F = _mm512_cvtepi32_ps(a);
        fn int_add(a: I, b: I) -> I = _mm512_add_epi32(a, b);
        fn int_sub(a: I, b: I) -> I = _mm512_sub_epi32(a, b);
        fn int_mul(a: I, b: I) -> I = _mm512_mullo_epi32(a, b);
        fn int_and(a: I, b: I) -> I = _mm512_and_si512(a, b);
        fn int_or(a: I, b: I) -> I = _mm512_or_si512(a, b);
        fn int_min(a: I, b: I) -> I = _mm512_min_epi32(a, b);
        fn int_max(a: I, b: I) -> I = _mm512_max_epi32(a, b);
        fn uint_min(a: I, b: I) -> I = _mm512_min_epu32(a, b);
        fn int_eq(a: I, b: I) -> M = _mm512_cmpeq_epi32_mask(a, b);
        fn int_gt(a: I, b: I) -> M = _mm512_cmpgt_epi32_mask(a, b);
        fn shl(a: I, bits: i32) -> I = _mm512_sllv_epi32(a, _mm512_set1_epi32(bits));
        fn shr(a: I, bits: i32) -> I = _mm512_srav_epi32(a, _mm512_set1_epi32(bits));

        fn mask_and(a: M, b: M) -> M = _kand_mask16(a, b);
        fn mask_or(a: M, b: M) -> M = _kor_mask16(a, b);
        fn mask_not(a: M) -> M = _knot_mask16(a);
        fn mask_to_bits(mask: M) -> u16 = mask;
        fn mask_from_bits(bits: u16) -> M = bits;

        fn lookup(table: &[f32; 16], index: I) -> F = _mm512_permutexvar_ps(index, cast(*table));
        fn compress(a: I, lanes: u16, list: &mut [i32]) -> () = {
            let kept: [i32; LANES] = cast(_mm512_maskz_compress_epi32(lanes, a));
            list[..LANES].copy_from_slice(&kept);
        };
        fn from_quarters(quarter: impl Fn(usize) -> [f32; 4]) -> F = {
            let low = _mm256_set_m128(cast(quarter(1)), cast(quarter(0)));
            let high = _mm256_set_m128(cast(quarter(3)), cast(quarter(2)));
            _mm512_insertf32x8::<1>(_mm512_castps256_ps512(low), high)
        };
        fn transpose_quarters(rows: [F; 4]) -> [F; 4] = {
            let [a, b, c, d] = rows;
            let (ab_low, cd_low) = (_mm512_unpacklo_ps(a, b), _mm512_unpacklo_ps(c, d));
            let (ab_high, cd_high) = (_mm512_unpackhi_ps(a, b), _mm512_unpackhi_ps(c, d));
            [
                _mm512_shuffle_ps::<0x44>(ab_low, cd_low),
                _mm512_shuffle_ps::<0xee>(ab_low, cd_low),
                _mm512_shuffle_ps::<0x44>(ab_high, cd_high),
                _mm512_shuffle_ps::<0xee>(ab_high, cd_high),
            ]
        };

        fn find_patch(at: [I; 2]) -> Option<(Patch, I)> = {
            // The greatest x or y of a lane, which also reads its neighbours to the right and above.
            const REACH: i16 = Patch::SIDE as i16 - 2;
            const LOW_REACH: i32 = Patch::SIDE as i32 / 2 - 2;
            // Both as 16-bit halves. In a block, one of the corner lanes has the least of each.
            let at = _mm512_or_si512(at[0], _mm512_slli_epi32::<16>(at[1]));
            let least = _mm512_min_epu16(at, _mm512_shuffle_epi32::<0x1b>(at));
            let least = _mm512_min_epu16(least, _mm512_shuffle_i32x4::<0x1b>(least, least));
            let least = _mm512_cvtsi512_si32(least);
            let offset = _mm512_sub_epi16(at, _mm512_set1_epi32(least));
            if _mm512_cmpgt_epu16_mask(offset, _mm512_set1_epi16(REACH)) != 0 {
                return None;
            }
            let is_tall = _mm512_cmpge_epi32_mask(offset, _mm512_set1_epi32((LOW_REACH + 1) << 16));
            let patch = Patch { x: least as u16, y: (least >> 16) as u16, is_tall: is_tall != 0 };
            Some((patch, _mm512_or_si512(offset, _mm512_srli_epi32::<13>(offset))))
        };
        fn read_patch(row: impl Fn(usize) -> [u32; Patch::SIDE], is_tall: bool, index: I) -> [I; 4] = {
            let steps: [I; 4] = cast([[0; LANES], [1; LANES], [8; LANES], [9; LANES]]);
            let mut squares = steps;
            let [a, b]: [I; 2] = cast([row(0), row(1), row(2), row(3)]);
            for (square, step) in squares.iter_mut().zip(steps) {
                *square = _mm512_permutex2var_epi32(a, _mm512_add_epi32(index, step), b);
            }
            if is_tall {
                let [c, d]: [I; 2] = cast([row(4), row(5), row(6), row(7)]);
                for (i, square) in squares.iter_mut().enumerate() {
                    let of_row = _mm512_add_epi32(index, steps[i & 2]);
                    let is_upper = _mm512_test_epi32_mask(of_row, _mm512_set1_epi32(32));
                    let upper = _mm512_permutex2var_epi32(c, _mm512_add_epi32(index, steps[i]), d);
                    *square = _mm512_mask_blend_epi32(is_upper, *square, upper);
                }
            }
            squares
        };
    }
}
