//! Pixels to files: [`png()`] or [`PictureFormat`] for a picture, [`Animation`] for several,
//! [`depth_exr`] and [`ids_png`] for passes.

mod animation;
mod apng;
mod atomic;
mod deflate;
mod descriptor;
mod draft;
mod gif;
mod huffman;
mod palette;
mod passes;
mod picture;
mod png;
mod scanlines;
mod sequence;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::render::Frame;
pub use animation::{Animation, AnimationFormat};
pub use descriptor::descriptor;
pub use draft::discard_unfinished;
pub use passes::{depth_exr, ids_png};
pub use picture::PictureFormat;
use scanlines::{Layout, Raster};

/// How hard to work at making a file small. The pixels are the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// Quick, and reasonably small.
    #[default]
    Fast,
    /// Smaller, and many times slower.
    Best,
}

/// A file could not be written. Whatever had its name before is unchanged.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
#[non_exhaustive]
pub struct SaveError {
    /// The file.
    pub path: PathBuf,
    /// What the operating system answered.
    pub cause: io::Error,
}

/// Saves `frame` as a PNG file, whole or not at all, and creates the folders that lead to it.
///
/// A symbolic link is followed. A device, a named pipe or a [`descriptor()`] is written to directly.
pub fn png(
    frame: &Frame,
    path: impl AsRef<Path>,
    compression: Compression,
) -> Result<(), SaveError> {
    whole(path.as_ref(), |file| write_png(frame, file, compression))
}

/// Saves `bytes` in the way that [`png()`] saves a picture, for the files that go with one.
pub fn bytes(bytes: &[u8], path: impl AsRef<Path>) -> Result<(), SaveError> {
    whole(path.as_ref(), |file| file.write_all(bytes))
}

fn whole(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), SaveError> {
    atomic::write(path, fill).map_err(|cause| SaveError { path: path.to_owned(), cause })
}

/// Streams `frame` to `writer` as a PNG: RGB if the frame is opaque, and RGBA if not.
///
/// It runs in the caller's rayon pool, and gives the same bytes with any number of threads.
pub fn write_png(frame: &Frame, writer: impl Write, compression: Compression) -> io::Result<()> {
    let layout = if frame.is_opaque() { Layout::OpaqueRgba } else { Layout::Rgba };
    let raster =
        Raster { width: frame.width(), height: frame.height(), pixels: frame.pixels(), layout };
    png::encode(&raster, compression, writer)
}
