//! The window's pixels.

use halfway::Frame;
use halfway::glam::{IVec2, Vec2};
use rayon::prelude::*;

use halfway::compare::lettering;

pub type Rgb = [u8; 3];

/// The side, in pixels, and the greys of the squares behind a transparent background.
const CHECKER: (usize, [u8; 2]) = (12, [96, 128]);

/// A row of the picture, in which each frame fills its share of the width.
pub fn row(frames: &[Frame], y: usize) -> impl Iterator<Item = &[u8; 4]> {
    frames.iter().enumerate().flat_map(move |(i, frame)| {
        let width = frame.width() as usize;
        let edge = |i| y * width + i * width / frames.len();
        &frame.pixels().as_chunks().0[edge(i)..edge(i + 1)]
    })
}

pub struct Screen<'a> {
    /// `0x00RRGGBB`, the top row first.
    pub pixels: &'a mut [u32],
    pub size: IVec2,
}

impl Screen<'_> {
    /// Covers the screen with frames of its size.
    pub fn show(&mut self, frames: &[Frame]) {
        let (side, greys) = CHECKER;
        self.pixels.par_chunks_mut(self.size.x as usize).enumerate().for_each(|(y, line)| {
            row(frames, y).enumerate().for_each(|(x, &[r, g, b, alpha])| {
                line[x] = if alpha == u8::MAX {
                    pack([r, g, b])
                } else {
                    let grey = greys[(x / side + y / side) % 2];
                    mix(pack([grey; 3]), [r, g, b], f32::from(alpha) / 255.0)
                };
            });
        });
    }

    pub fn fill(&mut self, corner: Vec2, size: Vec2, color: Rgb, opacity: f32) {
        let [min, max] = [corner, corner + size].map(|at| at.round().as_ivec2().min(self.size));
        for y in min.y.max(0)..max.y {
            (min.x.max(0)..max.x).for_each(|x| self.blend(x, y, color, opacity));
        }
    }

    /// `start` is the left end of the baseline.
    pub fn write(&mut self, text: &str, size: f32, start: Vec2, color: Rgb) {
        let plot = |x, y, coverage| self.blend(x, y, color, coverage);
        lettering::draw(text, size, start.x, start.y.round(), plot);
    }

    fn blend(&mut self, x: i32, y: i32, color: Rgb, opacity: f32) {
        if (0..self.size.x).contains(&x) && (0..self.size.y).contains(&y) {
            let pixel = &mut self.pixels[(y * self.size.x + x) as usize];
            *pixel = mix(*pixel, color, opacity);
        }
    }
}

fn pack([r, g, b]: Rgb) -> u32 {
    u32::from_be_bytes([0, r, g, b])
}

fn mix(under: u32, over: Rgb, opacity: f32) -> u32 {
    let [_, under @ ..] = under.to_be_bytes();
    pack(std::array::from_fn(|i| {
        (f32::from(under[i]) * (1.0 - opacity) + f32::from(over[i]) * opacity + 0.5) as u8
    }))
}
