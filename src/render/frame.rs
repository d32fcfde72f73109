//! A finished picture.

use std::fmt;

use super::canvas::{Picture, Word, allocate};
use super::error::RenderError;
use crate::scene::{Background, ImageSettings};

/// A finished picture: 8-bit RGBA with straight alpha, the top row first.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Frame {
    width: u32,
    height: u32,
    is_opaque: bool,
    pixels: Vec<Word>,
}

impl Frame {
    /// A picture made elsewhere, from bytes laid out like [`pixels`](Self::pixels).
    ///
    /// Gives `None` unless there are four bytes for each pixel, and each side is from 1 to
    /// [`ImageSettings::MAX_SIDE`].
    pub fn from_pixels(width: u32, height: u32, bytes: Vec<u8>) -> Option<Self> {
        let is_side = |side| (1..=ImageSettings::MAX_SIDE).contains(&side);
        let count = 4 * u128::from(width) * u128::from(height);
        (is_side(width) && is_side(height) && bytes.len() as u128 == count).then(|| {
            let pixels: Vec<Word> = bytemuck::try_cast_vec(bytes)
                .unwrap_or_else(|(_, bytes)| bytes.as_chunks().0.to_vec());
            let is_opaque = pixels.iter().all(|&[.., alpha]| alpha == u8::MAX);
            Self { width, height, is_opaque, pixels }
        })
    }

    /// Width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Whether every alpha is known to be 255, as when the background was a colour.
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
    pub(super) fn reshape(&mut self, image: &ImageSettings) -> Result<Picture<'_>, RenderError> {
        let ImageSettings { width, height, .. } = *image;
        let count = width as usize * height as usize;
        if self.pixels.len() != count {
            *self = Self::default();
            self.pixels = allocate(width, height)?;
        }
        (self.width, self.height) = (width, height);
        self.is_opaque = image.background != Background::Transparent;
        Ok(Picture::new(&mut self.pixels))
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Frame({}x{})", self.width, self.height)
    }
}

#[cfg(test)]
mod tests {
    use super::Frame;

    #[test]
    fn bytes_make_a_frame_only_if_they_fit_its_size() {
        let mut bytes = Vec::with_capacity(9);
        bytes.extend([1, 2, 3, 255, 5, 6, 7, 8]);
        let frame = Frame::from_pixels(1, 2, bytes).unwrap();
        assert_eq!((frame.pixel(0, 1), frame.is_opaque()), (Some([5, 6, 7, 8]), false));
        assert!(Frame::from_pixels(1, 1, vec![255; 4]).unwrap().is_opaque());
        for (width, height, length) in [(1, 1, 3), (1, 1, 8), (0, 0, 0), (u32::MAX, u32::MAX, 4)] {
            assert_eq!(Frame::from_pixels(width, height, vec![0; length]), None);
        }
    }
}
