//! Rows of pixels as PNG stores them: each byte less a prediction from its neighbours.

use std::ops::Range;

/// Rows are filtered in pieces of this many bytes, so that background can be skipped. It is a dozen
/// or so to a 1080p row, which follows an outline closely enough.
const BLOCK: usize = 512;

/// Pixels in memory, top row first.
pub(super) struct Raster<'a> {
    pub width: u32,
    pub height: u32,
    pub pixels: &'a [u8],
    pub layout: Layout,
}

/// What a pixel is in memory and in the file. All that the encoder knows of formats is here.
#[derive(Clone, Copy, Debug)]
pub(super) enum Layout {
    Rgba,
    /// RGBA in memory and RGB in the file.
    OpaqueRgba,
    /// A `u32` below 65536 in memory and 16-bit grey in the file.
    Grey16,
}

impl Layout {
    pub fn bit_depth_and_color_type(self) -> [u8; 2] {
        match self {
            Self::Rgba => [8, 6],
            Self::OpaqueRgba => [8, 2],
            Self::Grey16 => [16, 0],
        }
    }

    /// The bytes of a pixel in the file.
    fn pixel_size(self) -> usize {
        match self {
            Self::Rgba => 4,
            Self::OpaqueRgba => 3,
            Self::Grey16 => 2,
        }
    }

    fn pack(self, row: &[u8], packed: &mut [u8]) {
        match self {
            Self::Grey16 => {
                for (grey, &value) in packed.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
                    *grey = (u32::from_ne_bytes(value) as u16).to_be_bytes();
                }
            }
            Self::Rgba => packed.copy_from_slice(row),
            Self::OpaqueRgba => drop_alpha(row, packed),
        }
    }
}

fn drop_alpha(rgba: &[u8], rgb: &mut [u8]) {
    let (blocks, rest) = rgba.as_chunks::<32>();
    let (packed_blocks, packed_rest) = rgb.as_chunks_mut::<24>();
    for (packed, block) in packed_blocks.iter_mut().zip(blocks) {
        // Whole pixels are one move each, and the next one overwrites the alpha.
        (0..7).for_each(|i| packed[3 * i..][..4].copy_from_slice(&block[4 * i..][..4]));
        packed[21..].copy_from_slice(&block[28..31]);
    }
    for (packed, pixel) in packed_rest.chunks_exact_mut(3).zip(rest.chunks_exact(4)) {
        packed.copy_from_slice(&pixel[..3]);
    }
}

/// How a byte is predicted. The values are PNG's filter types.
#[derive(Clone, Copy)]
pub(super) enum Predictor {
    Left = 1,
    Above = 2,
    Paeth = 4,
}

impl Raster<'_> {
    /// The bytes of a row in the file, with the one that names its predictor.
    pub fn scanline_size(&self) -> usize {
        1 + self.width as usize * self.layout.pixel_size()
    }

    /// The scanlines of `rows`, ready to be deflated.
    pub fn scanlines(&self, rows: Range<usize>, predictor: Predictor) -> Vec<u8> {
        let (size, step) = (self.scanline_size(), self.layout.pixel_size());
        let stride = self.pixels.len() / self.height as usize;
        // Each packed row starts with the pixel of zeros that PNG imagines left of the picture.
        let pack = |y: usize, packed: &mut [u8]| {
            self.layout.pack(&self.pixels[y * stride..][..stride], &mut packed[step..]);
        };
        let (mut above, mut row) = (vec![0; step + size - 1], vec![0; step + size - 1]);
        if let Some(y) = rows.start.checked_sub(1) {
            pack(y, &mut above);
        }
        let mut scanlines = vec![0; rows.len() * size];
        for (y, scanline) in rows.zip(scanlines.chunks_exact_mut(size)) {
            pack(y, &mut row);
            scanline[0] = predictor as u8;
            for (out, x) in scanline[1..].chunks_mut(BLOCK).zip((0..).step_by(BLOCK)) {
                let [row, above] = [&row, &above].map(|row| &row[x..][..step + out.len()]);
                match predictor {
                    Predictor::Left => subtract(out, row, above, step, |left, _, _| left),
                    // Where nothing differs from the row above, the others predict exactly.
                    _ if row == above => {}
                    Predictor::Above => subtract(out, row, above, step, |_, above, _| above),
                    Predictor::Paeth => subtract(out, row, above, step, paeth),
                }
            }
            std::mem::swap(&mut above, &mut row);
        }
        scanlines
    }
}

/// Writes each byte of `row` less `predict(left, above, above_left)`.
fn subtract(
    out: &mut [u8],
    row: &[u8],
    above: &[u8],
    step: usize,
    predict: impl Fn(u8, u8, u8) -> u8,
) {
    let neighbours = row.iter().zip(&above[step..]).zip(above);
    for ((out, byte), ((&a, &b), &c)) in out.iter_mut().zip(&row[step..]).zip(neighbours) {
        *out = byte.wrapping_sub(predict(a, b, c));
    }
}

/// The neighbour nearest to `left + above - corner`, in byte arithmetic so that it vectorises.
fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let (to_left, to_above) = (above.abs_diff(corner), left.abs_diff(corner));
    let is_corner_between = (left < corner) != (above < corner);
    let to_corner = if is_corner_between { to_left.abs_diff(to_above) } else { u8::MAX };
    let nearer = if to_left <= to_above { left } else { above };
    if to_left.min(to_above) <= to_corner { nearer } else { corner }
}
