//! Radiance and OpenEXR files, which hold linear light.

use std::fmt::Display;
use std::io::Cursor;
use std::path::Path;

use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel};
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use crate::load::limits::guard;
use crate::load::{LoadError, LoadErrorKind};
use crate::scene::Color;

/// The most bytes of a file, and of all its channels once they are unpacked.
pub(crate) const MAX_BYTES: u64 = 2 << 30;
const RADIANCE_SIGNATURES: [&[u8]; 2] = [b"#?RADIANCE", b"#?RGBE"];
const EXR_SIGNATURE: &[u8] = b"\x76\x2f\x31\x01";

/// Refuses a width and a height before anything is decoded.
type SizeCheck<'a> = &'a dyn Fn(usize, usize) -> Result<(), LoadError>;

pub(crate) struct Picture {
    pub width: usize,
    pub height: usize,
    /// Already multiplied by alpha.
    pub pixels: Vec<Color>,
    /// Empty if there is none.
    pub alphas: Vec<u8>,
}

pub(crate) fn is_recognised(start: &[u8]) -> bool {
    RADIANCE_SIGNATURES.iter().chain([&EXR_SIGNATURE]).any(|it| start.starts_with(it))
}

pub(crate) fn decode(bytes: &[u8], path: &Path, check: SizeCheck) -> Result<Picture, LoadError> {
    let decode = if bytes.starts_with(EXR_SIGNATURE) { open_exr } else { rgbe };
    let check = |width, height| match width * height {
        0 => Err(LoadError::invalid(path, "has no pixels")),
        count => check(width, height).and_then(|()| guard::afford(13 * count as u64, path)),
    };
    guard::unless_it_panics(|| decode(bytes, path, &check))
        .unwrap_or_else(|| Err(undecodable(path, "it is damaged")))
}

impl Picture {
    fn black(width: usize, height: usize, has_alpha: bool) -> Self {
        let alphas = vec![0; if has_alpha { width * height } else { 0 }];
        Self { width, height, pixels: bytemuck::zeroed_vec(width * height), alphas }
    }
}

pub(crate) fn too_large(width: usize, height: usize, path: &Path, why: impl Display) -> LoadError {
    LoadError::new(LoadErrorKind::TooLarge, path, format!("is {width}x{height}; {why}"))
}

pub(crate) fn undecodable(path: &Path, cause: impl Display) -> LoadError {
    LoadError::invalid(path, format!("cannot be decoded: {cause}"))
}

fn rgbe(bytes: &[u8], path: &Path, check: SizeCheck) -> Result<Picture, LoadError> {
    let failed = |error| match error {
        image::ImageError::IoError(_) => undecodable(path, "it is cut short"),
        other => undecodable(path, other),
    };
    // The strict decoder knows only one of the two signatures.
    let decoder = HdrDecoder::new_nonstrict(bytes).map_err(failed)?;
    let (width, height) = decoder.dimensions();
    check(width as usize, height as usize)?;
    let mut picture = Picture::black(width as usize, height as usize, false);
    decoder.read_image(bytemuck::cast_slice_mut(&mut picture.pixels)).map_err(failed)?;
    Ok(picture)
}

fn open_exr(bytes: &[u8], path: &Path, check: SizeCheck) -> Result<Picture, LoadError> {
    let failed = |error| undecodable(path, error);
    let headers = MetaData::read_from_buffered(bytes, false).map_err(failed)?.headers;
    let mut unpacked = 0;
    for header in &headers {
        let (width, height) = header.layer_size.into();
        check(width, height)?;
        unpacked += (width * height) as u64 * header.channels.bytes_per_pixel as u64;
        if unpacked > MAX_BYTES {
            let why = format!("its channels unpack to more than {} MiB", MAX_BYTES >> 20);
            return Err(too_large(width, height, path, why));
        }
    }
    let has =
        |name: &str| headers.iter().flat_map(|it| &it.channels.list).any(|it| it.name == *name);
    // Maps of one number, such as roughness, come as a lone Y or R.
    let (first, is_grey) = (if has("R") { "R" } else { "Y" }, !has("G") && !has("B"));
    let channels =
        exr::prelude::read().no_deep_data().largest_resolution_level().specific_channels();
    let channels =
        channels.required(first).optional("G", 0.0).optional("B", 0.0).optional("A", 1.0);
    let reader = channels.collect_pixels(
        |size, _| Picture::black(size.width(), size.height(), has("A")),
        move |picture: &mut Picture, at, (r, g, b, a): (f32, f32, f32, f32)| {
            let index = at.y() * picture.width + at.x();
            picture.pixels[index] = if is_grey { Color::splat(r) } else { Color::new(r, g, b) };
            if let Some(alpha) = picture.alphas.get_mut(index) {
                *alpha = (a * 255.0 + 0.5) as u8;
            }
        },
    );
    let image = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes));
    Ok(image.map_err(failed)?.layer_data.channel_data.pixels)
}
