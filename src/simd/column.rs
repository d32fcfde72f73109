//! One value for each fragment of a batch, read and written at any width.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use bytemuck::Zeroable;

use super::backend::{LANES, Simd, Simd16};
use super::lanes::F32;
use super::vector::Vec3x;

/// Spans of sixteen fragments in a batch. On the `floor`, `still` and `lights` benchmarks, 16 and
/// 29 measure alike, and 8 is a twentieth slower.
pub(crate) const BATCH_SPANS: usize = 16;
const BATCH_SIZE: usize = BATCH_SPANS * LANES;

#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Column([f32; BATCH_SIZE]);

/// A vector or a colour for each fragment.
#[derive(Clone, Copy, Zeroable)]
pub(crate) struct Column3(pub [Column; 3]);

/// As many neighbouring fragments of a batch as `S` has lanes.
#[derive(Clone, Copy)]
pub(crate) struct Slot<S: Simd> {
    /// A multiple of `S::LANES`, below the batch's size.
    first: usize,
    width: PhantomData<S>,
}

impl<S: Simd> Slot<S> {
    /// Slot number `index`, or the last if there are not that many.
    #[inline(always)]
    pub fn new(index: usize) -> Self {
        Self { first: index.min(BATCH_SIZE / S::LANES - 1) * S::LANES, width: PhantomData }
    }

    /// Those of the first `count` fragments.
    #[inline(always)]
    pub fn up_to(count: usize) -> impl Iterator<Item = Self> {
        let slots = 0..count.min(BATCH_SIZE) / S::LANES;
        slots.map(|index| Self { first: index * S::LANES, width: PhantomData })
    }

    /// Those that make up a span.
    #[inline(always)]
    pub fn of_span(span: usize) -> impl Iterator<Item = Self> {
        let first = span.min(BATCH_SPANS - 1) * LANES;
        let slots = 0..LANES / S::LANES;
        slots.map(move |index| Self { first: first + index * S::LANES, width: PhantomData })
    }
}

impl<S: Simd16> Slot<S> {
    /// A whole span.
    #[inline(always)]
    pub fn span(span: usize) -> Self {
        Self::new(span)
    }
}

impl<S: Simd> Index<Slot<S>> for Column {
    type Output = F32<S>;

    #[inline(always)]
    fn index(&self, slot: Slot<S>) -> &F32<S> {
        // SAFETY: a slot lies within the column at a multiple of its own size, which divides the
        // column's alignment, and any bits are valid lanes.
        unsafe { &*self.0.as_ptr().add(slot.first).cast() }
    }
}

impl<S: Simd> IndexMut<Slot<S>> for Column {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot<S>) -> &mut F32<S> {
        // SAFETY: as above.
        unsafe { &mut *self.0.as_mut_ptr().add(slot.first).cast() }
    }
}

impl Column3 {
    #[inline(always)]
    pub fn get<S: Simd>(&self, slot: Slot<S>) -> Vec3x<S> {
        Vec3x::new(self.0[0][slot], self.0[1][slot], self.0[2][slot])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, slot: Slot<S>, value: impl Into<Vec3x<S>>) {
        let Vec3x { x, y, z } = value.into();
        (self.0[0][slot], self.0[1][slot], self.0[2][slot]) = (x, y, z);
    }
}
