//! Choices about how files are read.

use std::path::PathBuf;

use super::Override;
use crate::scene::Gamma;

/// Choices about how files are read.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Where a model has no normals, edges that bend by this many degrees or more stay sharp.
    /// `None` follows the model's smoothing groups, and is 60 where it has none, or 30 for STL.
    /// An angle given here overrides those in a scene file.
    pub crease_angle: Option<f32>,
    /// Refuses every file outside this folder, also one that is reached through a symbolic link.
    pub root: Option<PathBuf>,
    /// How vertex colours that are written from 0 to 255 are decoded.
    pub gamma: Gamma,
    /// Adds the lights that glTF models bring along to the scene's, unless an object says
    /// `lights = false`.
    pub model_lights: bool,
    /// Values that replace or add to the scene file's, in order. They treat a bare model as a scene
    /// file whose only object it is.
    pub overrides: Vec<Override>,
    /// Keeps the models, textures and environment with the result, so that
    /// [`Loaded::reopen`](super::Loaded::reopen) need not read them again.
    pub keep_files: bool,
}
