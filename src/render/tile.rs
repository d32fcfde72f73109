//! The grid of a picture: tiles of blocks of pixels of samples.

use std::ops::RangeInclusive;

use glam::IVec2;

use crate::simd::{I32, LANES, Simd16};

/// Vertices snap to 1/256 pixel.
pub const SUBPIXEL_BITS: u32 = 8;
pub const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;

/// A block is 4x4 pixels, one in each lane, row by row.
pub const BLOCK_SIDE: i32 = 4;
/// A row of a tile has a block for each lane, so that one operation tests them all.
pub const BLOCKS_ACROSS: i32 = LANES as i32;
pub const TILE_SIDE: i32 = BLOCKS_ACROSS * BLOCK_SIDE;
pub const BLOCKS_IN_TILE: usize = (BLOCKS_ACROSS * BLOCKS_ACROSS) as usize;

pub const MAX_SAMPLES: usize = 8;

/// The part of the picture that one thread works on at a time.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    /// Its top left pixel.
    pub origin: IVec2,
    /// Less than [`TILE_SIDE`] at the right and bottom of the picture.
    pub size: IVec2,
}

impl Tile {
    /// All its pixels, counted from its origin.
    pub fn pixels(&self) -> Rect {
        Rect { min: IVec2::ZERO, max: self.size - 1 }
    }
}

/// A rectangle of pixels or blocks that includes both corners.
#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub min: IVec2,
    pub max: IVec2,
}

impl Rect {
    /// The blocks that these pixels touch.
    #[inline(always)]
    pub fn blocks(self) -> Self {
        let shift = BLOCK_SIDE.ilog2();
        Self { min: self.min >> shift, max: self.max >> shift }
    }

    /// `None` if they have nothing in common.
    #[inline(always)]
    pub fn within(self, other: Self) -> Option<Self> {
        let (min, max) = (self.min.max(other.min), self.max.min(other.max));
        min.cmple(max).all().then_some(Self { min, max })
    }

    #[inline(always)]
    pub fn rows(self) -> std::ops::Range<i32> {
        self.min.y..self.max.y + 1
    }

    /// The indices of these blocks in one row of a tile.
    #[inline(always)]
    pub fn blocks_in_row(self, row: i32) -> RangeInclusive<usize> {
        block_index(self.min.x, row)..=block_index(self.max.x, row)
    }
}

#[inline(always)]
pub fn block_index(column: i32, row: i32) -> usize {
    (row * BLOCKS_ACROSS + column) as usize
}

/// The x and y of each lane's pixel within a block.
#[inline(always)]
pub fn pixels_of_block<S: Simd16>() -> (I32<S>, I32<S>) {
    (I32::lane_numbers() & (BLOCK_SIDE - 1), I32::lane_numbers() >> BLOCK_SIDE.ilog2())
}

/// Where a pixel's samples lie, in subpixels from its top left corner.
pub const fn sample_positions<const SAMPLES: usize>() -> [IVec2; SAMPLES] {
    // Vulkan's standard locations, in sixteenths of a pixel.
    let sixteenths: &[(i32, i32)] = match SAMPLES {
        1 => &[(8, 8)],
        4 => &[(6, 2), (14, 6), (2, 10), (10, 14)],
        _ => &[(9, 5), (7, 11), (13, 9), (5, 3), (3, 13), (1, 7), (11, 15), (15, 1)],
    };
    let mut positions = [IVec2::ZERO; SAMPLES];
    let mut i = 0;
    while i < SAMPLES {
        positions[i] =
            IVec2::new(sixteenths[i].0 * SUBPIXELS / 16, sixteenths[i].1 * SUBPIXELS / 16);
        i += 1;
    }
    positions
}

/// No sample lies closer to a pixel's border than this, in subpixels.
pub const fn sample_margin(samples: usize) -> i32 {
    SUBPIXELS / 2 / samples as i32
}

/// Evaluates the expression with the constant `SAMPLES` set to a count known at run time.
macro_rules! with_samples {
    ($count:expr, $SAMPLES:ident => $body:expr) => {
        match $count {
            1 => {
                const $SAMPLES: usize = 1;
                $body
            }
            4 => {
                const $SAMPLES: usize = 4;
                $body
            }
            _ => {
                const $SAMPLES: usize = 8;
                $body
            }
        }
    };
}
pub(super) use with_samples;
