//! Chooses 255 colours, and dithers pictures to them in a pattern that is fixed to the screen.

use std::collections::HashMap;

use glam::{DVec3, U8Vec3, Vec3};
use rayon::prelude::*;

use crate::render::Frame;

/// The index of a transparent pixel. Those below it are colours.
pub(super) const CLEAR: u8 = 255;
/// Bayer's matrix.
const PATTERN: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
const LEVELS: f32 = 16.0;
/// The rows that share a cache of mixtures.
const BAND_HEIGHT: usize = 64;

type Rgb = [u8; 3];
type Tally = (Rgb, u64);

/// How many visible pixels have each colour.
#[derive(Default)]
pub(super) struct Histogram(HashMap<Rgb, u64>);

impl Histogram {
    pub fn add(&mut self, frame: &Frame) {
        for run in frame.pixels().as_chunks().0.chunk_by(|a, b| a == b) {
            if let [r, g, b, 1..=255] = run[0] {
                *self.0.entry([r, g, b]).or_default() += run.len() as u64;
            }
        }
    }
}

pub(super) struct Palette(Vec<Vec3>);

/// Two entries, and in how many of the pattern's sixteen places the second one goes.
#[derive(Clone, Copy)]
struct Mixture {
    nearest: u8,
    other: u8,
    share: u8,
}

impl Palette {
    /// Splits the cell of colours with the greatest error in two, until there are enough cells.
    pub fn new(histogram: Histogram) -> Self {
        let mut tallies: Vec<Tally> = histogram.0.into_iter().collect();
        tallies.sort_unstable_by_key(|&(color, count)| (count, color));
        // The commonest colour, usually the background, is kept exactly and so stays free of dots.
        let (commonest, _) = tallies.pop().unwrap_or_default();
        let mut cells = Vec::from_iter((!tallies.is_empty()).then(|| Cell::new(tallies)));
        while cells.len() + 1 < CLEAR.into() {
            cells.sort_by(|a, b| a.error.max_element().total_cmp(&b.error.max_element()));
            let Some(worst) = cells.pop_if(|cell| cell.tallies.len() > 1) else { break };
            cells.extend(worst.split());
        }
        let means = cells.iter().map(|cell| cell.mean.round().as_vec3());
        Self(std::iter::once(U8Vec3::from(commonest).as_vec3()).chain(means).collect())
    }

    /// Red, green and blue of all 256 entries.
    pub fn table(&self) -> Vec<u8> {
        let mut table: Vec<u8> = self.0.iter().flat_map(|it| it.as_u8vec3().to_array()).collect();
        table.resize(3 * 256, 0);
        table
    }

    /// An index for each pixel. Partial alpha is dithered too, which keeps soft shadows.
    pub fn dither(&self, frame: &Frame) -> Vec<u8> {
        let (width, pixels) = (frame.width() as usize, frame.pixels().as_chunks().0);
        let (mut indices, band) = (vec![CLEAR; pixels.len()], width * BAND_HEIGHT);
        indices.par_chunks_mut(band).zip(pixels.par_chunks(band)).for_each(|(indices, pixels)| {
            let mut known = HashMap::new();
            let mut last = ([0; 3], self.mixture([0; 3]));
            for (i, (index, &[r, g, b, alpha])) in indices.iter_mut().zip(pixels).enumerate() {
                let (threshold, color) = (PATTERN[i / width % 4][i % width % 4], [r, g, b]);
                if alpha < 16 * threshold + 8 {
                    continue;
                }
                if color != last.0 {
                    last = (color, *known.entry(color).or_insert_with(|| self.mixture(color)));
                }
                let Mixture { nearest, other, share } = last.1;
                *index = if threshold < share { other } else { nearest };
            }
        });
        indices
    }

    fn mixture(&self, color: Rgb) -> Mixture {
        /// The cost of dots that stand out, against that of a wrong average.
        const GRAIN: f32 = 0.02;
        let color = U8Vec3::from(color).as_vec3();
        let (nearest, base) = self.least(|entry| entry.distance_squared(color));
        let share = |entry: Vec3| {
            let step = entry - base;
            ((color - base).dot(step) / step.length_squared().max(1.0)).clamp(0.0, 0.5)
        };
        let (other, partner) = self.least(|entry| {
            let error = base.lerp(entry, share(entry)).distance_squared(color);
            error + GRAIN * entry.distance_squared(base)
        });
        Mixture { nearest, other, share: (share(partner) * LEVELS).round() as u8 }
    }

    /// The entry that costs least. Floats that are not negative are ordered like their bits.
    fn least(&self, cost: impl Fn(Vec3) -> f32) -> (u8, Vec3) {
        let entries = (0..CLEAR).zip(self.0.iter().copied());
        entries.min_by_key(|&(_, entry)| cost(entry).to_bits()).unwrap_or_default()
    }
}

/// Colours that share an entry.
struct Cell {
    tallies: Vec<Tally>,
    mean: DVec3,
    /// The weighted sum of squared differences from the mean, in each channel.
    error: DVec3,
}

impl Cell {
    fn new(tallies: Vec<Tally>) -> Self {
        // The root leaves entries for small things, such as highlights.
        let weigh =
            |&(color, count): &Tally| (U8Vec3::from(color).as_dvec3(), (count as f64).sqrt());
        let colors = tallies.iter().map(weigh);
        let total: f64 = colors.clone().map(|(_, weight)| weight).sum();
        let mean = colors.clone().map(|(color, weight)| color * weight).sum::<DVec3>() / total;
        let error = colors.map(|(color, weight)| (color - mean).powf(2.0) * weight).sum();
        Self { tallies, mean, error }
    }

    fn split(self) -> [Self; 2] {
        let axis = self.error.max_position();
        let is_low = |(color, _): &Tally| f64::from(color[axis]) < self.mean[axis];
        let (low, high) = self.tallies.iter().copied().partition(is_low);
        [low, high].map(Self::new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The colours that come back when `frame` is dithered to its own palette.
    fn round_trip(frame: &Frame) -> Vec<Rgb> {
        let mut histogram = Histogram::default();
        histogram.add(frame);
        let palette = Palette::new(histogram);
        let table = palette.table();
        palette.dither(frame).iter().map(|&i| table.as_chunks().0[usize::from(i)]).collect()
    }

    fn picture(color: impl Fn(u8, u8) -> Rgb) -> (Frame, Vec<Rgb>) {
        let colors: Vec<_> = (0..=u16::MAX).map(|i| color(i as u8, (i >> 8) as u8)).collect();
        let bytes = colors.iter().flat_map(|&[r, g, b]| [r, g, b, 255]).collect();
        (Frame::from_pixels(256, 256, bytes).unwrap(), colors)
    }

    #[test]
    fn up_to_255_colours_are_kept_exactly() {
        for most in [0, 1, 254] {
            let (frame, colors) = picture(|x, _| [x.min(most), 7, 255 - x.min(most)]);
            assert!(round_trip(&frame) == colors, "{most}");
        }
    }

    #[test]
    fn a_gradient_stays_close_and_the_background_exact() {
        let (frame, colors) = picture(|x, y| if y < 9 { [40, 41, 42] } else { [x, y, 40] });
        let found = round_trip(&frame);
        assert!(found[..9 * 256] == colors[..9 * 256]);
        // 255 cells on a square of 256 levels are 16 wide, so they are 4 off on average.
        let errors = found.as_flattened().iter().zip(colors.as_flattened());
        let error: f64 = errors.map(|(a, &b)| f64::from(a.abs_diff(b))).sum();
        assert!(error / (2.0 * 65536.0) < 6.0, "{error}");
    }
}
