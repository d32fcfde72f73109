//! The factor on Phong's exponent that makes Blinn-Phong look most like Phong.

use halfway::scene::{Scene, Shading};
use halfway::{Frame, Look, Renderer};

use super::CompareError;
use super::metrics::squared_error;

/// The search covers the factors from 2^-2 to 2^10, and works on their logarithms.
const MIDDLE_OCTAVE: f32 = 4.0;
const FIRST_STEP: f32 = 2.0;
/// A round tries this many steps to each side. The next round's tries span one of these steps.
const REACH: i8 = 3;
/// The last step is 0.14% of the factor.
const ROUNDS: usize = 6;

#[derive(Clone, Copy)]
pub struct Match {
    /// Rounded to two decimals.
    pub factor: f32,
    /// The error was still falling where the search ends.
    pub is_at_limit: bool,
}

/// Finds the least squared error by trying a few factors, and then finer ones around the best.
pub fn search(renderer: &mut Renderer, scene: &Scene, phong: Look) -> Result<Match, CompareError> {
    let mut target = Frame::default();
    renderer.render_into(scene, &phong, &mut target)?;
    let blinn_phong = |octave: f32| {
        let mut look = phong;
        (look.shading, look.shininess_factor) = (Some(Shading::BlinnPhong), octave.exp2());
        look
    };

    let span = FIRST_STEP * f32::from(REACH);
    let (lowest, highest) = (MIDDLE_OCTAVE - span, MIDDLE_OCTAVE + span);
    let (mut best, mut step) = (MIDDLE_OCTAVE, FIRST_STEP);
    let mut frames = Vec::new();
    for round in 0..ROUNDS {
        let octave = |offset: i8| (best + step * f32::from(offset)).clamp(lowest, highest);
        let looks: Vec<_> = (-REACH..=REACH).map(octave).map(blinn_phong).collect();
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
    let factor = (best.exp2() * 100.0).round() / 100.0;
    Ok(Match { factor, is_at_limit: best == lowest || best == highest })
}
