//! What an encoder of animations is given.

use std::io;

use crate::render::Frame;

/// Frames that are drawn when they are asked for.
pub(super) struct Sequence<'a> {
    pub frames: u32,
    /// Frames a second.
    pub rate: f64,
    /// Draws the frame with the given index.
    pub draw: &'a mut dyn FnMut(u32, &mut Frame) -> io::Result<()>,
}
