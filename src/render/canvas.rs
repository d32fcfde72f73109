//! Shares pictures among threads, one tile each, with no lock and no copy.

use glam::IVec2;
use smallvec::SmallVec;

use super::tile::{BLOCK_SIDE, BLOCKS_ACROSS, TILE_SIDE, Tile};
use crate::simd::{LANES, prefetch};

/// Four bytes: a colour, a depth or an id.
pub type Pixel = [u8; 4];
pub type Block = [Pixel; LANES];

const SIDE: usize = TILE_SIDE as usize;

/// A rectangle of a picture, at most one tile high. Rows below the picture are empty.
pub struct Window<'a> {
    rows: [&'a mut [Pixel]; SIDE],
}

impl<'a> Window<'a> {
    fn new(band: &'a mut [Pixel], width: usize) -> Self {
        let mut rows = band.chunks_mut(width);
        Self { rows: std::array::from_fn(|_| rows.next().unwrap_or_default()) }
    }

    /// Keeps the columns left of `x` and returns the others.
    fn split_off(&mut self, x: usize) -> Self {
        Self { rows: self.rows.each_mut().map(|row| row.split_off_mut(x..).unwrap_or_default()) }
    }

    /// Writes as much of a block as is on the picture.
    #[inline(always)]
    pub fn write(&mut self, block: usize, pixels: Block) {
        const RUN: usize = BLOCK_SIDE as usize;
        let (column, row) = (block % BLOCKS_ACROSS as usize, block / BLOCKS_ACROSS as usize);
        let (rows, _) = self.rows.as_chunks_mut::<RUN>();
        for (row, run) in rows[row].iter_mut().zip(pixels.as_chunks::<RUN>().0) {
            match row.as_chunks_mut::<RUN>().0.get_mut(column) {
                Some(whole) => *whole = *run,
                None => write_ragged(row, column * RUN, *run),
            }
        }
    }

    /// Starts fetching memory that a block will be written to. Four blocks side by side share four
    /// cache lines, so each asks for one.
    #[inline(always)]
    pub fn prefetch(&self, block: usize) {
        const RUN: usize = BLOCK_SIDE as usize;
        let (column, row) = (block % BLOCKS_ACROSS as usize, block / BLOCKS_ACROSS as usize);
        if let Some(pixel) = self.rows[row * RUN + column % RUN].get((column | (RUN - 1)) * RUN) {
            prefetch(pixel);
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, pixel: Pixel) {
        self.rows.iter_mut().for_each(|row| row.fill(pixel));
    }
}

#[cold]
fn write_ragged(row: &mut [Pixel], x: usize, run: [Pixel; BLOCK_SIDE as usize]) {
    row.iter_mut().skip(x).zip(run).for_each(|(pixel, new)| *pixel = new);
}

/// One entry for each picture; the usual single one needs no allocation.
pub type PerPicture<T> = SmallVec<[T; 1]>;

/// Calls `draw` on every tile, in parallel, with a window on that tile of each picture.
pub fn for_each_tile(
    size: IVec2,
    pictures: PerPicture<&mut [Pixel]>,
    draw: &(dyn Fn(Tile, &mut [Window]) + Sync),
) {
    split_rows(Tile { origin: IVec2::ZERO, size }, pictures, draw);
}

fn split_rows(
    area: Tile,
    mut top: PerPicture<&mut [Pixel]>,
    draw: &(dyn Fn(Tile, &mut [Window]) + Sync),
) {
    let width = area.size.x as usize;
    let Some((upper, lower)) = halve(area, 1) else {
        let mut windows: PerPicture<_> =
            top.into_iter().map(|band| Window::new(band, width)).collect();
        return split_columns(area, &mut windows, draw);
    };
    let middle = upper.size.y as usize * width;
    let bottom =
        top.iter_mut().map(|rows| rows.split_off_mut(middle..).unwrap_or_default()).collect();
    rayon::join(|| split_rows(upper, top, draw), || split_rows(lower, bottom, draw));
}

fn split_columns(area: Tile, windows: &mut [Window], draw: &(dyn Fn(Tile, &mut [Window]) + Sync)) {
    let Some((left, right)) = halve(area, 0) else {
        return draw(area, windows);
    };
    let mut others: PerPicture<_> =
        windows.iter_mut().map(|w| w.split_off(left.size.x as usize)).collect();
    rayon::join(|| split_columns(left, windows, draw), || split_columns(right, &mut others, draw));
}

/// Splits an area between two tiles, unless it is only one tile long on this axis.
fn halve(area: Tile, axis: usize) -> Option<(Tile, Tile)> {
    let middle = (area.size[axis] + TILE_SIDE - 1) / TILE_SIDE / 2 * TILE_SIDE;
    let (mut first, mut second) = (area, area);
    first.size[axis] = middle;
    second.origin[axis] += middle;
    second.size[axis] -= middle;
    (middle > 0).then_some((first, second))
}
