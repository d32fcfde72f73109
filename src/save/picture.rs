//! One picture, in a format of the caller's choice.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageError};

use super::{Compression, SaveError, whole, write_png};
use crate::render::Frame;

/// High enough that the edges of a model do not ring.
const JPEG_QUALITY: u8 = 92;
const MAX_JPEG_SIDE: u32 = 65535;
/// The format allows one more, which not every decoder does.
const MAX_WEBP_SIDE: u32 = 16383;

/// The kind of file that a [`Frame`] becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// PNG, as from [`png()`](super::png()).
    Png(Compression),
    /// JPEG of quality 92. A frame that is not opaque is refused.
    Jpeg,
    /// Lossless WebP, of at most 16383 pixels on a side.
    WebP,
}

impl PictureFormat {
    /// The usual extension, without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png(_) => "png",
            Self::Jpeg => "jpg",
            Self::WebP => "webp",
        }
    }

    /// Saves `frame` whole or not at all, as [`png()`](super::png()) does.
    pub fn save(self, frame: &Frame, path: impl AsRef<Path>) -> Result<(), SaveError> {
        whole(path.as_ref(), |file| self.write(frame, file))
    }

    /// Streams `frame` to `writer`.
    pub fn write(self, frame: &Frame, writer: impl Write) -> io::Result<()> {
        let (width, height) = (frame.width(), frame.height());
        match self {
            Self::Png(compression) => write_png(frame, writer, compression),
            Self::Jpeg if !frame.is_opaque() => Err(io::Error::new(
                ErrorKind::InvalidInput,
                "JPEG has no transparency; give the background a colour, or choose PNG or WebP",
            )),
            Self::Jpeg => encode(frame, writer, MAX_JPEG_SIDE, |writer, pixels, layout| {
                let mut encoder = JpegEncoder::new_with_quality(writer, JPEG_QUALITY);
                encoder.encode(pixels, width, height, layout)
            }),
            Self::WebP => encode(frame, writer, MAX_WEBP_SIDE, |writer, pixels, layout| {
                WebPEncoder::new_lossless(writer).encode(pixels, width, height, layout)
            }),
        }
    }
}

/// Hands `encoder` the pixels, without their alpha if the frame is opaque.
fn encode(
    frame: &Frame,
    writer: impl Write,
    max_side: u32,
    encoder: impl FnOnce(&mut dyn Write, &[u8], ExtendedColorType) -> Result<(), ImageError>,
) -> io::Result<()> {
    if ![frame.width(), frame.height()].iter().all(|side| (1..=max_side).contains(side)) {
        let cause = format!("this format takes 1 to {max_side} pixels on a side");
        return Err(io::Error::new(ErrorKind::InvalidInput, cause));
    }
    let mut writer = BufWriter::new(writer);
    let encoded = if frame.is_opaque() {
        let (pixels, mut rgb) = (frame.pixels().as_chunks::<4>().0, Vec::new());
        rgb.try_reserve_exact(3 * pixels.len())?;
        pixels.iter().for_each(|pixel| rgb.extend_from_slice(&pixel[..3]));
        encoder(&mut writer, &rgb, ExtendedColorType::Rgb8)
    } else {
        encoder(&mut writer, frame.pixels(), ExtendedColorType::Rgba8)
    };
    encoded.map_err(|error| match error {
        ImageError::IoError(cause) => cause,
        other => io::Error::other(other),
    })?;
    writer.flush()
}
