//! The operations that an instruction set has to provide.

use bytemuck::{Pod, cast};

use super::LANES;
use super::patch::Patch;

/// One instruction set. Use it through [`F32`](super::F32) and its kin.
///
/// Only `mul_add` and the reciprocals may round differently from one set to the next.
pub(crate) trait Simd: Copy + Send + Sync + 'static {
    type Float: Pod + Send + Sync;
    type Int: Pod + Send + Sync;
    type Mask: Copy;

    /// Calls `kernel` from a function that is compiled for this instruction set. Handing it `data`
    /// as an argument tells the optimiser that writing there changes nothing else.
    fn run_on<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R;

    /// From an array instead, the optimiser would carry a value around as sixteen scalars.
    fn splat(value: f32) -> Self::Float;
    fn int_splat(value: i32) -> Self::Int;

    fn add(a: Self::Float, b: Self::Float) -> Self::Float;
    fn sub(a: Self::Float, b: Self::Float) -> Self::Float;
    fn mul(a: Self::Float, b: Self::Float) -> Self::Float;
    fn div(a: Self::Float, b: Self::Float) -> Self::Float;
    fn mul_add(a: Self::Float, b: Self::Float, c: Self::Float) -> Self::Float;
    /// `b` if either is NaN.
    fn min(a: Self::Float, b: Self::Float) -> Self::Float;
    /// `b` if either is NaN.
    fn max(a: Self::Float, b: Self::Float) -> Self::Float;
    fn floor(a: Self::Float) -> Self::Float;
    /// `1 / sqrt(a)` to about 22 bits, for finite `a` above 0.
    fn rsqrt(a: Self::Float) -> Self::Float;
    /// `1 / a` to at least 14 bits, for finite `a` other than 0.
    fn rough_recip(a: Self::Float) -> Self::Float;
    /// `1 / sqrt(a)` to at least 14 bits.
    #[inline(always)]
    fn rough_rsqrt(a: Self::Float) -> Self::Float {
        Self::rsqrt(a)
    }
    fn lt(a: Self::Float, b: Self::Float) -> Self::Mask;
    fn le(a: Self::Float, b: Self::Float) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self::Float, no: Self::Float) -> Self::Float;
    /// Rounds to the nearest integer, ties to even. Out of range, the result is arbitrary.
    fn to_int(a: Self::Float) -> Self::Int;

    fn to_float(a: Self::Int) -> Self::Float;
    fn int_add(a: Self::Int, b: Self::Int) -> Self::Int;
    fn int_sub(a: Self::Int, b: Self::Int) -> Self::Int;
    fn int_mul(a: Self::Int, b: Self::Int) -> Self::Int;
    fn int_and(a: Self::Int, b: Self::Int) -> Self::Int;
    fn int_or(a: Self::Int, b: Self::Int) -> Self::Int;
    fn int_min(a: Self::Int, b: Self::Int) -> Self::Int;
    fn int_max(a: Self::Int, b: Self::Int) -> Self::Int;
    fn int_eq(a: Self::Int, b: Self::Int) -> Self::Mask;
    fn int_gt(a: Self::Int, b: Self::Int) -> Self::Mask;
    fn shl(a: Self::Int, bits: i32) -> Self::Int;
    /// Shifts copies of the sign in.
    fn shr(a: Self::Int, bits: i32) -> Self::Int;

    fn mask_and(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_or(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_not(a: Self::Mask) -> Self::Mask;
    fn mask_to_bits(mask: Self::Mask) -> u16;
    fn mask_from_bits(bits: u16) -> Self::Mask;

    /// `table[index % 16]` in each lane.
    #[inline(always)]
    fn lookup(table: Self::Float, index: Self::Int) -> Self::Float {
        let table: [f32; LANES] = cast(table);
        cast(cast::<_, [u32; LANES]>(index).map(|i| table[i as usize % LANES]))
    }

    /// `table[index]` and `table[index + 1]` in each lane. An index out of range reads the last pair.
    #[inline(always)]
    fn gather_pairs(table: &[u32], index: Self::Int) -> [Self::Int; 2] {
        let mut pairs = [[0; LANES]; 2];
        for (lane, i) in cast::<_, [u32; LANES]>(index).into_iter().enumerate() {
            let i = (i as usize).min(table.len() - 2);
            (pairs[0][lane], pairs[1][lane]) = (table[i], table[i + 1]);
        }
        [cast(pairs[0]), cast(pairs[1])]
    }

    /// The patch that holds all of some [`Squares`](super::Squares) and their indices in it, if
    /// there is one and reading it is quicker than gathering.
    #[inline(always)]
    fn find_patch(
        _table: &[u32],
        _start: Self::Int,
        _stride: Self::Int,
        _at: [Self::Int; 2],
    ) -> Option<(Patch, Self::Int)> {
        None
    }

    #[inline(always)]
    fn read_patch(_table: &[u32], _patch: Patch, _index: Self::Int) -> Option<[Self::Int; 4]> {
        None
    }

    /// Moves the lanes whose bits are set to the front. The others are arbitrary.
    #[inline(always)]
    fn compress(a: Self::Int, lanes: u16) -> Self::Int {
        let (all, mut kept): ([i32; LANES], _) = (cast(a), [0; LANES]);
        for (kept, lane) in kept.iter_mut().zip(super::set_bits(lanes)) {
            *kept = all[lane];
        }
        cast(kept)
    }

    /// Transposes the 4x4 matrix that each quarter of the four values makes.
    fn transpose_quarters(rows: [Self::Float; 4]) -> [Self::Float; 4];
}

/// The highest index at which a pair can be read, small enough for a signed 32-bit gather.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn last_pair(table: &[u32]) -> i32 {
    assert!(table.len() >= 2);
    (table.len() - 2).min(i32::MAX as usize) as i32
}

/// Defines each function as its one expression, which may use intrinsics.
macro_rules! operations {
    ($(fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name($($arg: $type),*) -> $result {
            // SAFETY: the processor has these instructions (see the module's documentation), and
            // none of them touches memory.
            unsafe { $body }
        }
    )*};
}
pub(super) use operations;
