//! A finished picture.

use std::fmt;

use super::RenderError;
use super::canvas::Pixel;
use crate::scene::{Background, ImageSettings};

/// A finished picture: 8-bit RGBA with straight alpha, the top row first.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Frame {
    width: u32,
    height: u32,
    is_opaque: bool,
    pixels: Vec<Pixel>,
}

impl Frame {
    /// Width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Whether the background was a colour, so that every alpha is 255.
    pub fn is_opaque(&self) -> bool {
        self.is_opaque
    }

    /// Four bytes a pixel, row after row with no padding.
    pub fn pixels(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    /// Takes the bytes of [`pixels`](Self::pixels) without copying them.
    pub fn into_pixels(self) -> Vec<u8> {
        self.pixels.into_flattened()
    }

    /// One pixel, or `None` outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        let index = y as usize * self.width as usize + x as usize;
        (x < self.width && y < self.height).then(|| self.pixels[index])
    }

    /// Makes room for a picture, whose every pixel the caller has to write.
    pub(super) fn reshape(&mut self, image: &ImageSettings) -> Result<&mut [Pixel], RenderError> {
        let ImageSettings { width, height, .. } = *image;
        let count = width as usize * height as usize;
        if self.pixels.len() != count {
            *self = Self::default();
            self.pixels = bytemuck::try_zeroed_vec(count)
                .map_err(|()| RenderError::OutOfMemory { width, height })?;
        }
        (self.width, self.height) = (width, height);
        self.is_opaque = image.background != Background::Transparent;
        Ok(&mut self.pixels)
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Frame({}x{})", self.width, self.height)
    }
}
