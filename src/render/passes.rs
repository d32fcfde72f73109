//! Pictures of numbers, for datasets and compositing.

use std::fmt;

use glam::Vec3;

use super::canvas::{Picture, allocate};
use super::error::RenderError;
use super::frame::Frame;
use crate::scene::ImageSettings;

/// Something that a pixel can hold.
///
/// In all but the colour, it holds the nearest surface at its centre. That includes glass, but not
/// the ground, nor what a texture's alpha mostly clears away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// See [`Passes::color`].
    Color,
    /// See [`Passes::depth`].
    Depth,
    /// See [`Passes::normals`].
    Normals,
    /// See [`Passes::ids`].
    Ids,
}

/// The passes that were asked for.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Passes {
    /// The picture.
    pub color: Option<Frame>,
    /// The distance along the view axis in scene units, and infinity where nothing is.
    pub depth: Option<Buffer<f32>>,
    /// The unit shading normal in world space, and zero where nothing is.
    pub normals: Option<Buffer<Vec3>>,
    /// Each pixel's object or [part](crate::scene::Scene::ids_by), counted from 1 in the scene's order, and 0 where nothing is.
    pub ids: Option<Buffer<u32>>,
}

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

    /// Takes the [`values`](Self::values) without copying them.
    pub fn into_values(self) -> Vec<T> {
        self.values
    }

    /// One value, or `None` outside the picture.
    pub fn get(&self, x: u32, y: u32) -> Option<T> {
        let index = y as usize * self.width as usize + x as usize;
        (x < self.width && y < self.height).then(|| self.values[index])
    }
}

impl<T: bytemuck::Pod> Buffer<T> {
    pub(super) fn new(
        &ImageSettings { width, height, .. }: &ImageSettings,
    ) -> Result<Self, RenderError> {
        Ok(Self { width, height, values: allocate(width, height)? })
    }

    pub(super) fn picture(&mut self) -> Picture<'_> {
        Picture::new(&mut self.values)
    }
}

impl<T> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Buffer({}x{})", self.width, self.height)
    }
}
