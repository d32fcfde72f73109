//! The state of one load: files already read, and what there is to say about them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::Files;
use super::{LoadError, LoadErrorKind, LoadOptions, Model, Warning, image, locate};
use crate::scene::Texture;

/// Loads each model and texture once, however often and by whatever path it is named.
pub(crate) struct Loader {
    pub options: LoadOptions,
    pub(super) files: Files,
    models: HashMap<PathBuf, Arc<Model>>,
    textures: HashMap<PathBuf, Result<Arc<Texture>, LoadError>>,
    warnings: Vec<Warning>,
}

impl Loader {
    pub fn new(options: &LoadOptions) -> Self {
        Self {
            options: options.clone(),
            files: Files::new(options.root.clone()),
            models: HashMap::new(),
            textures: HashMap::new(),
            warnings: Vec::new(),
        }
    }

    /// Whether `path` is named like a model file.
    pub fn is_model(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("obj"))
    }

    pub fn model(&mut self, path: &Path) -> Result<Arc<Model>, LoadError> {
        let identity = self.files.identify(path)?;
        let unsupported = || LoadError::new(LoadErrorKind::Unsupported, path, "unknown format");
        self.models.get(&identity).cloned().ok_or_else(unsupported)
    }

    pub fn texture(&mut self, path: &Path) -> Result<Arc<Texture>, LoadError> {
        let entry = self.textures.entry(self.files.identify(path)?);
        entry.or_insert_with(|| image::load(&self.files, path).map(Arc::new)).clone()
    }

    /// The path of the file that `naming_file` calls `name`. It need not exist.
    pub fn resolve(&self, naming_file: &Path, name: &str) -> PathBuf {
        locate::resolve(naming_file, name)
    }

    /// A file's text in any usual encoding, with every line ending in `\n`.
    pub fn read_text(&self, path: &Path) -> Result<String, LoadError> {
        self.files.read_text(path)
    }

    pub fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning);
    }

    /// The warnings, and every file that was read or looked for in vain.
    pub fn finish(self) -> (Vec<Warning>, Vec<PathBuf>) {
        (self.warnings, self.files.into_wanted())
    }
}
