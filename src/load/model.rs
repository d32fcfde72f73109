//! What a model file holds, whatever its format.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::LoadError;
use super::error::printable;
use crate::scene::{Camera, Light, Part, Shading};

/// What a model file holds.
#[derive(Debug)]
pub(crate) struct Model {
    pub parts: Arc<[Part]>,
    /// The direction that is up by the format's custom.
    pub up: DVec3,
    /// Whether the custom is one that many files do not follow.
    pub is_up_in_doubt: bool,
    /// The shading model that the format's materials are written for.
    pub shading: Shading,
    pub cameras: Vec<ModelCamera>,
    /// A fault in them matters only if they are asked for.
    pub lights: Result<Vec<Light>, LoadError>,
}

impl Model {
    pub fn new(parts: Arc<[Part]>, up: DVec3) -> Self {
        Self {
            parts,
            up,
            is_up_in_doubt: false,
            shading: Shading::default(),
            cameras: Vec::new(),
            lights: Ok(Vec::new()),
        }
    }
}

/// What an object that shows this file is called.
pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Names for the parts of one model, each of which comes only once.
#[derive(Default)]
pub(super) struct PartNames(HashMap<String, u32>);

impl PartNames {
    /// A name that comes again is `NAME (2)`, and so on.
    pub fn next(&mut self, name: &str) -> Arc<str> {
        let name = printable(name);
        match *self.0.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.into(),
            count => format!("{name} ({count})").into(),
        }
    }
}

/// A camera that a model file brings along.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelCamera {
    /// Its name; may be empty.
    pub name: String,
    /// The camera, in the model's coordinates.
    pub camera: Camera,
    /// The width over the height of the picture that it was set up for, if the file says.
    pub aspect: Option<f64>,
}

/// The formats of model files.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Fbx,
    Gltf,
    Obj,
    Ply,
    Stl,
    ThreeMf,
}

impl Format {
    /// Goes by the extension, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "3mf" => Some(Self::ThreeMf),
            "fbx" => Some(Self::Fbx),
            "gltf" | "glb" => Some(Self::Gltf),
            "obj" => Some(Self::Obj),
            "ply" => Some(Self::Ply),
            "stl" => Some(Self::Stl),
            _ => None,
        }
    }
}
