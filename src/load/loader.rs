//! The state of one load: files already read, and what there is to say about them.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::files::Files;
use super::files::locate;
use super::image::environment_map::Skies;
use super::image::textures::Textures;
use super::{LoadError, LoadErrorKind, LoadOptions, Model, Warning};
use crate::scene::{EnvironmentMap, Part, Shape, Texture};

/// Loads each model and texture once, however often and by whatever path it is named.
#[derive(Clone)]
pub(crate) struct Loader {
    pub options: LoadOptions,
    pub(super) files: Arc<Files>,
    pub(super) textures: Arc<Textures>,
    pub(super) models: HashMap<ModelIdentity, Outcome>,
    pub(super) skies: Arc<Skies>,
    /// By their segments.
    pub(super) shapes: HashMap<(Shape, u32), Arc<[Part]>>,
    pub(super) warnings: Vec<Warning>,
}

/// A canonical path, the bits of a crease angle, and whether vertex colours are linear.
pub(super) type ModelIdentity = (PathBuf, Option<u32>, bool);

/// What came of reading a model.
#[derive(Clone)]
pub(super) struct Outcome {
    pub model: Result<Arc<Model>, LoadError>,
    /// Held back until the model is asked for, so that their order does not depend on the threads.
    pub warnings: Vec<Warning>,
}

impl Loader {
    pub fn new(options: &LoadOptions) -> Self {
        let files = Files::new(options);
        Self::sharing(options.clone(), files.into(), Textures::new().into())
    }

    pub(super) fn sharing(
        options: LoadOptions,
        files: Arc<Files>,
        textures: Arc<Textures>,
    ) -> Self {
        let (models, skies, shapes, warnings) = Default::default();
        Self { options, files, textures, models, skies, shapes, warnings }
    }

    pub fn texture(&self, path: &Path) -> Result<Arc<Texture>, LoadError> {
        self.textures.get(&self.files, path)
    }

    pub fn environment(&self, path: &Path) -> Result<Arc<EnvironmentMap>, LoadError> {
        self.skies.get(&self.files, path)
    }

    /// Decodes images side by side, so that [`Self::texture`] has them ready.
    pub fn preload_textures<'a>(&self, paths: impl Iterator<Item = &'a Path>) {
        let distinct = first_of_each(paths, |path| self.files.identify(path));
        distinct.par_iter().with_max_len(1).for_each(|(_, path)| _ = self.texture(path));
    }

    /// The path of the file that `naming_file` calls `name`. It need not exist.
    pub fn resolve(&self, naming_file: &Path, name: &str) -> PathBuf {
        locate::resolve(&self.files, naming_file, name)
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
    pub fn finish(&mut self) -> (Vec<Warning>, Vec<PathBuf>) {
        self.warnings.extend(self.textures.budget.warnings());
        (std::mem::take(&mut self.warnings), self.files.wanted())
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Loader").finish_non_exhaustive()
    }
}

/// The first item of each identity, in order, less those that have none.
pub(super) fn first_of_each<T: Copy, I: Clone + Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    identify: impl Fn(T) -> Result<I, LoadError>,
) -> Vec<(I, T)> {
    let mut seen = HashSet::new();
    let identified = items.into_iter().filter_map(|item| Some((identify(item).ok()?, item)));
    identified.filter(|(identity, _)| seen.insert(identity.clone())).collect()
}
