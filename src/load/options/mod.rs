//! Choices about how files are read.

pub(super) mod listings;
pub(super) mod memory;
pub(super) mod overrides;

use std::path::PathBuf;

use glam::DVec3;

use super::{Listings, MemoryFiles, Override};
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
    /// How the vertex colours of OBJ, PLY and STL files are decoded.
    pub gamma: Gamma,
    /// Takes those vertex colours as linear light whatever the gamma, unless an object says otherwise.
    pub linear_colors: bool,
    /// The direction that is up in a bare model, in place of its format's custom and of any guess.
    pub up: Option<DVec3>,
    /// Divides an OBJ model into parts by its `o` and `g` statements too, and not only by material.
    pub split_groups: bool,
    /// Files that are read from memory.
    pub memory: MemoryFiles,
    /// Spares many loads from one folder listing it again and again.
    pub listings: Option<Listings>,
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

impl LoadOptions {
    pub(super) fn color_gamma(&self) -> Gamma {
        if self.linear_colors { Gamma::None } else { self.gamma }
    }
}

/// What an object may say about how its model is read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    /// For the case that the options have none.
    pub crease_angle: Option<f32>,
    pub linear_colors: Option<bool>,
}
