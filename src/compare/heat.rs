//! The colours of a heat map, and the scale that explains them.

use glam::vec2;

use super::canvas::{Anchor, Canvas, INK, PALE_INK, Rect, Rgb, mix, tick_step};
use super::metrics::{distance, pixels};
use crate::render::Frame;

/// The height of the scale with its numbers, in text sizes.
pub const SCALE_HEIGHT: f32 = 3.7;

/// Each stop is lighter than the one before, so the map also reads in grey.
const STOPS: [Rgb; 6] =
    [[0, 0, 0], [50, 16, 100], [140, 36, 120], [220, 72, 64], [250, 160, 30], [255, 250, 190]];

/// One scale for all the heat maps of a sheet.
pub struct Scale {
    top: u8,
    colors: [[u8; 4]; 256],
}

impl Scale {
    /// A scale whose hottest colour stands for the largest difference.
    pub fn up_to(largest: u8) -> Self {
        let top = largest.max(1);
        let colors = std::array::from_fn(|level| heat_color(level as f32 / f32::from(top)));
        Self { top, colors }
    }

    pub fn color(&self, difference: u8) -> [u8; 4] {
        self.colors[usize::from(difference)]
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect, em: f32) {
        let title = area.corner() + vec2(area.size().x / 2.0, 0.5 * em);
        canvas.text("Difference in 8-bit levels", 0.9 * em, Anchor::Middle, title, PALE_INK);

        let width = (area.width - (2.0 * em) as i64).min((30.0 * em) as i64);
        let (x, y) = (area.x + (area.width - width) / 2, area.y + (1.4 * em) as i64);
        let bar = Rect { x, y, width, height: (0.9 * em) as i64 };
        canvas.paste(bar, |x, _| heat_color(x as f32 / (width - 1) as f32));

        let top = usize::from(self.top);
        let step = tick_step(top, 6);
        let round_levels = (0..top).step_by(step).filter(|level| 2 * (top - level) > step);
        for level in round_levels.chain([top]) {
            let foot = bar.corner() + bar.size() * vec2(level as f32 / top as f32, 1.0);
            canvas.rule(foot, foot + vec2(0.0, 0.3 * em), em / 16.0, INK);
            let below = foot + vec2(0.0, 0.9 * em);
            canvas.text(&level.to_string(), 0.9 * em, Anchor::Middle, below, INK);
        }
    }
}

/// Where two pictures of one size differ, and the largest difference, which is hottest.
pub fn heat_map(a: &Frame, b: &Frame) -> (Frame, u8) {
    let distances: Vec<_> =
        pixels(a).iter().zip(pixels(b)).map(|(&a, &b)| distance(a, b)).collect();
    let largest = distances.iter().copied().max().unwrap_or(0);
    let scale = Scale::up_to(largest);
    let colors: Vec<_> = distances.into_iter().map(|it| scale.color(it)).collect();
    let map = Frame::from_pixels(a.width(), a.height(), colors.into_flattened());
    (map.unwrap_or_default(), largest)
}

/// A heat map's colour, from 0 for no difference to 1 for the largest.
pub fn heat_color(heat: f32) -> [u8; 4] {
    let place = heat.min(1.0) * (STOPS.len() - 1) as f32;
    let stop = (place as usize).min(STOPS.len() - 2);
    let channel = |i: usize| mix(STOPS[stop][i], STOPS[stop + 1][i], place - stop as f32);
    [channel(0), channel(1), channel(2), 255]
}
