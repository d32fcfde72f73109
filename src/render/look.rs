//! Overrides for the way a whole scene is shaded.

use crate::scene::{InvalidScene, Shading, require_amount};

/// Overrides for the way a whole scene is shaded. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// Replaces the shading model of every object.
    pub shading: Option<Shading>,
    /// Replaces the shininess of every material.
    pub shininess: Option<f32>,
}

impl Look {
    pub(super) fn validate(&self) -> Result<(), InvalidScene> {
        require_amount(self.shininess.unwrap_or_default(), "shininess")
    }
}
