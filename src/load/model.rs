//! What a model file holds, whatever its format.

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
