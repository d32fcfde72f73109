//! What a model file holds, whatever its format.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use crate::scene::Part;

/// What a model file holds.
#[derive(Debug)]
pub(crate) struct Model {
    pub parts: Arc<[Part]>,
    /// The direction that is up by the format's custom.
    pub up: DVec3,
}

/// The formats of model files.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Obj,
    Ply,
    Stl,
}

impl Format {
    /// Goes by the extension, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "obj" => Some(Self::Obj),
            "ply" => Some(Self::Ply),
            "stl" => Some(Self::Stl),
            _ => None,
        }
    }
}
