//! AVX2 with FMA: sixteen lanes in a pair of registers.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::LANES;
use super::backend::{Simd, last_pair, operations};
use super::patch::{LOW_REACH, Patch, REACH, WIDTH};

type F = [__m256; 2];
type I = [__m256i; 2];
type M = [__m256; 2];

/// Applies an intrinsic to both halves of its arguments.
macro_rules! both {
    ($intrinsic:expr, $($arg:expr),*) => { [$intrinsic($($arg[0]),*), $intrinsic($($arg[1]),*)] };
}

#[derive(Clone, Copy)]
pub(super) struct Avx2;

impl Avx2 {
    pub fn is_supported() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    }
}

impl Simd for Avx2 {
    type Float = F;
    type Int = I;
    type Mask = M;

    #[inline(always)]
    fn run_on<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
        #[inline(never)]
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
        fn with_avx2<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
            kernel(data)
        }
        // SAFETY: `is_supported` has checked each of these features.
        unsafe { with_avx2(data, kernel) }
    }

    operations! {
        fn splat(value: f32) -> F = [_mm256_set1_ps(value); 2];
        fn int_splat(value: i32) -> I = [_mm256_set1_epi32(value); 2];

        fn add(a: F, b: F) -> F = both!(_mm256_add_ps, a, b);
        fn sub(a: F, b: F) -> F = both!(_mm256_sub_ps, a, b);
        fn mul(a: F, b: F) -> F = both!(_mm256_mul_ps, a, b);
        fn div(a: F, b: F) -> F = both!(_mm256_div_ps, a, b);
        fn mul_add(a: F, b: F, c: F) -> F = both!(_mm256_fmadd_ps, a, b, c);
        fn min(a: F, b: F) -> F = both!(_mm256_min_ps, a, b);
        fn max(a: F, b: F) -> F = both!(_mm256_max_ps, a, b);
        fn floor(a: F) -> F = both!(_mm256_floor_ps, a);
        fn rough_recip(a: F) -> F = Self::div([_mm256_set1_ps(1.0); 2], a);
        fn rsqrt(a: F) -> F = super::math::refine_rsqrt::<Self>(a, both!(_mm256_rsqrt_ps, a));
        fn lt(a: F, b: F) -> M = both!(_mm256_cmp_ps::<_CMP_LT_OQ>, a, b);
        fn le(a: F, b: F) -> M = both!(_mm256_cmp_ps::<_CMP_LE_OQ>, a, b);
        fn select(mask: M, yes: F, no: F) -> F = both!(_mm256_blendv_ps, no, yes, mask);
        fn to_int(a: F) -> I = both!(_mm256_cvtps_epi32, a);

        fn to_float(a: I) -> F = both!(_mm256_cvtepi32_ps, a);
        fn int_add(a: I, b: I) -> I = both!(_mm256_add_epi32, a, b);
        fn int_sub(a: I, b: I) -> I = both!(_mm256_sub_epi32, a, b);
        fn int_mul(a: I, b: I) -> I = both!(_mm256_mullo_epi32, a, b);
        fn int_and(a: I, b: I) -> I = both!(_mm256_and_si256, a, b);
        fn int_or(a: I, b: I) -> I = both!(_mm256_or_si256, a, b);
        fn int_min(a: I, b: I) -> I = both!(_mm256_min_epi32, a, b);
        fn int_max(a: I, b: I) -> I = both!(_mm256_max_epi32, a, b);
        fn int_eq(a: I, b: I) -> M = both!(_mm256_castsi256_ps, both!(_mm256_cmpeq_epi32, a, b));
        fn int_gt(a: I, b: I) -> M = both!(_mm256_castsi256_ps, both!(_mm256_cmpgt_epi32, a, b));
        fn shl(a: I, bits: i32) -> I = both!(_mm256_sllv_epi32, a, [_mm256_set1_epi32(bits); 2]);
        fn shr(a: I, bits: i32) -> I = both!(_mm256_srav_epi32, a, [_mm256_set1_epi32(bits); 2]);

        fn mask_and(a: M, b: M) -> M = both!(_mm256_and_ps, a, b);
        fn mask_or(a: M, b: M) -> M = both!(_mm256_or_ps, a, b);
        fn mask_not(a: M) -> M = both!(_mm256_xor_ps, a, [_mm256_castsi256_ps(_mm256_set1_epi32(-1)); 2]);
        fn mask_to_bits(mask: M) -> u16 =
            (_mm256_movemask_ps(mask[0]) | _mm256_movemask_ps(mask[1]) << 8) as u16;
        fn mask_from_bits(bits: u16) -> M = {
            let own_bit: I = cast(const { super::lanes::LANE_BITS });
            Self::int_eq(Self::int_and([_mm256_set1_epi32(bits.into()); 2], own_bit), own_bit)
        };

        fn transpose_quarters(rows: [F; 4]) -> [F; 4] = {
            let [a, b, c, d] = rows;
            let (ab_low, cd_low) = (both!(_mm256_unpacklo_ps, a, b), both!(_mm256_unpacklo_ps, c, d));
            let (ab_high, cd_high) = (both!(_mm256_unpackhi_ps, a, b), both!(_mm256_unpackhi_ps, c, d));
            [
                both!(_mm256_shuffle_ps::<0x44>, ab_low, cd_low),
                both!(_mm256_shuffle_ps::<0xee>, ab_low, cd_low),
                both!(_mm256_shuffle_ps::<0x44>, ab_high, cd_high),
                both!(_mm256_shuffle_ps::<0xee>, ab_high, cd_high),
            ]
        };
        fn lookup(table: F, index: I) -> F = {
            let low = both!(_mm256_permutevar8x32_ps, [table[0]; 2], index);
            let high = both!(_mm256_permutevar8x32_ps, [table[1]; 2], index);
            Self::select(both!(_mm256_castsi256_ps, Self::shl(index, 28)), high, low)
        };
    }

    /// Plain loads measure a little faster than the gather instruction, on Zen 5.
    #[inline(always)]
    fn gather_pairs(table: &[u32], index: I) -> [I; 2] {
        let mut pairs = [index; 2];
        for (half, index) in index.into_iter().enumerate() {
            // SAFETY: every index is clamped, as an unsigned number, to a pair inside `table`.
            unsafe {
                let index: [u32; 8] =
                    cast(_mm256_min_epu32(index, _mm256_set1_epi32(last_pair(table))));
                let pair = |lane: usize| {
                    table.as_ptr().add(index[lane] as usize).cast::<u64>().read_unaligned()
                };
                // In this order, so that one shuffle sorts the pairs out again.
                let a = cast([pair(0), pair(1), pair(4), pair(5)]);
                let b = cast([pair(2), pair(3), pair(6), pair(7)]);
                pairs[0][half] = cast(_mm256_shuffle_ps::<0x88>(a, b));
                pairs[1][half] = cast(_mm256_shuffle_ps::<0xdd>(a, b));
            }
        }
        pairs
    }

    #[inline(always)]
    fn find_patch(table: &[u32], start: I, stride: I, [x, y]: [I; 2]) -> Option<(Patch, I)> {
        let first = |lanes: I| cast::<_, [u32; LANES]>(lanes)[0];
        // SAFETY: the processor has these instructions, and none of them reads or writes memory.
        unsafe {
            // Both as 16-bit halves. In a block, one of the corner lanes has the least of each.
            let at = Self::int_or(x, Self::shl(y, 16));
            let [top, _, _, bottom]: [__m128i; 4] = cast(at);
            let least = _mm_min_epu16(top, bottom);
            let least = _mm_cvtsi128_si32(_mm_min_epu16(least, _mm_shuffle_epi32::<0x1b>(least)));
            let offset = both!(_mm256_sub_epi16, at, [_mm256_set1_epi32(least); 2]);

            let most = _mm256_max_epu16(offset[0], offset[1]);
            let moved = both!(_mm256_xor_si256, start, [_mm256_set1_epi32(first(start) as i32); 2]);
            let outside = _mm256_subs_epu16(most, _mm256_set1_epi16(REACH));
            let misfit = _mm256_or_si256(outside, _mm256_or_si256(moved[0], moved[1]));
            if _mm256_testz_si256(misfit, misfit) == 0 {
                return None;
            }
            let high = _mm256_subs_epu16(most, _mm256_set1_epi16(LOW_REACH));
            let is_tall = _mm256_testz_si256(high, _mm256_set1_epi32(-1 << 16)) == 0;
            let patch = Patch::new(table, first(start), first(stride), least as u32, is_tall)?;
            let index = Self::int_or(offset, Self::shr(offset, 13));
            Some((patch, Self::int_and(index, [_mm256_set1_epi32(63); 2])))
        }
    }

    /// Reads each lane's pair from every row, and keeps those of the two rows that it wants.
    #[inline(always)]
    fn read_patch(table: &[u32], patch: Patch, index: I) -> Option<[I; 4]> {
        let row = patch.rows(table)?;
        let mut squares = [index; 4];
        for (half, index) in index.into_iter().enumerate() {
            // SAFETY: the processor has these instructions, and none of them reads or writes memory.
            unsafe {
                let next = _mm256_add_epi32(index, _mm256_set1_epi32(1));
                macro_rules! pairs_in {
                    ($y:expr) => {
                        both!(
                            _mm256_permutevar8x32_ps,
                            [cast::<_, __m256>(row($y)); 2],
                            [index, next]
                        )
                    };
                }
                let (mut lower, mut upper) = (pairs_in!(0), pairs_in!(1));
                let mut last = upper;
                for y in 1..7 {
                    if y > LOW_REACH as usize && !patch.is_tall {
                        break;
                    }
                    let is_reached: __m256 =
                        cast(_mm256_cmpgt_epi32(index, _mm256_set1_epi32((y * WIDTH - 1) as i32)));
                    lower = both!(_mm256_blendv_ps, lower, last, [is_reached; 2]);
                    last = pairs_in!(y + 1);
                    upper = both!(_mm256_blendv_ps, upper, last, [is_reached; 2]);
                }
                let values: [__m256i; 4] = cast([lower, upper]);
                squares.iter_mut().zip(values).for_each(|(square, value)| square[half] = value);
            }
        }
        Some(squares)
    }
}
