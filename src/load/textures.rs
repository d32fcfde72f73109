//! The images of one load, which all its models share.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::allowance::Allowance;
use super::files::Files;
use super::{LoadError, image};
use crate::scene::Texture;

/// Eight of the largest textures, or 128 of 4096x4096.
const MAX_TEXELS: u64 = 1 << 31;

type Decoded = Result<Arc<Texture>, LoadError>;

/// Decodes each image file once, for any number of threads.
pub(super) struct Textures {
    /// Counts every image, whether in a file, embedded or baked, before it is made.
    pub texels: Allowance,
    by_file: Mutex<HashMap<PathBuf, Arc<OnceLock<Decoded>>>>,
}

impl Textures {
    pub fn new() -> Self {
        let texels = Allowance::new(MAX_TEXELS, "texels of all images");
        Self { texels, by_file: Mutex::default() }
    }

    pub fn get(&self, files: &Files, path: &Path) -> Decoded {
        let identity = files.identify(path)?;
        let mut by_file = self.by_file.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(by_file.entry(identity).or_default());
        drop(by_file);
        // Waiting is safe: a decoder starts no rayon job that could come back for this cell.
        cell.get_or_init(|| image::load(files, path, &self.texels).map(Arc::new)).clone()
    }
}
