//! The images of one load, which all its models share.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::load::LoadError;
use crate::load::files::Files;
use crate::load::image;
use crate::scene::Texture;

type Decoded = Result<Arc<Texture>, LoadError>;

/// Decodes each image file once, for any number of threads.
pub(crate) struct Textures {
    pub budget: image::Budget,
    by_file: Mutex<HashMap<PathBuf, Arc<OnceLock<Decoded>>>>,
}

impl Textures {
    pub fn new() -> Self {
        Self { budget: image::Budget::new(), by_file: Mutex::default() }
    }

    pub fn get(&self, files: &Files, path: &Path) -> Decoded {
        let identity = files.identify(path)?;
        let mut by_file = self.by_file.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(by_file.entry(identity).or_default());
        drop(by_file);
        // Waiting is safe: a decoder starts no rayon job that could come back for this cell.
        cell.get_or_init(|| image::load(files, path, &self.budget).map(Arc::new)).clone()
    }
}
