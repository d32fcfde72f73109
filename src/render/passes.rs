//! Pictures of numbers, for datasets and compositing.

use std::fmt;

use super::RenderError;
use super::canvas::Pixel;

/// One value for each pixel, taken at its centre and never blended across an edge.
#[derive(Clone, PartialEq)]
pub struct Buffer<T> {
    width: u32,
    height: u32,
    values: Vec<T>,
}

impl<T: Copy> Buffer<T> {
    /// Width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Row after row, the top one first.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// One value, or `None` outside the picture.
    pub fn get(&self, x: u32, y: u32) -> Option<T> {
        let index = y as usize * self.width as usize + x as usize;
        (x < self.width && y < self.height).then(|| self.values[index])
    }
}

impl<T: bytemuck::Pod> Buffer<T> {
    pub(super) fn new(width: u32, height: u32) -> Result<Self, RenderError> {
        Ok(Self { width, height, values: super::frame::allocate(width, height)? })
    }

    pub(super) fn pixels_mut(&mut self) -> &mut [Pixel] {
        bytemuck::cast_slice_mut(&mut self.values)
    }
}

impl<T> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Buffer({}x{})", self.width, self.height)
    }
}
