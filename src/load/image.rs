//! Image files as textures.

use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::allowance::Allowance;
use super::files::Files;
use super::{LoadError, LoadErrorKind};
use crate::scene::Texture;

/// The most bytes of an image, in its file or decoded: the largest texture in 8-bit RGBA.
const MAX_BYTES: u64 = 4 * (Texture::MAX_SIDE as u64).pow(2);

pub(super) fn load(files: &Files, path: &Path, texels: &Allowance) -> Result<Texture, LoadError> {
    let opened = files.open(path, MAX_BYTES)?;
    read(&mut BufReader::new(opened.file), &opened.start, path, texels)
}

/// An image that is embedded in the file at `path`.
pub(super) fn decode(bytes: &[u8], path: &Path, texels: &Allowance) -> Result<Texture, LoadError> {
    read(&mut Cursor::new(bytes), bytes, path, texels)
}

/// One type for both kinds of source, so that the decoders are compiled once.
trait Source: BufRead + Seek {}
impl<T: BufRead + Seek> Source for T {}

fn read(
    source: &mut dyn Source,
    start: &[u8],
    path: &Path,
    texels: &Allowance,
) -> Result<Texture, LoadError> {
    let format = format_of(start).ok_or_else(|| {
        let cause = "is not a PNG, JPEG, TGA, BMP, WebP or TIFF image";
        LoadError::new(LoadErrorKind::Unsupported, path, cause)
    })?;
    let failed = |error: ImageError| {
        let kind = match error {
            ImageError::Limits(_) => LoadErrorKind::TooLarge,
            ImageError::Unsupported(_) => LoadErrorKind::Unsupported,
            _ => LoadErrorKind::Invalid,
        };
        LoadError::new(kind, path, format!("cannot be decoded: {error}"))
    };

    let mut reader = ImageReader::with_format(source, format);
    let mut limits = Limits::default();
    limits.max_alloc = Some(MAX_BYTES);
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(failed)?;
    let (width, height) = decoder.dimensions();
    let too_large = |why: &str| {
        LoadError::new(LoadErrorKind::TooLarge, path, format!("is {width}x{height}; {why}"))
    };
    if width.max(height) > Texture::MAX_SIDE || decoder.total_bytes() > MAX_BYTES {
        let (side, size) = (Texture::MAX_SIDE, MAX_BYTES >> 20);
        return Err(too_large(&format!("the limits are {side} a side and {size} MiB decoded")));
    }
    let count = width as usize * height as usize;
    texels.spend(count).map_err(|overdrawn| too_large(&format!("it {overdrawn}")))?;
    // The decoder would abort the process where memory is refused, so ask first.
    let needed = decoder.total_bytes() as usize + 4 * count;
    Vec::<u8>::new().try_reserve(needed).map_err(|_| too_large("there is not enough memory"))?;

    let mut rgba = DynamicImage::from_decoder(decoder).map_err(failed)?.into_rgba8().into_raw();
    // In these formats the fourth byte is often mere padding.
    if matches!(format, ImageFormat::Bmp | ImageFormat::Tga | ImageFormat::Tiff) && is_clear(&rgba)
    {
        rgba.iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = u8::MAX);
    }
    Texture::new(width, height, rgba).map_err(|error| LoadError::invalid(path, error))
}

/// Goes by content, since extensions lie.
fn format_of(start: &[u8]) -> Option<ImageFormat> {
    // TGA has no signature: its header has a colour-map flag, an image type and a depth.
    let is_tga = matches!(start, [_, 0 | 1, 1..=3 | 9..=11, ..])
        && matches!(start.get(16), Some(8 | 15 | 16 | 24 | 32));
    let signed = image::guess_format(start).ok().filter(ImageFormat::reading_enabled);
    // Radiance files are for environments: eight bits would clip them.
    let signed = signed.filter(|&format| format != ImageFormat::Hdr);
    signed.or(is_tga.then_some(ImageFormat::Tga))
}

/// How light a texel looks, from 0 to 1.
pub(super) fn brightness([r, g, b, _]: [u8; 4]) -> f32 {
    (0.2126 * f32::from(r) + 0.7152 * f32::from(g) + 0.0722 * f32::from(b)) / 255.0
}

/// A mask that is painted in greys, as an opacity map.
pub(super) fn brightness_as_alpha(mask: &Texture) -> Texture {
    let texels = mask.pixels().as_chunks().0.iter();
    let alphas = texels.map(|&texel| (brightness(texel) * 255.0 + 0.5) as u8);
    repainted(mask, alphas.map(|alpha| [255, 255, 255, alpha]).collect())
}

/// A texture like `original`, given a new value for each of its texels.
pub(super) fn repainted(original: &Texture, texels: Vec<[u8; 4]>) -> Texture {
    Texture::new(original.width(), original.height(), texels.into_flattened())
        .expect("the size is that of a valid texture")
}

/// Whether alpha is 0 in every texel.
pub(super) fn is_clear(rgba: &[u8]) -> bool {
    rgba.as_chunks().0.iter().all(|&[_, _, _, alpha]| alpha == 0)
}
