//! Shares pictures among threads, one tile each, with no lock and no copy.

use glam::IVec2;
use smallvec::SmallVec;

use super::error::RenderError;
use super::tile::{BLOCK_SIDE, BLOCKS_ACROSS, TILE_SIDE, Tile};
use crate::simd::{LANES, prefetch};

/// Four bytes: a colour, a depth, an id, or one coordinate of a normal.
pub type Word = [u8; 4];

const SIDE: usize = TILE_SIDE as usize;
const RUN: usize = BLOCK_SIDE as usize;

/// Zeroed memory, which the system provides page by page as the threads first write to it.
pub fn allocate<T: bytemuck::Zeroable>(width: u32, height: u32) -> Result<Vec<T>, RenderError> {
    bytemuck::try_zeroed_vec(width as usize * height as usize)
        .map_err(|()| RenderError::OutOfMemory { width, height })
}

/// Whole rows of pixels.
pub struct Picture<'a> {
    words: &'a mut [Word],
    words_per_pixel: usize,
}

impl<'a> Picture<'a> {
    pub fn new<T: bytemuck::Pod>(pixels: &'a mut [T]) -> Self {
        let words_per_pixel = size_of::<T>() / size_of::<Word>();
        Self { words: bytemuck::cast_slice_mut(pixels), words_per_pixel }
    }

    /// Keeps the first `count` pixels and returns the others.
    fn split_off(&mut self, count: usize) -> Self {
        let words = self.words.split_off_mut(count * self.words_per_pixel..).unwrap_or_default();
        Self { words, ..*self }
    }
}

/// A rectangle of a picture, at most one tile high. Rows below the picture are empty.
pub struct Window<'a> {
    rows: [&'a mut [Word]; SIDE],
    pub words_per_pixel: usize,
}

impl<'a> Window<'a> {
    pub fn new(Picture { words, words_per_pixel }: Picture<'a>, width: usize) -> Self {
        let mut rows = words.chunks_mut(width * words_per_pixel);
        Self { rows: std::array::from_fn(|_| rows.next().unwrap_or_default()), words_per_pixel }
    }

    /// Keeps the columns left of `x` and returns the others.
    fn split_off(&mut self, x: usize) -> Self {
        let (mut others, x) = (
            Self { rows: [(); SIDE].map(|()| Default::default()), ..*self },
            x * self.words_per_pixel,
        );
        for (row, other) in self.rows.iter_mut().zip(&mut others.rows) {
            *other = row.split_off_mut(x..).unwrap_or_default();
        }
        others
    }

    /// Writes as much of a block as is on the picture, whose pixels have `WORDS` words.
    #[inline(always)]
    pub fn write<const WORDS: usize>(&mut self, block: usize, pixels: [[Word; WORDS]; LANES]) {
        let (column, row) = (block % BLOCKS_ACROSS as usize, block / BLOCKS_ACROSS as usize);
        let (rows, _) = self.rows.as_chunks_mut::<RUN>();
        for (row, run) in rows[row].iter_mut().zip(pixels.as_chunks::<RUN>().0) {
            let (row, _) = row.as_chunks_mut::<WORDS>();
            match row.as_chunks_mut::<RUN>().0.get_mut(column) {
                Some(whole) => *whole = *run,
                None => write_ragged(row, column * RUN, *run),
            }
        }
    }

    /// Writes every block, a row of pixels at a time, as the memory likes it.
    pub fn write_all(&mut self, blocks: &[[[Word; RUN]; RUN]]) {
        for (rows, blocks) in self.rows.chunks_mut(RUN).zip(blocks.chunks(BLOCKS_ACROSS as usize)) {
            for (y, row) in rows.iter_mut().enumerate().take(RUN) {
                let (runs, rest) = row.as_chunks_mut::<RUN>();
                runs.iter_mut().zip(blocks).for_each(|(run, block)| *run = block[y]);
                if let Some(block) = blocks.get(runs.len()) {
                    write_ragged(rest, 0, block[y]);
                }
            }
        }
    }

    /// Writes one pixel, which has to be on the picture.
    #[inline(always)]
    pub fn put<const WORDS: usize>(&mut self, x: usize, y: usize, pixel: [Word; WORDS]) {
        self.rows[y].as_chunks_mut().0[x] = pixel;
    }

    /// Starts fetching memory that a block will be written to. Four blocks side by side share four
    /// cache lines, so each asks for one.
    #[inline(always)]
    pub fn prefetch(&self, block: usize) {
        let (column, row) = (block % BLOCKS_ACROSS as usize, block / BLOCKS_ACROSS as usize);
        if let Some(pixel) = self.rows[row * RUN + column % RUN].get((column | (RUN - 1)) * RUN) {
            prefetch(pixel);
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, word: Word) {
        self.rows.iter_mut().for_each(|row| row.fill(word));
    }
}

#[cold]
fn write_ragged<T>(row: &mut [T], x: usize, run: [T; RUN]) {
    row.iter_mut().skip(x).zip(run).for_each(|(pixel, new)| *pixel = new);
}

/// One entry for each picture; the usual single one needs no allocation.
pub type PerPicture<T> = SmallVec<[T; 1]>;

/// Calls `draw` on every tile, in parallel, with a window on that tile of each picture.
pub fn for_each_tile(
    size: IVec2,
    pictures: PerPicture<Picture>,
    draw: &(dyn Fn(Tile, &mut [Window]) + Sync),
) {
    split_rows(Tile { origin: IVec2::ZERO, size }, pictures, draw);
}

fn split_rows(
    area: Tile,
    mut top: PerPicture<Picture>,
    draw: &(dyn Fn(Tile, &mut [Window]) + Sync),
) {
    let width = area.size.x as usize;
    let Some((upper, lower)) = halve(area, 1) else {
        let mut windows: PerPicture<_> =
            top.into_iter().map(|band| Window::new(band, width)).collect();
        return split_columns(area, &mut windows, draw);
    };
    let middle = upper.size.y as usize * width;
    let bottom = top.iter_mut().map(|rows| rows.split_off(middle)).collect();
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
