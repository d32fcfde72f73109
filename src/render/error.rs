//! Why a scene could not be rendered.

use crate::scene::InvalidScene;

/// Why a scene could not be rendered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// A value in the scene or the look makes no sense.
    #[error(transparent)]
    Invalid(#[from] InvalidScene),
    /// The system refused the memory for the pixels, or for a shadow map.
    #[error("there is not enough memory for a picture of {width}x{height} pixels")]
    OutOfMemory {
        /// The picture's width.
        width: u32,
        /// The picture's height.
        height: u32,
    },
}
