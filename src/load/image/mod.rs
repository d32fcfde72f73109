//! Image files as textures.

pub(super) mod environment_map;
pub(super) mod radiance;
pub(super) mod relief;
pub(super) mod textures;

use std::io::Cursor;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use glam::Vec4;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::files::{Files, Source};
use super::limits::allowance::Allowance;
use super::limits::guard;
use super::{LoadError, LoadErrorKind, Warning};
use crate::scene::{Color, Gamma, Texture};
use radiance::{too_large, undecodable};

/// The most bytes of an image, in its file or decoded: the largest texture in 8-bit RGBA.
const MAX_BYTES: u64 = 4 * (Texture::MAX_SIDE as u64).pow(2);
/// Eight of the largest textures, or 128 of 4096x4096.
const MAX_TEXELS: u64 = 1 << 31;
const KTX2_SIGNATURE: &[u8] = b"\xabKTX 20\xbb";

/// What the images of one load may take, and which of them had to give way.
pub(super) struct Budget {
    /// Counts every image, whether in a file, embedded or baked, before it is made.
    pub texels: Allowance,
    reduced: Mutex<Vec<Warning>>,
}

impl Budget {
    pub fn new() -> Self {
        Self {
            texels: Allowance::new(MAX_TEXELS, "texels of all images"),
            reduced: Mutex::default(),
        }
    }

    /// In an order that does not depend on the threads.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.reduced.lock().unwrap_or_else(PoisonError::into_inner).clone();
        warnings.sort_by_cached_key(Warning::to_string);
        warnings.dedup();
        warnings
    }

    /// For an image that is about to be decoded into `bytes`.
    fn admit(&self, [width, height]: [usize; 2], bytes: u64, path: &Path) -> Result<(), LoadError> {
        let as_rgba = (width as u64).saturating_mul(height as u64).saturating_mul(4);
        if bytes.max(as_rgba) > MAX_BYTES {
            let why = format!("the limit is {} MiB decoded", MAX_BYTES >> 20);
            return Err(too_large(width, height, path, why));
        }
        let spent = self.texels.spend(width * height);
        spent.map_err(|overdrawn| too_large(width, height, path, format!("it {overdrawn}")))?;
        guard::afford(bytes + as_rgba, path)
    }

    /// Reduces an image that has too long a side.
    fn texture(&self, size: [usize; 2], rgba: Vec<u8>, path: &Path) -> Result<Texture, LoadError> {
        let factors = size.map(|side| side.div_ceil(Texture::MAX_SIDE as usize).max(1));
        let [width, height] = [0, 1].map(|axis| size[axis].div_ceil(factors[axis]));
        let rgba = if factors == [1, 1] {
            rgba
        } else {
            let ([full_width, full_height], side) = (size, Texture::MAX_SIDE);
            let cause = format!(
                "an image of {full_width}x{full_height} is reduced to {width}x{height}, since the limit is {side} a side"
            );
            self.reduced
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(Warning::new(path, cause));
            reduced(&rgba, size, [width, height])
        };
        Texture::new(width as u32, height as u32, rgba)
            .map_err(|error| LoadError::invalid(path, error))
    }
}

pub(super) fn load(files: &Files, path: &Path, budget: &Budget) -> Result<Texture, LoadError> {
    let mut opened = files.open(path, MAX_BYTES)?;
    if needs_all_at_once(&opened.start) {
        return decode(&opened.read_all(path)?, path, budget);
    }
    guarded(path, || common(&mut *opened.file, &opened.start, path, budget))
}

/// An image that is embedded in the file at `path`.
pub(super) fn decode(bytes: &[u8], path: &Path, budget: &Budget) -> Result<Texture, LoadError> {
    guarded(path, || match bytes {
        _ if bytes.starts_with(KTX2_SIGNATURE) => ktx2(bytes, path, budget),
        _ if radiance::is_recognised(bytes) => linear_light(bytes, path, budget),
        _ => common(&mut Cursor::new(bytes), bytes, path, budget),
    })
}

fn needs_all_at_once(start: &[u8]) -> bool {
    start.starts_with(KTX2_SIGNATURE) || radiance::is_recognised(start)
}

fn guarded(
    path: &Path,
    decode: impl FnOnce() -> Result<Texture, LoadError>,
) -> Result<Texture, LoadError> {
    guard::unless_it_panics(decode).unwrap_or_else(|| Err(undecodable(path, "it is damaged")))
}

fn common(
    mut source: &mut dyn Source,
    start: &[u8],
    path: &Path,
    budget: &Budget,
) -> Result<Texture, LoadError> {
    let format = format_of(start).ok_or_else(|| {
        let cause =
            "is not a PNG, JPEG, TGA, BMP, WebP, TIFF, GIF, KTX2, OpenEXR or Radiance image";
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
    let is_premultiplied = format == ImageFormat::Tiff && has_associated_alpha(&mut source);
    source.rewind().map_err(|error| LoadError::io(path, &error))?;

    let mut reader = ImageReader::with_format(source, format);
    let mut limits = Limits::default();
    limits.max_alloc = Some(MAX_BYTES);
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(failed)?;
    let size = <[u32; 2]>::from(decoder.dimensions()).map(|side| side as usize);
    budget.admit(size, decoder.total_bytes(), path)?;

    let mut rgba = DynamicImage::from_decoder(decoder).map_err(failed)?.into_rgba8().into_raw();
    // In these formats the fourth byte is often mere padding.
    if matches!(format, ImageFormat::Bmp | ImageFormat::Tga | ImageFormat::Tiff) && is_clear(&rgba)
    {
        rgba.iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = u8::MAX);
    } else if is_premultiplied {
        for [rgb @ .., alpha] in rgba.as_chunks_mut::<4>().0 {
            *rgb = rgb.map(|byte| (f32::from(byte) * 255.0 / f32::from(*alpha) + 0.5) as u8);
        }
    }
    budget.texture(size, rgba, path)
}

fn has_associated_alpha(source: impl Source) -> bool {
    const ASSOCIATED: u16 = 1;
    let decoder = tiff::decoder::Decoder::new(source);
    let extra = decoder.and_then(|mut it| it.get_tag_u16_vec(tiff::tags::Tag::ExtraSamples));
    extra.is_ok_and(|kinds| kinds.first() == Some(&ASSOCIATED))
}

/// Encoded for use as a colour, and as it is for use as a normal or another number.
fn linear_light(bytes: &[u8], path: &Path, budget: &Budget) -> Result<Texture, LoadError> {
    let admit =
        |width, height| budget.admit([width, height], 12 * width as u64 * height as u64, path);
    let picture = radiance::decode(bytes, path, &admit)?;
    let texture = |gamma: Gamma| {
        let alphas = picture.alphas.iter().copied().chain(std::iter::repeat(u8::MAX));
        let texels = picture.pixels.iter().zip(alphas).flat_map(|(&light, alpha)| {
            let light = light * 255.0 / f32::from(alpha.max(1));
            let [r, g, b] = light.to_array().map(|it| (gamma.encode(it) * 255.0 + 0.5) as u8);
            [r, g, b, alpha]
        });
        budget.texture([picture.width, picture.height], texels.collect(), path)
    };
    Ok(texture(Gamma::Srgb)?.with_values_of(texture(Gamma::None)?))
}

#[cfg(feature = "ktx2")]
fn ktx2(bytes: &[u8], path: &Path, budget: &Budget) -> Result<Texture, LoadError> {
    /// Where the header says how many bytes the largest level unpacks to.
    const UNPACKED_LENGTH: usize = 96;
    let word = |at: usize| bytes.get(at..)?.first_chunk().copied().map(u32::from_le_bytes);
    let fields = [20, 24, UNPACKED_LENGTH, UNPACKED_LENGTH + 4].map(word);
    let [Some(width), Some(height), Some(low), Some(high)] = fields else {
        return Err(undecodable(path, "it is cut short"));
    };
    let size = [width as usize, height as usize];
    budget.admit(size, u64::from(high) << 32 | u64::from(low), path)?;
    let failed = |_| undecodable(path, "it is damaged, or is KTX2 without Basis Universal data");
    let transcoder = basisu::Transcoder::new(bytes).map_err(failed)?;
    let rgba = transcoder.transcode(0, basisu::TargetFormat::Rgba32, basisu::DecodeFlags::NONE);
    budget.texture(size, rgba.map_err(failed)?, path)
}

#[cfg(not(feature = "ktx2"))]
fn ktx2(_: &[u8], path: &Path, _: &Budget) -> Result<Texture, LoadError> {
    let cause = "is KTX2, and this build lacks the `ktx2` feature";
    Err(LoadError::new(LoadErrorKind::Unsupported, path, cause))
}

/// Each new texel is the mean, in linear light, of those that it covers.
fn reduced(rgba: &[u8], from: [usize; 2], to: [usize; 2]) -> Vec<u8> {
    let light: [f32; 256] = std::array::from_fn(|byte| Gamma::Srgb.decode(byte as f32 / 255.0));
    let covered =
        |axis: usize, i: usize| i * from[axis] / to[axis]..(i + 1) * from[axis] / to[axis];
    let (texels, _) = rgba.as_chunks::<4>();
    let mean = |index: usize| {
        let (columns, rows) = (covered(0, index % to[0]), covered(1, index / to[0]));
        let count = (columns.len() * rows.len()) as f32;
        let texels = rows.flat_map(|y| &texels[y * from[0]..][columns.clone()]);
        let decode = |&[r, g, b, a]: &[u8; 4]| {
            Color::from([r, g, b].map(|it| light[usize::from(it)])).extend(a.into())
        };
        let mean = texels.map(decode).sum::<Vec4>() / count;
        (mean.truncate().map(|it| Gamma::Srgb.encode(it) * 255.0).extend(mean.w) + 0.5)
            .as_u8vec4()
            .to_array()
    };
    (0..to[0] * to[1]).flat_map(mean).collect()
}

/// Goes by content, since extensions lie.
fn format_of(start: &[u8]) -> Option<ImageFormat> {
    // TGA has no signature: its header has a colour-map flag, an image type and a depth.
    let is_tga = matches!(start, [_, 0 | 1, 1..=3 | 9..=11, ..])
        && matches!(start.get(16), Some(8 | 15 | 16 | 24 | 32));
    let signed = image::guess_format(start).ok().filter(ImageFormat::reading_enabled);
    signed.or(is_tga.then_some(ImageFormat::Tga))
}

/// How light a texel looks, from 0 to 1.
pub(super) fn brightness([r, g, b, _]: [u8; 4]) -> f32 {
    (0.2126 * f32::from(r) + 0.7152 * f32::from(g) + 0.0722 * f32::from(b)) / 255.0
}

/// A map of numbers, with each texel changed by itself.
pub(super) fn mapped(map: &Texture, change: impl Fn([u8; 4]) -> [u8; 4]) -> Texture {
    repainted(map, map.values().as_chunks().0.iter().copied().map(change).collect())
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
