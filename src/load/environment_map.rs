//! Radiance and OpenEXR files as environment maps.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers};
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use super::files::Files;
use super::{LoadError, LoadErrorKind, guard};
use crate::scene::{Color, EnvironmentMap};

/// The most bytes of a file, and of all its channels once they are unpacked.
const MAX_BYTES: u64 = 2 << 30;
/// The widest map, at the usual 2:1.
const MAX_PIXELS: usize = (EnvironmentMap::MAX_SIDE as usize).pow(2) / 2;
const RADIANCE_SIGNATURES: [&[u8]; 2] = [b"#?RADIANCE", b"#?RGBE"];
const EXR_SIGNATURE: &[u8] = b"\x76\x2f\x31\x01";

fn load(files: &Files, path: &Path) -> Result<EnvironmentMap, LoadError> {
    let opened = files.open(path, MAX_BYTES)?;
    let decode = if RADIANCE_SIGNATURES.iter().any(|start| opened.start.starts_with(start)) {
        radiance
    } else if opened.start.starts_with(EXR_SIGNATURE) {
        open_exr
    } else {
        let cause =
            "is not a Radiance (.hdr) or OpenEXR (.exr) image, which an environment must be";
        return Err(LoadError::new(LoadErrorKind::Unsupported, path, cause));
    };
    let bytes = opened.read_all(path)?;
    let picture = guard::unless_it_panics(|| decode(&bytes, path))
        .unwrap_or_else(|| Err(undecodable(path, "it is damaged")))?;
    EnvironmentMap::new(picture.width as u32, picture.height as u32, picture.pixels)
        .map_err(|invalid| LoadError::invalid(path, invalid.reason))
}

struct Picture {
    width: usize,
    height: usize,
    pixels: Vec<Color>,
}

impl Picture {
    fn black(width: usize, height: usize, path: &Path) -> Result<Self, LoadError> {
        check_size(width, height, path)?;
        let pixels = bytemuck::allocation::try_zeroed_vec(width * height)
            .map_err(|()| too_large(width, height, path, "there is not enough memory"))?;
        Ok(Self { width, height, pixels })
    }
}

fn check_size(width: usize, height: usize, path: &Path) -> Result<(), LoadError> {
    let side = EnvironmentMap::MAX_SIDE as usize;
    if width.max(height) > side || width * height > MAX_PIXELS {
        let why = format!("the limits are {side} a side and {MAX_PIXELS} pixels");
        return Err(too_large(width, height, path, &why));
    }
    if width * height == 0 {
        return Err(LoadError::invalid(path, "has no pixels"));
    }
    Ok(())
}

fn too_large(width: usize, height: usize, path: &Path, why: &str) -> LoadError {
    LoadError::new(LoadErrorKind::TooLarge, path, format!("is {width}x{height}; {why}"))
}

fn undecodable(path: &Path, cause: impl Display) -> LoadError {
    LoadError::invalid(path, format!("cannot be decoded: {cause}"))
}

fn radiance(bytes: &[u8], path: &Path) -> Result<Picture, LoadError> {
    let failed = |error| match error {
        image::ImageError::IoError(_) => undecodable(path, "it is cut short"),
        other => undecodable(path, other),
    };
    // The strict decoder knows only one of the two signatures.
    let decoder = HdrDecoder::new_nonstrict(bytes).map_err(failed)?;
    let (width, height) = decoder.dimensions();
    let mut picture = Picture::black(width as usize, height as usize, path)?;
    decoder.read_image(bytemuck::cast_slice_mut(&mut picture.pixels)).map_err(failed)?;
    Ok(picture)
}

fn open_exr(bytes: &[u8], path: &Path) -> Result<Picture, LoadError> {
    let failed = |error| undecodable(path, error);
    let headers = MetaData::read_from_buffered(bytes, false).map_err(failed)?.headers;
    let mut unpacked = 0;
    for header in &headers {
        let (width, height) = header.layer_size.into();
        check_size(width, height, path)?;
        unpacked += (width * height) as u64 * header.channels.bytes_per_pixel as u64;
        if unpacked > MAX_BYTES {
            let why = format!("its channels unpack to more than {} MiB", MAX_BYTES >> 20);
            return Err(too_large(width, height, path, &why));
        }
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().rgba_channels(
        |size, _| Picture::black(size.width(), size.height(), path),
        |picture: &mut Result<Picture, _>, at, (r, g, b, _): (f32, f32, f32, f32)| {
            if let Ok(picture) = picture {
                picture.pixels[at.y() * picture.width + at.x()] = Color::new(r, g, b);
            }
        },
    );
    let image = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes));
    image.map_err(failed)?.layer_data.channel_data.pixels
}

/// The maps that have been read.
#[derive(Default)]
pub(super) struct Skies(Mutex<HashMap<PathBuf, Arc<EnvironmentMap>>>);

impl Skies {
    pub fn get(&self, files: &Files, path: &Path) -> Result<Arc<EnvironmentMap>, LoadError> {
        // Not held while loading: a thread that waits for rayon may start a job that comes here.
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(map) = known().get(path) {
            return Ok(Arc::clone(map));
        }
        let map = Arc::new(load(files, path)?);
        known().insert(path.to_owned(), Arc::clone(&map));
        Ok(map)
    }
}
