//! Many lanes at a time, on whichever instruction set the processor has.
//!
//! Kernels are written once, generic over [`Simd`], with [`F32`], [`I32`], [`Mask`] and [`Vec3x`].
//! They come in two widths:
//!
//! - Coverage and storage have sixteen lanes everywhere ([`Simd16`]), so that a 4x4 block of pixels
//!   is one value. Narrower registers are joined in pairs for that.
//! - Shading runs on one register at a time ([`Simd16::Native`]), down the [`Column`]s of a batch.
//!   At sixteen lanes it would need twice the registers that AVX2 has.
//!
//! # Why the intrinsics are sound
//!
//! [`Simd`] is sealed, and the types that have it are private to this module. Only
//! [`SimdLevel::instantiate`] passes them to generic code, after it has asked the processor. So code
//! that is generic over one of them can only be running where its instructions exist.
//!
//! # Why everything is `#[inline(always)]`
//!
//! An intrinsic becomes one instruction only inside a function compiled for its instruction set,
//! which [`vectorized!`] provides. A function or closure between the two that is not inlined turns
//! each operation into a call.
#![allow(unsafe_code)]

mod backend;
mod column;
mod elementary;
mod gather;
mod isa;
mod kernel;
mod lanes;
mod level;
mod math;
mod vector;

pub(crate) use backend::{Entry, LANES, Simd, Simd16, prefetch, set_bits};
pub(crate) use column::{BATCH_SPANS, Column, Column3, Slot};
pub(crate) use gather::{Gather, SQUARES_PADDING, Squares};
pub(crate) use kernel::vectorized;
pub(crate) use lanes::{F32, I32, Mask};
pub(crate) use level::Instantiate;
pub use level::SimdLevel;
pub(crate) use vector::Vec3x;
