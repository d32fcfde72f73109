//! Scene files: TOML text, then the tables as written, then a [`Scene`].
//!
//! `tables` and `values` say what may be written, and `build` with `environment`, `lights`,
//! `shaders`, `materials` and `objects` what it means. Ranges are checked by the scene's own types; `document`
//! traces their complaints back to the `source`, which is the text and any overrides.

mod advice;
mod build;
mod camera;
mod colors;
mod document;
mod environment;
mod lights;
mod materials;
mod objects;
mod outline;
mod room;
#[cfg(feature = "schema")]
mod schema;
mod shaders;
mod source;
mod tables;
#[cfg(test)]
mod tests;
mod values;

use std::path::Path;
use std::sync::Arc;

use super::{LoadError, Loader, Model};
use crate::scene::Scene;
use document::Document;
use source::Source;
use tables::SceneFile;

#[cfg(feature = "schema")]
pub use schema::scene_schema;

pub(super) fn load(path: &Path, loader: &mut Loader) -> Result<Scene, LoadError> {
    let (text, overrides) = (loader.read_text(path)?, loader.options.overrides.clone());
    let files = Arc::clone(&loader.files);
    let document = Document::parse(Source::file(path, &text, &overrides, &files))?;
    build::scene(&tables(&document)?, &document.root(), None, loader)
}

/// The scene that the overrides make of one whose only object is the model at `path`.
pub(super) fn around_model(
    path: &Path,
    loader: &mut Loader,
) -> Result<(Scene, Arc<Model>), LoadError> {
    let (overrides, files) = (loader.options.overrides.clone(), Arc::clone(&loader.files));
    let document = Document::parse(Source::implied(path, "[[objects]]", &overrides, &files))?;
    let file = tables(&document)?;
    let mut scene = build::scene(&file, &document.root(), Some(path), loader)?;
    let reading = file.objects.first().map(objects::reading).unwrap_or_default();
    let model = loader.model_as(path, reading)?;
    loader.options.up = loader.options.up.or(file.camera.up.map(Into::into));
    if file.render.shading.is_none() {
        scene.shading = model.shading;
    }
    Ok((scene, model))
}

fn tables(document: &Document) -> Result<SceneFile, LoadError> {
    outline::check(&document.root())?;
    document.deserialize()
}
