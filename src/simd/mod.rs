//! Sixteen lanes at a time, on whichever instruction set the processor has.
//!
//! Kernels are written once, generic over [`Simd`], with [`F32`], [`I32`], [`Mask`] and [`Vec3x`].
//! Every level has sixteen lanes, so a 4x4 block of pixels is one value everywhere.
//!
//! # Why the intrinsics are sound
//!
//! The types `Avx2` and `Avx512` are private to this module, and only [`SimdLevel::instantiate`]
//! passes them to generic code, after it has asked the processor. So code that is generic over one
//! of them can only be running where its instructions exist.
//!
//! # Why everything is `#[inline(always)]`
//!
//! An intrinsic becomes one instruction only inside a function compiled for its instruction set,
//! which [`vectorized!`] provides. A function or closure between the two that is not inlined turns
//! each operation into a call.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod baseline;
mod lanes;
mod level;
mod math;
mod patch;
mod squares;
mod vector;

pub(crate) use backend::Simd;
pub(crate) use lanes::{F32, I32, Mask, set_bits};
pub(crate) use level::Instantiate;
pub use level::SimdLevel;
pub(crate) use squares::Squares;
pub(crate) use vector::Vec3x;

pub(crate) const LANES: usize = 16;

/// Evaluates the expression in a function of its own, compiled for the instruction set `S`.
macro_rules! vectorized {
    ($S:ty, $body:expr) => {
        <$S as $crate::simd::Simd>::run_on(
            &mut (),
            #[inline(always)]
            |()| $body,
        )
    };
}
pub(crate) use vectorized;

/// Asks the processor to bring a value into its cache, for use a little later.
#[inline(always)]
pub(crate) fn prefetch<T>(_value: *const T) {
    // SAFETY: every x86-64 processor has this instruction, and it changes nothing.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_value.cast());
    }
}
