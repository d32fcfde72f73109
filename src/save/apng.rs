//! Animated PNG: each frame is encoded as a still picture, whose chunks are then relabelled.

use std::io::{self, Write};

use super::png::{SIGNATURE, chunk};
use super::sequence::Sequence;
use super::{Compression, write_png};
use crate::render::Frame;

const LOOP_FOR_EVER: [u8; 4] = [0; 4];
const AT_TOP_LEFT: [u8; 8] = [0; 8];
/// Nothing is disposed of, and a frame replaces the last one, alpha included.
const REPLACE: [u8; 2] = [0, 0];

pub(super) fn encode(
    Sequence { frames, rate, draw }: Sequence,
    compression: Compression,
    mut writer: impl Write,
) -> io::Result<()> {
    // Seconds, as a fraction.
    let delay = [1000, (1000.0 * rate).round() as u16].map(u16::to_be_bytes);
    let mut sequence = (0u32..).map(u32::to_be_bytes);
    let mut number = || sequence.next().unwrap_or_default();
    let (mut frame, mut still) = (Frame::default(), Vec::new());
    writer.write_all(SIGNATURE)?;
    for index in 0..frames {
        draw(index, &mut frame)?;
        still.clear();
        write_png(&frame, &mut still, compression)?;
        for (kind, data) in chunks(&still) {
            if kind == b"IHDR" && index == 0 {
                writer.write_all(&chunk(kind, &[data]))?;
                let count = frames.to_be_bytes();
                writer.write_all(&chunk(b"acTL", &[&count, &LOOP_FOR_EVER]))?;
            }
            writer.write_all(&match kind {
                b"IHDR" => {
                    let (size, delay) = (&data[..8], delay.as_flattened());
                    chunk(b"fcTL", &[&number(), size, &AT_TOP_LEFT, delay, &REPLACE])
                }
                b"IDAT" if index == 0 => chunk(kind, &[data]),
                b"IDAT" => chunk(b"fdAT", &[&number(), data]),
                _ => continue,
            })?;
        }
    }
    writer.write_all(&chunk(b"IEND", &[]))
}

/// The kind and the data of each chunk.
fn chunks(file: &[u8]) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    let mut rest = &file[SIGNATURE.len()..];
    std::iter::from_fn(move || {
        let (size, after_size) = rest.split_first_chunk()?;
        let (kind, after_kind) = after_size.split_first_chunk()?;
        let (data, after_data) = after_kind.split_at_checked(u32::from_be_bytes(*size) as usize)?;
        (_, rest) = after_data.split_first_chunk::<4>()?;
        Some((kind, data))
    })
}
