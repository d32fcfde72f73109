//! Radiance and OpenEXR files as environment maps.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::radiance;
use crate::load::files::Files;
use crate::load::{LoadError, LoadErrorKind};
use crate::scene::EnvironmentMap;

/// The widest map, at the usual 2:1.
const MAX_PIXELS: usize = (EnvironmentMap::MAX_SIDE as usize).pow(2) / 2;

fn load(files: &Files, path: &Path) -> Result<EnvironmentMap, LoadError> {
    let opened = files.open(path, radiance::MAX_BYTES)?;
    if !radiance::is_recognised(&opened.start) {
        let cause =
            "is not a Radiance (.hdr) or OpenEXR (.exr) image, which an environment must be";
        return Err(LoadError::new(LoadErrorKind::Unsupported, path, cause));
    }
    let side = EnvironmentMap::MAX_SIDE as usize;
    let picture = radiance::decode(&opened.read_all(path)?, path, &|width, height| {
        let why = format!("the limits are {side} a side and {MAX_PIXELS} pixels");
        let fits = width.max(height) <= side && width * height <= MAX_PIXELS;
        fits.then_some(()).ok_or_else(|| radiance::too_large(width, height, path, why))
    })?;
    EnvironmentMap::new(picture.width as u32, picture.height as u32, picture.pixels)
        .map_err(|invalid| LoadError::invalid(path, invalid.reason))
}

/// The maps that have been read.
#[derive(Default)]
pub(crate) struct Skies(Mutex<HashMap<PathBuf, Arc<EnvironmentMap>>>);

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
