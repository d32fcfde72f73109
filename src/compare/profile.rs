//! The row or column through the highlight, and the brightness along it.

use crate::render::{Frame, Look, Renderer, Term};
use crate::scene::{Scene, Shading};

use super::metrics::{brightness, pixels};
use super::{Axis, CompareError, Request};

/// A line of pixels, counted from the top or the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Line {
    Row(u32),
    Column(u32),
}

/// Two looks whose pictures differ by the highlights alone, however bright the background is.
pub fn highlight_looks(mut look: Look, glossy: Shading) -> [Look; 2] {
    look.term = Some(Term::Specular);
    [glossy, Shading::Lambert].map(|shading| {
        look.shading = Some(shading);
        look
    })
}

/// The pixel that the chart of this request goes through: the middle of the brightest highlight.
pub fn brightest_highlight(
    renderer: &mut Renderer,
    scene: &Scene,
    request: &Request,
) -> Result<(u32, u32), CompareError> {
    request.check()?;
    let looks = highlight_looks(request.models[0], request.highlight_model(scene));
    let mut frames = Vec::new();
    renderer.render_looks(scene, &looks, &mut frames)?;
    Ok(peak(&frames[0], &frames[1]))
}

impl Line {
    /// `highlight` holds the pictures of the [`highlight_looks`].
    pub(super) fn through_highlight(highlight: &[Frame], panels: &[Frame], axis: Axis) -> Self {
        let (x, y) = peak(&highlight[0], &highlight[1]);
        let (row, column) = (Self::Row(y), Self::Column(x));
        match axis {
            Axis::Auto if column.contrast(panels) > row.contrast(panels) => column,
            Axis::Auto | Axis::Row => row,
            Axis::Column => column,
        }
    }

    /// The luma of each pixel along it, from 0 to 255.
    pub fn brightness(self, frame: &Frame) -> Vec<f32> {
        let pixel = |along| match self {
            Self::Row(y) => frame.pixel(along, y),
            Self::Column(x) => frame.pixel(x, along),
        };
        (0..).map_while(pixel).map(brightness).collect()
    }

    /// How much the panels' slopes differ from the first's, which is most at a cut-off.
    fn contrast(self, panels: &[Frame]) -> f32 {
        // Over a single pixel, a slope is mostly rounding.
        const RUN: usize = 8;
        let slopes = |panel| -> Vec<_> {
            self.brightness(panel).windows(RUN).map(|run| run[RUN - 1] - run[0]).collect()
        };
        let first = slopes(&panels[0]);
        let pairs = panels.iter().flat_map(|panel| slopes(panel).into_iter().zip(&first));
        pairs.map(|(a, b)| (a - b).powi(2)).sum()
    }
}

/// The middle of the widest patch at the greatest brightness. With no highlight, that is the
/// middle of the picture.
fn peak(with: &Frame, without: &Frame) -> (u32, u32) {
    let pairs = pixels(with).iter().zip(pixels(without));
    let gain = pairs.map(|(&with, &without)| brightness(with) - brightness(without));
    let greatest = gain.clone().fold(0.0, f32::max);
    let is_peak: Vec<_> = gain.map(|gain| gain >= greatest - 0.5).collect();

    let width = with.width() as usize;
    let runs = is_peak.chunks(width).enumerate().flat_map(|(y, row)| {
        row.chunk_by(bool::eq).scan(0, move |end, run| {
            *end += run.len();
            Some((run[0], run.len(), *end - run.len().div_ceil(2), y))
        })
    });
    let (.., x, y) = runs.max().unwrap_or_default();
    let is_inside = |y: &usize| is_peak.get(y * width + x) == Some(&true);
    let top = (0..y).rev().take_while(is_inside).last().unwrap_or(y);
    let bottom = (y..).take_while(is_inside).last().unwrap_or(y);
    (x as u32, (top + bottom).div_ceil(2) as u32)
}
