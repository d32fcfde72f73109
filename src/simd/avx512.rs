//! AVX-512: sixteen lanes in one register, and masks in mask registers.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::LANES;
use super::backend::{Simd, last_pair, operations};
use super::patch::{LOW_REACH, Patch, REACH};

type F = __m512;
type I = __m512i;
type M = __mmask16;

#[derive(Clone, Copy)]
pub(super) struct Avx512;

impl Avx512 {
    pub fn is_supported() -> bool {
        super::avx2::Avx2::is_supported()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
    }
}

impl Simd for Avx512 {
    type Float = F;
    type Int = I;
    type Mask = M;

    #[inline(always)]
    fn run_on<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
        #[inline(never)]
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
        fn with_avx512<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
            kernel(data)
        }
        // SAFETY: `is_supported` has checked each of these features.
        unsafe { with_avx512(data, kernel) }
    }

    operations! {
        fn splat(value: f32) -> F = _mm512_set1_ps(value);
        fn int_splat(value: i32) -> I = _mm512_set1_epi32(value);

        fn add(a: F, b: F) -> F = _mm512_add_ps(a, b);
        fn sub(a: F, b: F) -> F = _mm512_sub_ps(a, b);
        fn mul(a: F, b: F) -> F = _mm512_mul_ps(a, b);
        fn div(a: F, b: F) -> F = _mm512_div_ps(a, b);
        fn mul_add(a: F, b: F, c: F) -> F = _mm512_fmadd_ps(a, b, c);
        fn min(a: F, b: F) -> F = _mm512_min_ps(a, b);
        fn max(a: F, b: F) -> F = _mm512_max_ps(a, b);
        fn floor(a: F) -> F = _mm512_roundscale_ps::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(a);

        fn rsqrt(a: F) -> F = super::math::refine_rsqrt::<Self>(a, _mm512_rsqrt14_ps(a));
        fn rough_recip(a: F) -> F = _mm512_rcp14_ps(a);
        fn rough_rsqrt(a: F) -> F = _mm512_rsqrt14_ps(a);
        fn lt(a: F, b: F) -> M = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b);
        fn le(a: F, b: F) -> M = _mm512_cmp_ps_mask::<_CMP_LE_OQ>(a, b);
        fn select(mask: M, yes: F, no: F) -> F = _mm512_mask_blend_ps(mask, no, yes);
        fn to_int(a: F) -> I = _mm512_cvtps_epi32(a);

        fn to_float(a: I) -> F = _mm512_cvtepi32_ps(a);
        fn int_add(a: I, b: I) -> I = _mm512_add_epi32(a, b);
        fn int_sub(a: I, b: I) -> I = _mm512_sub_epi32(a, b);
        fn int_mul(a: I, b: I) -> I = _mm512_mullo_epi32(a, b);
        fn int_and(a: I, b: I) -> I = _mm512_and_si512(a, b);
        fn int_or(a: I, b: I) -> I = _mm512_or_si512(a, b);
        fn int_min(a: I, b: I) -> I = _mm512_min_epi32(a, b);
        fn int_max(a: I, b: I) -> I = _mm512_max_epi32(a, b);
        fn int_eq(a: I, b: I) -> M = _mm512_cmpeq_epi32_mask(a, b);
        fn int_gt(a: I, b: I) -> M = _mm512_cmpgt_epi32_mask(a, b);
        fn shl(a: I, bits: i32) -> I = _mm512_sllv_epi32(a, _mm512_set1_epi32(bits));
        fn shr(a: I, bits: i32) -> I = _mm512_srav_epi32(a, _mm512_set1_epi32(bits));

        fn mask_and(a: M, b: M) -> M = _kand_mask16(a, b);
        fn mask_or(a: M, b: M) -> M = _kor_mask16(a, b);
        fn mask_not(a: M) -> M = _knot_mask16(a);
        fn mask_to_bits(mask: M) -> u16 = mask;
        fn mask_from_bits(bits: u16) -> M = bits;

        fn compress(a: I, lanes: u16) -> I = _mm512_maskz_compress_epi32(lanes, a);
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
        fn lookup(table: F, index: I) -> F = _mm512_permutexvar_ps(index, table);
    }

    #[inline(always)]
    fn gather_pairs(table: &[u32], index: I) -> [I; 2] {
        let evens: I = cast([0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]);
        // SAFETY: every index is clamped, as an unsigned number, to a pair inside `table`.
        unsafe {
            let index = _mm512_min_epu32(index, _mm512_set1_epi32(last_pair(table)));
            let base = table.as_ptr().cast();
            let low = _mm512_i32gather_epi64::<4>(_mm512_castsi512_si256(index), base);
            let high = _mm512_i32gather_epi64::<4>(_mm512_extracti64x4_epi64::<1>(index), base);
            let odds = _mm512_add_epi32(evens, _mm512_set1_epi32(1));
            [
                _mm512_permutex2var_epi32(low, evens, high),
                _mm512_permutex2var_epi32(low, odds, high),
            ]
        }
    }

    #[inline(always)]
    fn find_patch(table: &[u32], start: I, stride: I, [x, y]: [I; 2]) -> Option<(Patch, I)> {
        let first = |lanes: I| cast::<_, [u32; LANES]>(lanes)[0];
        // SAFETY: the processor has these instructions, and none of them reads or writes memory.
        unsafe {
            // Both as 16-bit halves. In a block, one of the corner lanes has the least of each.
            let at = _mm512_or_si512(x, _mm512_slli_epi32::<16>(y));
            let least = _mm512_min_epu16(at, _mm512_shuffle_epi32::<0x1b>(at));
            let least = first(_mm512_min_epu16(least, _mm512_shuffle_i32x4::<0x1b>(least, least)));
            let offset = _mm512_sub_epi16(at, _mm512_set1_epi32(least as i32));
            let is_outside = _mm512_cmpgt_epu16_mask(offset, _mm512_set1_epi16(REACH));
            let is_elsewhere =
                _mm512_cmpneq_epi32_mask(start, _mm512_set1_epi32(first(start) as i32));
            let is_tall =
                _mm512_cmpge_epi32_mask(offset, _mm512_set1_epi32(i32::from(LOW_REACH + 1) << 16))
                    != 0;
            if is_outside | u32::from(is_elsewhere) != 0 {
                return None;
            }
            let patch = Patch::new(table, first(start), first(stride), least, is_tall)?;
            Some((patch, _mm512_or_si512(offset, _mm512_srli_epi32::<13>(offset))))
        }
    }

    #[inline(always)]
    fn read_patch(table: &[u32], patch: Patch, index: I) -> Option<[I; 4]> {
        let row = patch.rows(table)?;
        let steps: [I; 4] = cast([[0; LANES], [1; LANES], [8; LANES], [9; LANES]]);
        let mut squares = steps;
        // SAFETY: the processor has these instructions, and none of them reads or writes memory.
        unsafe {
            let [a, b]: [I; 2] = cast([row(0), row(1), row(2), row(3)]);
            for (square, step) in squares.iter_mut().zip(steps) {
                *square = _mm512_permutex2var_epi32(a, _mm512_add_epi32(index, step), b);
            }
            if patch.is_tall {
                let [c, d]: [I; 2] = cast([row(4), row(5), row(6), row(7)]);
                for (square, step) in squares.iter_mut().zip(steps) {
                    let index = _mm512_add_epi32(index, step);
                    let is_upper = _mm512_test_epi32_mask(index, _mm512_set1_epi32(32));
                    *square = _mm512_mask_blend_epi32(
                        is_upper,
                        *square,
                        _mm512_permutex2var_epi32(c, index, d),
                    );
                }
            }
        }
        Some(squares)
    }
}
