//! The state of one load: files already read, and what there is to say about them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::files::Files;
use super::model::Format;
use super::{
    LoadError, LoadErrorKind, LoadOptions, Model, Warning, gltf, image, locate, obj, ply,
    recognise, stl,
};
use crate::scene::Texture;

/// Loads each model and texture once, however often and by whatever path it is named.
pub(crate) struct Loader {
    pub options: LoadOptions,
    pub(super) files: Files,
    /// By file, and by the bits of the crease angle.
    models: HashMap<(PathBuf, Option<u32>), Arc<Model>>,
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
        Format::of(path).is_some()
    }

    pub fn model(&mut self, path: &Path) -> Result<Arc<Model>, LoadError> {
        let identity = (self.files.identify(path)?, self.options.crease_angle.map(f32::to_bits));
        if let Some(model) = self.models.get(&identity) {
            return Ok(Arc::clone(model));
        }
        let model = Arc::new(match recognise::format(&self.files, path)? {
            Format::Gltf => gltf::load(self, path)?,
            Format::Obj => obj::load(self, path)?,
            Format::Ply => ply::load(self, path)?,
            Format::Stl => stl::load(self, path)?,
        });
        self.models.insert(identity, Arc::clone(&model));
        Ok(model)
    }

    /// Like [`Self::model`], with a crease angle for the case that the options have none.
    pub fn creased_model(
        &mut self,
        path: &Path,
        angle: Option<f32>,
    ) -> Result<Arc<Model>, LoadError> {
        let overriding = self.options.crease_angle;
        self.options.crease_angle = overriding.or(angle);
        let model = self.model(path);
        self.options.crease_angle = overriding;
        model
    }

    pub fn texture(&mut self, path: &Path) -> Result<Arc<Texture>, LoadError> {
        let entry = self.textures.entry(self.files.identify(path)?);
        entry.or_insert_with(|| image::load(&self.files, path).map(Arc::new)).clone()
    }

    /// Decodes images side by side, so that [`Self::texture`] has them ready.
    pub fn preload_textures<'a>(&mut self, paths: impl Iterator<Item = &'a Path>) {
        let new: HashMap<PathBuf, &Path> = paths
            .filter_map(|path| Some((self.files.identify(path).ok()?, path)))
            .filter(|(identity, _)| !self.textures.contains_key(identity))
            .collect();
        let load = |(identity, path)| (identity, image::load(&self.files, path).map(Arc::new));
        self.textures.par_extend(new.into_par_iter().map(load));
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

    /// Reports a file that a model can do without, at the place that names it. A breach of a limit
    /// or of the root folder stays an error.
    pub fn do_without(&mut self, error: LoadError, at: (&Path, usize)) -> Result<(), LoadError> {
        if matches!(error.kind(), LoadErrorKind::OutsideRoot | LoadErrorKind::TooLarge) {
            return Err(error);
        }
        self.warn(Warning::new(at.0, format!("{error}; going on without it")).at_line(at.1));
        Ok(())
    }

    /// The warnings, and every file that was read or looked for in vain.
    pub fn finish(self) -> (Vec<Warning>, Vec<PathBuf>) {
        (self.warnings, self.files.into_wanted())
    }
}
