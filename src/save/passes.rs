//! Pictures of numbers to files.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use exr::block::writer::ChunksWriter;
use exr::block::{self, BlockIndex, UncompressedBlock};
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::Header;
use rayon::prelude::*;
use smallvec::smallvec;

use super::scanlines::{Layout, Raster};
use super::{Compression, SaveError, png, whole};
use crate::render::Buffer;

/// Bounds the memory that waits to be written. A block is 16 rows.
const BLOCKS_PER_THREAD: usize = 8;

/// Saves `depth` as an OpenEXR file with one channel of 32-bit floats, `Z`, whole or not at all.
pub fn depth_exr(depth: &Buffer<f32>, path: impl AsRef<Path>) -> Result<(), SaveError> {
    whole(path.as_ref(), |file| {
        let mut writer = BufWriter::new(file);
        write_exr(depth, &mut writer).map_err(|error| match error {
            exr::error::Error::Io(cause) => cause,
            other => io::Error::other(other),
        })?;
        writer.flush()
    })
}

/// Saves `ids` as a 16-bit grey PNG, whole or not at all. An id above 65535 is an error.
pub fn ids_png(
    ids: &Buffer<u32>,
    path: impl AsRef<Path>,
    compression: Compression,
) -> Result<(), SaveError> {
    whole(path.as_ref(), |file| {
        if let Some(id) = ids.values().iter().find(|&&id| id > u16::MAX.into()) {
            let cause = format!("the id {id} does not fit into 16 bits");
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        let (width, height, pixels) =
            (ids.width(), ids.height(), bytemuck::cast_slice(ids.values()));
        png::encode(&Raster { width, height, pixels, layout: Layout::Grey16 }, compression, file)
    })
}

/// Goes block by block, since the crate's own parallel writer would start a pool of its own.
fn write_exr(depth: &Buffer<f32>, writer: impl Write + Seek) -> exr::error::UnitResult {
    let (width, height) = (depth.width() as usize, depth.height() as usize);
    let channel = ChannelDescription::new("Z", SampleType::F32, true);
    let mut header = Header::new("depth".into(), (width, height), smallvec![channel])
        .with_encoding(
            exr::compression::Compression::ZIP16,
            BlockDescription::ScanLines,
            LineOrder::Increasing,
        );
    // Compositors look for a plain `Z`, outside any layer.
    header.own_attributes.layer_name = None;
    block::write(writer, smallvec![header], true, |meta, chunks| {
        let compress = |&(_, index): &(usize, BlockIndex)| {
            let rows = &depth.values()[index.pixel_position.y() * width..];
            let data = bytemuck::cast_slice(&rows[..index.pixel_size.area()]).to_vec();
            UncompressedBlock { index, data }.compress_to_chunk(&meta.headers)
        };
        let blocks: Vec<_> = block::enumerate_ordered_header_block_indices(&meta.headers).collect();
        for batch in blocks.chunks(BLOCKS_PER_THREAD * rayon::current_num_threads()) {
            let compressed: Vec<_> = batch.par_iter().map(compress).collect();
            for (&(number, _), chunk) in batch.iter().zip(compressed) {
                chunks.write_chunk(number, chunk?)?;
            }
        }
        Ok(())
    })
}
