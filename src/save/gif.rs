//! GIF with one palette for all frames, so that what stands still does not flicker.

use std::io::{self, Write};

use gif::{DisposalMethod, Encoder, EncodingError, Repeat};

use super::palette::{CLEAR, Histogram, Palette};
use super::sequence::Sequence;
use crate::render::Frame;

/// How many frames, evenly spaced, the colours are chosen from.
const SAMPLED_FRAMES: u32 = 8;

pub(super) fn encode(
    Sequence { frames, rate, draw }: Sequence,
    writer: impl Write,
) -> io::Result<()> {
    let (mut frame, mut histogram) = (Frame::default(), Histogram::default());
    for index in (0..frames).step_by(frames.div_ceil(SAMPLED_FRAMES) as usize) {
        draw(index, &mut frame)?;
        histogram.add(&frame);
    }
    let palette = Palette::new(histogram);
    let (width, height) = (frame.width() as u16, frame.height() as u16);
    let mut encoder = Encoder::new(writer, width, height, &palette.table()).map_err(to_io)?;
    encoder.set_repeat(Repeat::Infinite).map_err(to_io)?;
    // Delays are whole hundredths of a second. Rounding the start times keeps the rate on average.
    let start = |index: u32| (100.0 * f64::from(index) / rate).round();
    for index in 0..frames {
        draw(index, &mut frame)?;
        let has_alpha = !frame.is_opaque();
        let indexed = gif::Frame {
            width,
            height,
            delay: (start(index + 1) - start(index)) as u16,
            dispose: if has_alpha { DisposalMethod::Background } else { DisposalMethod::Keep },
            transparent: has_alpha.then_some(CLEAR),
            buffer: palette.dither(&frame).into(),
            ..gif::Frame::default()
        };
        encoder.write_frame(&indexed).map_err(to_io)?;
    }
    encoder.into_inner().map(drop).map_err(to_io)
}

fn to_io(error: EncodingError) -> io::Error {
    match error {
        EncodingError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}
