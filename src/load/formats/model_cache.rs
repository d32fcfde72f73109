//! Hands each model to the reader of its format, once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::{gltf, obj, ply, recognise, stl};
use crate::load::loader::{ModelIdentity, Outcome, first_of_each};
use crate::load::model::Format;
use crate::load::options::Reading;
use crate::load::{LoadError, LoadOptions, Loader, Model};

impl Loader {
    /// Whether `path` is named like a model file.
    pub fn is_model(path: &Path) -> bool {
        Format::of(path).is_some()
    }

    pub fn model(&mut self, path: &Path) -> Result<Arc<Model>, LoadError> {
        self.model_as(path, Reading::default())
    }

    /// Like [`Self::model`], read as an object asks.
    pub fn model_as(&mut self, path: &Path, reading: Reading) -> Result<Arc<Model>, LoadError> {
        let identity = self.identify_model(path, reading)?;
        let known = self.models.remove(&identity);
        let mut outcome = known.unwrap_or_else(|| self.read_model(path, reading));
        self.warnings.append(&mut outcome.warnings);
        self.models.entry(identity).or_insert(outcome).model.clone()
    }

    fn identify_model(&self, path: &Path, reading: Reading) -> Result<ModelIdentity, LoadError> {
        let LoadOptions { crease_angle, linear_colors, .. } = self.options_for(reading);
        Ok((self.files.identify(path)?, crease_angle.map(f32::to_bits), linear_colors))
    }

    fn options_for(&self, reading: Reading) -> LoadOptions {
        LoadOptions {
            crease_angle: self.options.crease_angle.or(reading.crease_angle),
            linear_colors: reading.linear_colors.unwrap_or(self.options.linear_colors),
            ..self.options.clone()
        }
    }

    /// Has a loader of its own read the model, so that several can be read at once.
    fn read_model(&self, path: &Path, reading: Reading) -> Outcome {
        let options = self.options_for(reading);
        let mut own = Self::sharing(options, Arc::clone(&self.files), Arc::clone(&self.textures));
        let model = recognise::format(&self.files, path).and_then(|format| match format {
            Format::Gltf => gltf::load(&mut own, path),
            Format::Obj => obj::load(&mut own, path),
            Format::Ply => ply::load(&mut own, path),
            Format::Stl => stl::load(&mut own, path),
            #[cfg(feature = "fbx")]
            Format::Fbx => super::fbx::load(&mut own, path),
            #[cfg(not(feature = "fbx"))]
            Format::Fbx => Err(recognise::needs_feature(path, "an FBX file", "fbx")),
            #[cfg(feature = "3mf")]
            Format::ThreeMf => super::three_mf::load(&mut own, path),
            #[cfg(not(feature = "3mf"))]
            Format::ThreeMf => Err(recognise::needs_feature(path, "a 3MF file", "3mf")),
        });
        Outcome { model: model.map(Arc::new), warnings: own.warnings }
    }

    /// Reads models and images side by side. Any fault is reported
    /// when the file is asked for.
    pub fn preload(&mut self, models: &[(PathBuf, Reading)], images: &[PathBuf]) {
        let mut distinct =
            first_of_each(models, |(path, reading)| self.identify_model(path, *reading));
        distinct.retain(|(identity, _)| !self.models.contains_key(identity));
        let jobs = distinct.into_par_iter().with_max_len(1);
        let read =
            jobs.map(|(identity, (path, reading))| (identity, self.read_model(path, *reading)));
        let (outcomes, ()) = rayon::join(
            || read.collect::<Vec<_>>(),
            || self.preload_textures(images.iter().map(PathBuf::as_path)),
        );
        self.models.extend(outcomes);
    }
}
