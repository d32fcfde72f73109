//! The state of one load: files already read, and what there is to say about them.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::files::Files;
use super::model::Format;
use super::textures::Textures;
use super::{
    LoadError, LoadErrorKind, LoadOptions, Model, Warning, gltf, locate, obj, ply, recognise, stl,
};
use crate::scene::Texture;

/// Loads each model and texture once, however often and by whatever path it is named.
pub(crate) struct Loader {
    pub options: LoadOptions,
    pub(super) files: Arc<Files>,
    pub(super) textures: Arc<Textures>,
    models: HashMap<ModelIdentity, Outcome>,
    warnings: Vec<Warning>,
}

/// A canonical path, and the bits of a crease angle.
type ModelIdentity = (PathBuf, Option<u32>);

/// What came of reading a model.
struct Outcome {
    model: Result<Arc<Model>, LoadError>,
    /// Held back until the model is asked for, so that their order does not depend on the threads.
    warnings: Vec<Warning>,
}

impl Loader {
    pub fn new(options: &LoadOptions) -> Self {
        let files = Files::new(options.root.clone());
        Self::sharing(options.clone(), files.into(), Textures::new().into())
    }

    fn sharing(options: LoadOptions, files: Arc<Files>, textures: Arc<Textures>) -> Self {
        Self { options, files, textures, models: HashMap::new(), warnings: Vec::new() }
    }

    /// Whether `path` is named like a model file.
    pub fn is_model(path: &Path) -> bool {
        Format::of(path).is_some()
    }

    pub fn model(&mut self, path: &Path) -> Result<Arc<Model>, LoadError> {
        self.creased_model(path, None)
    }

    /// Like [`Self::model`], with a crease angle for the case that the options have none.
    pub fn creased_model(
        &mut self,
        path: &Path,
        angle: Option<f32>,
    ) -> Result<Arc<Model>, LoadError> {
        let identity = self.identify_model(path, angle)?;
        let known = self.models.remove(&identity);
        let mut outcome = known.unwrap_or_else(|| self.read_model(path, angle));
        self.warnings.append(&mut outcome.warnings);
        self.models.entry(identity).or_insert(outcome).model.clone()
    }

    fn identify_model(&self, path: &Path, angle: Option<f32>) -> Result<ModelIdentity, LoadError> {
        Ok((self.files.identify(path)?, self.options.crease_angle.or(angle).map(f32::to_bits)))
    }

    /// Has a loader of its own read the model, so that several can be read at once.
    fn read_model(&self, path: &Path, angle: Option<f32>) -> Outcome {
        let crease_angle = self.options.crease_angle.or(angle);
        let options = LoadOptions { crease_angle, ..self.options.clone() };
        let mut own = Self::sharing(options, Arc::clone(&self.files), Arc::clone(&self.textures));
        let model = recognise::format(&self.files, path).and_then(|format| match format {
            Format::Gltf => gltf::load(&mut own, path),
            Format::Obj => obj::load(&mut own, path),
            Format::Ply => ply::load(&mut own, path),
            Format::Stl => stl::load(&mut own, path),
        });
        Outcome { model: model.map(Arc::new), warnings: own.warnings }
    }

    pub fn texture(&self, path: &Path) -> Result<Arc<Texture>, LoadError> {
        self.textures.get(&self.files, path)
    }

    /// Decodes images side by side, so that [`Self::texture`] has them ready.
    pub fn preload_textures<'a>(&self, paths: impl Iterator<Item = &'a Path>) {
        let distinct = first_of_each(paths, |path| self.files.identify(path));
        distinct.par_iter().with_max_len(1).for_each(|(_, path)| _ = self.texture(path));
    }

    /// Reads models, each with its crease angle, and images side by side. Any fault is reported
    /// when the file is asked for.
    pub fn preload(&mut self, models: &[(PathBuf, Option<f32>)], images: &[PathBuf]) {
        let distinct = first_of_each(models, |(path, angle)| self.identify_model(path, *angle));
        let jobs = distinct.into_par_iter().with_max_len(1);
        let read = jobs.map(|(identity, (path, angle))| (identity, self.read_model(path, *angle)));
        let (outcomes, ()) = rayon::join(
            || read.collect::<Vec<_>>(),
            || self.preload_textures(images.iter().map(PathBuf::as_path)),
        );
        self.models.extend(outcomes);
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
        (self.warnings, self.files.wanted())
    }
}

/// The first item of each identity, in order, less those that have none.
fn first_of_each<T: Copy, I: Clone + Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    identify: impl Fn(T) -> Result<I, LoadError>,
) -> Vec<(I, T)> {
    let mut seen = HashSet::new();
    let identified = items.into_iter().filter_map(|item| Some((identify(item).ok()?, item)));
    identified.filter(|(identity, _)| seen.insert(identity.clone())).collect()
}
