//! What must not change between the frames of an animated sheet.

use super::profile::Line;

/// The scales and sizes of a sheet. A single one starts from the default.
///
/// Each frame only raises these, so after one run over all frames they suit them all.
#[derive(Debug, Default)]
pub struct Steady {
    /// What a picture's captions need on one line and on two, in text sizes.
    pub(super) caption_widths: [f32; 2],
    /// The widest single caption on one line.
    pub(super) longest_caption: f32,
    pub(super) title_width: f32,
    /// The top of the heat maps' scale.
    pub(super) largest_difference: u8,
    /// The top of the chart.
    pub(super) brightest: f32,
    /// That of the first frame.
    pub(super) line: Option<Line>,
}
