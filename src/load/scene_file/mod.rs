//! Scene files: TOML text, then the tables as written, then a [`Scene`].
//!
//! `tables` and `values` say what may be written and `build` what it means. Ranges are checked by
//! the scene's own types; `document` traces their complaints back to the text.

mod advice;
mod build;
mod document;
mod tables;
#[cfg(test)]
mod tests;
mod values;

use std::path::Path;

use super::{LoadError, Loader};
use crate::scene::Scene;
use document::Document;

pub(super) fn load(path: &Path, loader: &mut Loader) -> Result<Scene, LoadError> {
    let text = loader.read_text(path)?;
    let document = Document::parse(path, &text)?;
    build::check_outline(&document.root())?;
    build::scene(&document.deserialize()?, &document.root(), loader)
}
