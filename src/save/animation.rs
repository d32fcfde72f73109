//! Looping animations, written a frame at a time.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use super::sequence::Sequence;
use super::{Compression, SaveError, apng, gif, whole};
use crate::render::Frame;

/// The kind of file that an [`Animation`] becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnimationFormat {
    /// Animated PNG, which keeps every pixel as it is.
    Apng(Compression),
    /// GIF: 255 colours for all frames, dithered, and pixels that are either clear or opaque.
    Gif,
}

/// An animation that loops for ever.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Animation {
    /// The kind of file.
    pub format: AnimationFormat,
    /// The number of frames, at least 1.
    pub frames: u32,
    /// Frames a second, within [`Self::RATES`].
    pub rate: f64,
}

impl Animation {
    /// The frame rates allowed. Browsers slow down a GIF that is any faster.
    pub const RATES: RangeInclusive<f64> = 0.1..=50.0;

    /// An animation of 25 frames a second.
    pub fn new(format: AnimationFormat, frames: u32) -> Self {
        Self { format, frames, rate: 25.0 }
    }

    /// Saves the animation, whole or not at all, with one frame in memory at a time.
    ///
    /// `draw` is given an index from 0 and fills in that frame. All frames must have one size, and
    /// all or none be opaque. For a GIF, a few are asked for twice: first to choose the colours.
    pub fn save<E: From<SaveError>>(
        &self,
        path: impl AsRef<Path>,
        mut draw: impl FnMut(u32, &mut Frame) -> Result<(), E>,
    ) -> Result<(), E> {
        let invalid = |cause| Err(io::Error::new(ErrorKind::InvalidInput, cause));
        let (mut failure, mut first_shape) = (None, None);
        let mut draw = |index, frame: &mut Frame| {
            failure = draw(index, frame).err();
            let shape = (frame.width(), frame.height(), frame.is_opaque());
            if failure.is_some() || frame.pixels().is_empty() {
                invalid("a frame was not drawn")
            } else if *first_shape.get_or_insert(shape) != shape {
                invalid("the frames differ in size, or only some are opaque")
            } else {
                Ok(())
            }
        };
        let saved = whole(path.as_ref(), |file| {
            if self.frames == 0 || !Self::RATES.contains(&self.rate) {
                return invalid("an animation needs a frame, and 0.1 to 50 of them a second");
            }
            let mut writer = BufWriter::new(file);
            let sequence = Sequence { frames: self.frames, rate: self.rate, draw: &mut draw };
            match self.format {
                AnimationFormat::Apng(effort) => apng::encode(sequence, effort, &mut writer),
                AnimationFormat::Gif => gif::encode(sequence, &mut writer),
            }?;
            writer.flush()
        });
        failure.map_or_else(|| Ok(saved?), Err)
    }
}
