//! The factor on the shininess that makes one model look most like another.

use crate::render::{Frame, Look, Renderer};
use crate::scene::{Scene, Shading};

use super::CompareError;
use super::metrics::squared_error;

/// The search works on logarithms: these are its middle and its first step. From Phong to
/// Blinn-Phong it covers the factors from 2^-2 to 2^10, and else those from 2^-9 to 2^9.
const PHONG_TO_BLINN: (f32, f32) = (4.0, 2.0);
const ANY_PAIR: (f32, f32) = (0.0, 3.0);
/// A round tries this many steps to each side. The next round's tries span one of these steps.
const REACH: i8 = 3;
/// The last step is at most 0.2% of the factor.
const ROUNDS: usize = 6;

/// The best fit of one model to another.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Match {
    /// Rounded to two decimals, or below a quarter to three digits.
    pub factor: f32,
    /// The error was still falling where the search ends.
    pub is_at_limit: bool,
}

impl Match {
    /// The factor on the second look's shininess that brings its picture closest to the first's.
    pub fn find(
        renderer: &mut Renderer,
        scene: &Scene,
        pair: [Look; 2],
    ) -> Result<Self, CompareError> {
        search(renderer, scene, pair)
    }
}

/// Finds the least squared error by trying a few factors, and then finer ones around the best.
pub fn search(
    renderer: &mut Renderer,
    scene: &Scene,
    [first, second]: [Look; 2],
) -> Result<Match, CompareError> {
    let mut target = Frame::default();
    renderer.render_into(scene, &first, &mut target)?;
    let scaled = |octave: f32| {
        let mut look = second;
        look.shininess_factor = octave.exp2();
        look
    };

    let (mut best, mut step) = match first.shading.zip(second.shading) {
        Some((Shading::Phong, Shading::BlinnPhong)) => PHONG_TO_BLINN,
        _ => ANY_PAIR,
    };
    let (lowest, highest) = (best - step * f32::from(REACH), best + step * f32::from(REACH));
    let mut frames = Vec::new();
    for round in 0..ROUNDS {
        let octave = |offset: i8| (best + step * f32::from(offset)).clamp(lowest, highest);
        let looks: Vec<_> = (-REACH..=REACH).map(octave).map(scaled).collect();
        renderer.render_looks(scene, &looks, &mut frames)?;
        if round == 0 && frames.iter().all(|frame| *frame == frames[0]) {
            return Err(CompareError::NoHighlight);
        }
        let errors = frames.iter().map(|frame| squared_error(frame, &target));
        // Among equal errors, the smallest move wins.
        let least = errors.zip(-REACH..).min_by_key(|&(error, offset)| (error, offset.abs()));
        best = least.map_or(best, |(_, offset)| octave(offset));
        step /= f32::from(REACH + 1);
    }
    let unit = if best < -2.0 { 10f32.powf(2.0 - best.exp2().log10().floor()) } else { 100.0 };
    let factor = (best.exp2() * unit).round() / unit;
    Ok(Match { factor, is_at_limit: best == lowest || best == highest })
}
