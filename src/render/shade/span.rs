//! The unit of shading.

use crate::render::tile::{BLOCK_SIDE, BLOCKS_ACROSS, TILE_SIDE, block_index, pixels_of_block};
use crate::simd::{F32, I32, LANES, Simd16};

const SIDE_BITS: u32 = TILE_SIDE.ilog2();
const FIRST_SAMPLE_BIT: u32 = 2 * SIDE_BITS;

/// Sixteen fragments of one material, from any triangles.
#[derive(Clone, Copy)]
pub struct Span<S: Simd16> {
    /// From the lowest bit up: x and y on the tile, then a bit for each sample covered. The
    /// sample bits are set only in tiles with translucent layers, which alone need them.
    pub places: I32<S>,
    /// The index of the first plane of each fragment's triangle.
    pub planes: I32<S>,
    /// Each fragment's share of its pixel if it is opaque; 0 in lanes that are not in use.
    pub coverage: F32<S>,
    /// Set if the lanes are the pixels of one block.
    pub block: Option<u16>,
    /// Whether all lanes are of one triangle.
    pub is_uniform: bool,
}

impl<S: Simd16> Span<S> {
    /// The pixels of a block, as yet with no coverage, all of the triangle whose planes come first.
    #[inline(always)]
    pub fn of_block(block: usize) -> Self {
        let (x, y) = pixels_of_block::<S>();
        let (column, row) = (block as i32 % BLOCKS_ACROSS, block as i32 / BLOCKS_ACROSS);
        Self {
            places: (y << SIDE_BITS | x) + ((row << SIDE_BITS) + column) * BLOCK_SIDE,
            planes: I32::splat(0),
            coverage: F32::splat(0.0),
            block: Some(block as u16),
            is_uniform: true,
        }
    }

    #[inline(always)]
    pub fn x(&self) -> I32<S> {
        self.places & (TILE_SIDE - 1)
    }

    #[inline(always)]
    pub fn y(&self) -> I32<S> {
        self.places >> SIDE_BITS & (TILE_SIDE - 1)
    }

    /// A sample's bit in `places`.
    #[inline(always)]
    pub fn sample_bit(sample: usize) -> i32 {
        1 << (FIRST_SAMPLE_BIT + sample as u32)
    }

    /// How many samples each fragment covers, in a tile with translucent layers.
    #[inline(always)]
    pub fn sample_count(&self) -> I32<S> {
        let mut count = I32::splat(0);
        for sample in 0..8 {
            count += self.places >> (FIRST_SAMPLE_BIT + sample) & 1;
        }
        count
    }

    /// The block of one fragment's pixel, and that pixel's lane in the block.
    #[inline(always)]
    pub fn home(&self, lane: usize) -> (usize, usize) {
        let place = self.places.lanes()[lane];
        let (x, y) = (place & (TILE_SIDE - 1), place >> SIDE_BITS & (TILE_SIDE - 1));
        (
            block_index(x / BLOCK_SIDE, y / BLOCK_SIDE),
            (y % BLOCK_SIDE * BLOCK_SIDE + x % BLOCK_SIDE) as usize,
        )
    }
}

/// A block that one opaque triangle covers whole, as large triangles do: nothing has to be looked
/// up for its lanes, and nothing averaged.
#[derive(Clone, Copy)]
pub struct WholeBlock {
    pub block: u8,
    /// The index of the triangle's first plane.
    pub planes: u32,
}

/// The spans of a batch.
#[derive(Clone, Copy)]
pub enum Spans<'a, S: Simd16> {
    Whole(&'a [WholeBlock]),
    Partial(&'a [Span<S>]),
}

impl<S: Simd16> Spans<'_, S> {
    pub fn fragment_count(self) -> usize {
        match self {
            Self::Whole(blocks) => blocks.len() * LANES,
            Self::Partial(spans) => spans.len() * LANES,
        }
    }
}
