//! What a light sees, with a summary that spares most lookups the filter.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{IVec2, USizeVec2};

use super::kernel::Kernel;
use crate::render::canvas::{Picture, allocate};
use crate::render::error::RenderError;
use crate::render::raster::Visibility;
use crate::render::tile::{BLOCK_SIDE, TILE_SIDE, Tile, block_index};
use crate::simd::{F32, Simd16, vectorized};

/// The summary has one range for each square of `1 << CELL_BITS` texels.
pub const CELL_BITS: u32 = 4;
const CELLS_ACROSS_TILE: i32 = TILE_SIDE >> CELL_BITS;

#[derive(Default)]
pub struct DepthMap {
    /// Each texel's nearness, row by row; minus infinity where nothing is. It may be longer.
    pub texels: Vec<f32>,
    /// For each cell, the least and the greatest nearness that a filter reads which starts in it.
    pub ranges: Vec<[f32; 2]>,
    pub cells: CellRanges,
}

/// The least and the greatest nearness within each cell, which tiles fill in side by side.
#[derive(Default)]
pub struct CellRanges {
    pub size: USizeVec2,
    bits: Vec<[AtomicU32; 2]>,
}

impl DepthMap {
    /// Makes room for a map, whose every tile the caller has to write.
    pub fn reshape(&mut self, size: IVec2) -> Result<(Picture<'_>, &CellRanges), RenderError> {
        let count = size.as_usizevec2().element_product();
        if self.texels.len() < count {
            self.texels = allocate(size.x as u32, size.y as u32)?;
        }
        let cells = &mut self.cells;
        cells.size = ((size + TILE_SIDE - 1) / TILE_SIDE * CELLS_ACROSS_TILE).as_usizevec2();
        cells.bits.resize_with(cells.size.element_product(), Default::default);
        Ok((Picture::new(&mut self.texels[..count]), cells))
    }

    /// Widens each cell's range by those of the cells that the kernel reaches into.
    pub fn summarise(&mut self, kernel: Kernel) {
        let reach = (kernel.texels_across() - 1).div_ceil(1 << CELL_BITS);
        let ranges = self.cells.bits.iter().map(|it| it.each_ref().map(|it| it.load(Relaxed)));
        self.ranges.clear();
        self.ranges.extend(ranges.map(|bits| bits.map(f32::from_bits)));
        // Running over the end of a row into the next only widens a range for nothing.
        for step in
            [1, self.cells.size.x].into_iter().flat_map(|step| std::iter::repeat_n(step, reach))
        {
            for i in 0..self.ranges.len() - step {
                let (own, next) = (self.ranges[i], self.ranges[i + step]);
                self.ranges[i] = [own[0].min(next[0]), own[1].max(next[1])];
            }
        }
        // They are read four numbers at a time.
        self.ranges.push([0.0; 2]);
    }
}

impl CellRanges {
    pub fn record<S: Simd16>(&self, tile: Tile, visibility: &Visibility<S>) {
        const BLOCKS: i32 = (1 << CELL_BITS) / BLOCK_SIDE;
        vectorized!(
            S,
            for i in 0..CELLS_ACROSS_TILE.pow(2) {
                let cell = IVec2::new(i % CELLS_ACROSS_TILE, i / CELLS_ACROSS_TILE);
                let mut range = [f32::NEG_INFINITY; 2];
                if !visibility.packets.is_empty() {
                    let (mut least, mut most) = (F32::splat(f32::INFINITY), F32::splat(range[1]));
                    for j in 0..BLOCKS * BLOCKS {
                        let block = cell * BLOCKS + IVec2::new(j % BLOCKS, j / BLOCKS);
                        let nearness = visibility.nearness[block_index(block.x, block.y)];
                        (least, most) = (nearness.min(least), nearness.max(most));
                    }
                    range = [least.least_lane(), most.greatest_lane()];
                }
                let at = ((tile.origin >> CELL_BITS) + cell).as_usizevec2();
                for (bits, end) in self.bits[at.y * self.size.x + at.x].iter().zip(range) {
                    bits.store(end.to_bits(), Relaxed);
                }
            }
        );
    }
}
