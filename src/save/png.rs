//! A PNG encoder that works on strips of rows in parallel.
//!
//! Each strip is deflated by itself and padded to a whole byte, so that the strips join into one
//! valid zlib stream. Their height depends on the picture alone, and so do the file's bytes.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;
use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::crc32::crc32;
use zlib_rs::{Deflate, DeflateConfig, DeflateFlush};

use super::scanlines::{Predictor, Raster};
use super::{Compression, deflate};

pub(super) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// Deflate with a 32 KiB window.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty deflate block that is marked as the last.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];
const EMPTY_ADLER: u32 = 1;
/// Eight times deflate's window, so that starting afresh loses few matches.
const STRIP_SIZE: usize = 256 << 10;
/// Bounds the memory that waits to be written, yet keeps threads busy when strips differ in cost.
const STRIPS_PER_THREAD: usize = 16;

/// One way to compress a strip: a predictor, and a deflater.
type Recipe = (Predictor, fn(&[u8]) -> io::Result<Vec<u8>>);

impl Compression {
    /// Each strip tries all of these and keeps the smallest result.
    fn recipes(self) -> &'static [Recipe] {
        // Measured on three 1080p renders: after Paeth, looking for runs alone is 10 to 16%
        // smaller than zlib's level 2.
        const RUNS: Recipe = (Predictor::Paeth, |bytes| Ok(deflate::compress(bytes)));
        match self {
            Self::Fast => &[RUNS],
            Self::Best => &[
                RUNS,
                (Predictor::Left, deflate_thoroughly),
                (Predictor::Above, deflate_thoroughly),
                (Predictor::Paeth, deflate_thoroughly),
            ],
        }
    }
}

fn deflate_thoroughly(bytes: &[u8]) -> io::Result<Vec<u8>> {
    // Level 8 takes up to four times as long to save 6%. A negative window size asks for bare
    // deflate, with no zlib header.
    let config = DeflateConfig { level: 7, window_bits: -15, ..Default::default() };
    let mut deflate = Deflate::new_with_config(config);
    let mut deflated = vec![0; zlib_rs::compress_bound(bytes.len()) + 16];
    let status = deflate.compress(bytes, &mut deflated, DeflateFlush::SyncFlush);
    let size = deflate.total_out() as usize;
    if status.is_err() || size == deflated.len() {
        return Err(io::Error::other("compression failed"));
    }
    deflated.truncate(size);
    Ok(deflated)
}

pub(super) fn encode(
    raster: &Raster,
    compression: Compression,
    mut writer: impl Write,
) -> io::Result<()> {
    if raster.pixels.is_empty() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the picture has no pixels"));
    }
    let size = [raster.width, raster.height].map(u32::to_be_bytes);
    let format = raster.layout.bit_depth_and_color_type();
    let header = chunk(b"IHDR", &[size.as_flattened(), &format, &[0; 3]]);
    writer.write_all(&[SIGNATURE, &header, &chunk(b"IDAT", &[&ZLIB_HEADER])].concat())?;

    let height = raster.height as usize;
    let strip_height = STRIP_SIZE.div_ceil(raster.scanline_size());
    let strips: Vec<_> =
        (0..height).step_by(strip_height).map(|top| top..height.min(top + strip_height)).collect();
    let mut adler = EMPTY_ADLER;
    for batch in strips.chunks(STRIPS_PER_THREAD * rayon::current_num_threads()) {
        let compress = |rows| Strip::smallest(raster, rows, compression.recipes());
        let batch = batch.par_iter().with_max_len(1).map(compress);
        for strip in batch.collect::<io::Result<Vec<_>>>()? {
            adler = adler32_combine(adler, strip.adler, strip.inflated_size);
            writer.write_all(&strip.chunk)?;
        }
    }
    writer.write_all(&chunk(b"IDAT", &[&LAST_BLOCK, &adler.to_be_bytes()]))?;
    writer.write_all(&chunk(b"IEND", &[]))?;
    writer.flush()
}

/// Some rows of the picture as a finished IDAT chunk.
struct Strip {
    chunk: Vec<u8>,
    adler: u32,
    inflated_size: u64,
}

impl Strip {
    fn smallest(raster: &Raster, rows: &Range<usize>, recipes: &[Recipe]) -> io::Result<Self> {
        let first = Self::new(raster, rows, recipes[0])?;
        recipes[1..].iter().try_fold(first, |best, &recipe| {
            let next = Self::new(raster, rows, recipe)?;
            Ok(std::cmp::min_by_key(best, next, |strip| strip.chunk.len()))
        })
    }

    fn new(raster: &Raster, rows: &Range<usize>, recipe: Recipe) -> io::Result<Self> {
        let (predictor, deflate) = recipe;
        let scanlines = raster.scanlines(rows.clone(), predictor);
        Ok(Self {
            chunk: chunk(b"IDAT", &[&deflate(&scanlines)?]),
            adler: adler32(EMPTY_ADLER, &scanlines),
            inflated_size: scanlines.len() as u64,
        })
    }
}

pub(super) fn chunk(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let size: usize = parts.iter().map(|part| part.len()).sum();
    let mut chunk = Vec::with_capacity(size + 12);
    chunk.extend((size as u32).to_be_bytes());
    chunk.extend(kind);
    parts.iter().for_each(|part| chunk.extend_from_slice(part));
    chunk.extend(crc32(0, &chunk[4..]).to_be_bytes());
    chunk
}

#[cfg(test)]
mod tests {
    use super::super::scanlines::Layout;
    use super::*;

    /// Bands of noise and of gradients, so that every predictor wins somewhere.
    fn pixels(width: u32, height: u32) -> Vec<u8> {
        let byte = |i: u32| {
            let (x, y) = (i / 4 % width, i / 4 / width);
            let noise = |seed: u32| (seed.wrapping_mul(0x9e37_79b9) >> 7).wrapping_mul(seed) >> 13;
            [noise(i), noise(x), noise(y), x * y / 16][y as usize / 100 % 4] as u8
        };
        (0..width * height * 4).map(byte).collect()
    }

    fn encoded(raster: &Raster, compression: Compression, threads: usize) -> Vec<u8> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut file = Vec::new();
        pool.install(|| encode(raster, compression, &mut file)).unwrap();
        file
    }

    /// Reads a file with another implementation, which also checks both kinds of checksum.
    fn decoded(file: &[u8]) -> Vec<u8> {
        let mut options = png::DecodeOptions::default();
        options.set_ignore_checksums(false);
        let decoder = png::Decoder::new_with_options(io::Cursor::new(file), options);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut bytes).unwrap();
        reader.finish().unwrap();
        bytes
    }

    #[test]
    fn another_decoder_gets_the_pixels_back() {
        for (width, height) in [(1, 1), (1, 300), (32768, 3), (701, 403)] {
            let pixels = pixels(width, height);
            let rgb: Vec<u8> = pixels.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
            for (layout, wanted) in [(Layout::Rgba, &pixels), (Layout::OpaqueRgba, &rgb)] {
                for compression in [Compression::Fast, Compression::Best] {
                    let raster = Raster { width, height, pixels: &pixels, layout };
                    let found = decoded(&encoded(&raster, compression, 2));
                    assert!(found == *wanted, "{width}x{height} {layout:?} {compression:?}");
                }
            }
        }
    }

    #[test]
    fn the_bytes_do_not_depend_on_the_number_of_threads() {
        let (width, height) = (1200, 1000);
        let pixels = pixels(width, height);
        let raster = Raster { width, height, pixels: &pixels, layout: Layout::Rgba };
        let alone = encoded(&raster, Compression::Fast, 1);
        assert!(decoded(&alone) == pixels);
        assert!(alone == encoded(&raster, Compression::Fast, 5));
    }

    #[test]
    fn a_full_writer_and_an_empty_picture_are_errors() {
        let raster = Raster { width: 9, height: 9, pixels: &pixels(9, 9), layout: Layout::Rgba };
        assert!(encode(&raster, Compression::Fast, &mut [0; 60][..]).is_err());
        let empty = Raster { width: 0, height: 0, pixels: &[], ..raster };
        assert!(encode(&empty, Compression::Fast, io::sink()).is_err());
    }
}
