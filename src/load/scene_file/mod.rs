//! Scene files: TOML text, then the tables as written, then a [`Scene`].
//!
//! `tables` and `values` say what may be written, and `build` with `environment`, `lights`,
//! `shaders`, `materials` and `objects` what it means. Ranges are checked by the scene's own types; `document`
//! traces their complaints back to the `source`, which is the text and any overrides.

mod advice;
mod build;
mod document;
mod environment;
mod lights;
mod materials;
mod objects;
mod outline;
#[cfg(feature = "schema")]
mod schema;
mod shaders;
mod source;
mod tables;
#[cfg(test)]
mod tests;
mod values;

use std::path::Path;

use super::{LoadError, Loader, ModelCamera};
use crate::scene::Scene;
use document::Document;
use source::Source;
use tables::SceneFile;

#[cfg(feature = "schema")]
pub use schema::scene_schema;

pub(super) fn load(path: &Path, loader: &mut Loader) -> Result<Scene, LoadError> {
    let (text, overrides) = (loader.read_text(path)?, loader.options.overrides.clone());
    let document = Document::parse(Source::file(path, &text, &overrides))?;
    build::scene(&tables(&document)?, &document.root(), None, loader)
}

/// The scene that the overrides make of one whose only object is the model at `path`.
pub(super) fn around_model(
    path: &Path,
    loader: &mut Loader,
) -> Result<(Scene, Vec<ModelCamera>), LoadError> {
    let overrides = loader.options.overrides.clone();
    let document = Document::parse(Source::implied(path, "[[objects]]", &overrides))?;
    let file = tables(&document)?;
    let mut scene = build::scene(&file, &document.root(), Some(path), loader)?;
    let model = loader.creased_model(path, file.objects.first().and_then(|it| it.crease_angle))?;
    if file.camera.up.is_none() {
        scene.camera.up = model.up;
    }
    if file.render.shading.is_none() {
        scene.shading = model.shading;
    }
    Ok((scene, model.cameras.clone()))
}

fn tables(document: &Document) -> Result<SceneFile, LoadError> {
    outline::check(&document.root())?;
    document.deserialize()
}
