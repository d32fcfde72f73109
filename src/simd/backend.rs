//! The operations that an instruction set has to provide.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

/// The lanes of a [`Simd16`]: the pixels of a block, or the triangles of a packet.
pub(crate) const LANES: usize = 16;

/// The functions that one kernel is inlined into, one for each set of processor features.
pub(crate) trait Entry {
    /// With the features that every processor of the target has.
    fn plain<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R;

    /// # Safety
    /// The processor must have AVX2, FMA, BMI1, BMI2 and POPCNT.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R;

    /// # Safety
    /// The processor must have all that, and AVX-512 F, BW, DQ and VL.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R;
}

/// Unsafe code trusts [`Simd::uint_min`] and [`Simd::LANES`], so only this module may define them.
pub(super) trait Sealed {}

/// One instruction set at one width. Use it through [`F32`](super::F32) and its kin.
///
/// Only the fused operations and the estimates may round differently from one set to the next.
#[expect(private_bounds)]
pub(crate) trait Simd: Sealed + Copy + Send + Sync + 'static {
    /// 4, 8 or 16.
    const LANES: usize = size_of::<Self::Float>() / size_of::<f32>();
    type Float: Pod + Send + Sync;
    type Int: Pod + Send + Sync;
    type Mask: Copy + Send + Sync;

    /// Calls `kernel` through the entry that is compiled for this instruction set.
    #[inline(always)]
    fn enter<E: Entry, T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
        E::plain(data, kernel)
    }

    /// From an array instead, the optimiser would carry a value around as scalars.
    fn splat(value: f32) -> Self::Float;
    fn int_splat(value: i32) -> Self::Int;

    fn add(a: Self::Float, b: Self::Float) -> Self::Float;
    fn sub(a: Self::Float, b: Self::Float) -> Self::Float;
    fn mul(a: Self::Float, b: Self::Float) -> Self::Float;
    fn div(a: Self::Float, b: Self::Float) -> Self::Float;
    /// `a * b + c`.
    #[inline(always)]
    fn mul_add(a: Self::Float, b: Self::Float, c: Self::Float) -> Self::Float {
        Self::add(Self::mul(a, b), c)
    }
    /// `c - a * b`.
    #[inline(always)]
    fn neg_mul_add(a: Self::Float, b: Self::Float, c: Self::Float) -> Self::Float {
        Self::sub(c, Self::mul(a, b))
    }
    /// `b` if `a` is NaN.
    fn min(a: Self::Float, b: Self::Float) -> Self::Float;
    /// `b` if `a` is NaN.
    fn max(a: Self::Float, b: Self::Float) -> Self::Float;
    fn floor(a: Self::Float) -> Self::Float;
    fn sqrt(a: Self::Float) -> Self::Float;
    /// `1 / sqrt(a)` to about 22 bits, for finite `a` above 0.
    #[inline(always)]
    fn rsqrt(a: Self::Float) -> Self::Float {
        Self::div(Self::splat(1.0), Self::sqrt(a))
    }
    /// `1 / a` to at least 14 bits, for finite `a` other than 0.
    #[inline(always)]
    fn rough_recip(a: Self::Float) -> Self::Float {
        Self::div(Self::splat(1.0), a)
    }
    /// `1 / sqrt(a)` to at least 14 bits.
    #[inline(always)]
    fn rough_rsqrt(a: Self::Float) -> Self::Float {
        Self::rsqrt(a)
    }
    fn lt(a: Self::Float, b: Self::Float) -> Self::Mask;
    fn le(a: Self::Float, b: Self::Float) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self::Float, no: Self::Float) -> Self::Float;
    /// `a` where the mask is set, and 0 elsewhere.
    fn keep(mask: Self::Mask, a: Self::Float) -> Self::Float;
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
    /// The lesser as unsigned numbers.
    fn uint_min(a: Self::Int, b: Self::Int) -> Self::Int;
    fn int_eq(a: Self::Int, b: Self::Int) -> Self::Mask;
    fn int_gt(a: Self::Int, b: Self::Int) -> Self::Mask;
    fn shl(a: Self::Int, bits: i32) -> Self::Int;
    /// Shifts copies of the sign in.
    fn shr(a: Self::Int, bits: i32) -> Self::Int;

    fn mask_and(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_or(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_not(a: Self::Mask) -> Self::Mask;
    fn mask_to_bits(mask: Self::Mask) -> u16;
    /// Bits beyond the lanes are ignored.
    #[inline(always)]
    fn mask_from_bits(bits: u16) -> Self::Mask {
        const OWN_BITS: [i32; LANES] =
            [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768];
        let own_bit = bytemuck::pod_read_unaligned(cast_slice(&OWN_BITS[..Self::LANES]));
        Self::int_eq(Self::int_and(Self::int_splat(bits.into()), own_bit), own_bit)
    }
    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        Self::mask_to_bits(mask) != 0
    }
    #[inline(always)]
    fn all(mask: Self::Mask) -> bool {
        Self::mask_to_bits(mask) == u16::MAX >> (LANES - Self::LANES)
    }

    /// `table[index % 16]` in each lane.
    #[inline(always)]
    fn lookup(table: &[f32; 16], index: Self::Int) -> Self::Float {
        let mut found = [Self::Float::zeroed()];
        for (found, &i) in cast_slice_mut(&mut found).iter_mut().zip(cast_slice::<_, u32>(&[index]))
        {
            *found = table[i as usize % 16];
        }
        found[0]
    }

    /// Writes the lanes whose bits are set to the front of `list`, which has room for all lanes.
    /// What follows them there is arbitrary.
    #[inline(always)]
    fn compress(a: Self::Int, lanes: u16, list: &mut [i32]) {
        for (kept, lane) in list.iter_mut().zip(set_bits(lanes)) {
            *kept = cast_slice(&[a])[lane];
        }
    }

    /// Joins four lanes after four lanes.
    fn from_quarters(quarter: impl Fn(usize) -> [f32; 4]) -> Self::Float;

    /// Transposes the 4x4 matrix that each four lanes of the four values make.
    fn transpose_quarters(rows: [Self::Float; 4]) -> [Self::Float; 4];

    /// Whether [`Self::find_patch`] ever finds one.
    const READS_PATCHES: bool = false;

    /// The patch that holds the 2x2 squares at every lane's x and y, and their indices in it, if
    /// there is one and this instruction set reads it quicker than it gathers.
    #[inline(always)]
    fn find_patch(_at: [Self::Int; 2]) -> Option<(Patch, Self::Int)> {
        None
    }

    /// The squares' values in reading order, from the rows of a patch that `find_patch` gave.
    #[inline(always)]
    fn read_patch(
        _row: impl Fn(usize) -> [u32; Patch::SIDE],
        _is_tall: bool,
        index: Self::Int,
    ) -> [Self::Int; 4] {
        [index; 4]
    }
}

/// An instruction set at sixteen lanes.
pub(crate) trait Simd16: Simd {
    /// The same at the width of its registers.
    type Native: Simd;
    /// Two registers side by side, or one of sixteen lanes. In a long chain of arithmetic each
    /// fills the other's waits, and a short stage still fits in the registers.
    type Twin: Simd;
}

/// A small rectangle of an image. Neighbouring pixels mostly read neighbouring texels, and loading
/// those rows whole and shuffling them can take fewer operations than gathering does.
#[derive(Clone, Copy)]
pub(crate) struct Patch {
    pub x: u16,
    pub y: u16,
    /// It has [`Self::SIDE`] rows, and not half as many.
    pub is_tall: bool,
}

impl Patch {
    pub const SIDE: usize = 8;
}

/// The lanes whose bit is set, lowest first.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// Asks the processor to bring a value into its cache, for use a little later.
#[inline(always)]
pub(crate) fn prefetch<T>(_value: *const T) {
    // SAFETY: every x86-64 processor has this instruction, and it changes nothing.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_value.cast());
    }
    // SAFETY: every AArch64 processor has this instruction, and it changes nothing.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        let address = _value.addr();
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nomem, nostack, preserves_flags));
    }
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
