//! A sheet of paper to put pictures, text and lines on.

use std::collections::HashMap;

use crate::render::{Frame, RenderError};
use glam::{Vec2, vec2};

use super::lettering;

pub type Rgb = [u8; 3];

pub const INK: Rgb = [0x1a, 0x1a, 0x1a];
pub const PALE_INK: Rgb = [0x55, 0x55, 0x55];

/// Pixels of the sheet, counted from its top left corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs)]
pub struct Rect {
    pub x: i64,
    pub y: i64,
    pub width: i64,
    pub height: i64,
}

impl Rect {
    pub(super) fn corner(self) -> Vec2 {
        vec2(self.x as f32, self.y as f32)
    }

    pub(super) fn size(self) -> Vec2 {
        vec2(self.width as f32, self.height as f32)
    }
}

/// The point of a line of text that is placed. It lies at half the height of the capitals.
#[derive(Clone, Copy)]
pub enum Anchor {
    Left,
    Middle,
    Right,
}

pub struct Canvas {
    width: u32,
    height: u32,
    pixels: Vec<[u8; 4]>,
}

impl Canvas {
    pub fn white(width: u32, height: u32) -> Result<Self, RenderError> {
        let count = width as usize * height as usize;
        let mut pixels = Vec::new();
        pixels.try_reserve_exact(count).map_err(|_| RenderError::OutOfMemory { width, height })?;
        pixels.resize(count, [255; 4]);
        Ok(Self { width, height, pixels })
    }

    pub fn into_frame(self) -> Frame {
        Frame::from_pixels(self.width, self.height, self.pixels.into_flattened())
            .expect("a canvas has as many pixels as its size says")
    }

    /// Replaces the pixels of `rect`, alpha too. `pixel` gets x and y within it.
    pub fn paste(&mut self, rect: Rect, pixel: impl Fn(usize, usize) -> [u8; 4]) {
        let rows = self.pixels.chunks_mut(self.width as usize).skip(rect.y as usize);
        for (y, row) in rows.take(rect.height as usize).enumerate() {
            let span = &mut row[rect.x as usize..][..rect.width as usize];
            span.iter_mut().enumerate().for_each(|(x, place)| *place = pixel(x, y));
        }
    }

    pub fn text(&mut self, text: &str, size: f32, anchor: Anchor, at: Vec2, color: Rgb) {
        let share_before = match anchor {
            Anchor::Left => 0.0,
            Anchor::Middle => 0.5,
            Anchor::Right => 1.0,
        };
        let start = (at + vec2(-share_before * lettering::width(text, size), 0.36 * size)).round();
        lettering::draw(text, size, start.x, start.y, |x, y, coverage| {
            self.blend(x, y, color, coverage);
        });
    }

    /// A crisp horizontal or vertical line. It lies between its ends, and centred across them.
    pub fn rule(&mut self, from: Vec2, to: Vec2, thickness: f32, color: Rgb) {
        let across = if from.y == to.y { Vec2::Y } else { Vec2::X } * thickness.round().max(1.0);
        let min = (from.min(to) - across / 2.0).round().as_ivec2();
        let max = (from.max(to) + across / 2.0).round().as_ivec2();
        for y in min.y..max.y {
            (min.x..max.x).for_each(|x| self.blend(x, y, color, 1.0));
        }
    }

    /// An anti-aliased line through the points, drawn where `is_down` holds for the length so far.
    pub fn stroke(
        &mut self,
        points: &[Vec2],
        thickness: f32,
        color: Rgb,
        is_down: impl Fn(f32) -> bool,
    ) {
        // A round pen is dabbed along the line, and each pixel is inked once, by its nearest dab.
        let reach = thickness / 2.0 + 0.5;
        let mut coverages = HashMap::new();
        let mut dab = |centre: Vec2| {
            let (min, max) = ((centre - reach).as_ivec2(), (centre + reach).as_ivec2());
            for (x, y) in (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| (x, y))) {
                let coverage = reach - centre.distance(vec2(x as f32, y as f32) + 0.5);
                let most = coverages.entry((x, y)).or_insert(0.0);
                *most = coverage.clamp(*most, 1.0);
            }
        };
        let (mut travelled, mut next_dab) = (0.0, 0.0);
        for (from, to) in points.iter().zip(&points[1..]) {
            let length = from.distance(*to);
            while next_dab < length {
                if is_down(travelled + next_dab) {
                    dab(from.lerp(*to, next_dab / length));
                }
                next_dab += thickness / 6.0;
            }
            (travelled, next_dab) = (travelled + length, next_dab - length);
        }
        coverages.into_iter().for_each(|((x, y), coverage)| self.blend(x, y, color, coverage));
    }

    fn blend(&mut self, x: i32, y: i32, color: Rgb, coverage: f32) {
        if (0..self.width as i32).contains(&x) && (0..self.height as i32).contains(&y) {
            let pixel = &mut self.pixels[y as usize * self.width as usize + x as usize];
            for (level, ink) in pixel.iter_mut().zip(color) {
                *level = mix(*level, ink, coverage);
            }
        }
    }
}

pub fn mix(from: u8, to: u8, share: f32) -> u8 {
    (f32::from(from) + (f32::from(to) - f32::from(from)) * share).round() as u8
}

/// The least of 1, 2, 5, 10, 20, ... that divides `range` into at most `most` steps.
pub fn tick_step(range: usize, most: usize) -> usize {
    let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    steps.find(|step| step * most >= range).unwrap_or(range)
}
