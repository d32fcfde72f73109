//! The chart of each panel's brightness along one line of pixels. Lengths are in text sizes.

use glam::{Vec2, vec2};

use super::canvas::{Anchor, Canvas, INK, PALE_INK, Rect, Rgb, tick_step};
use super::steady::Steady;
use super::{Line, Measured, Panel};

/// Colours that stay apart for colour-blind readers.
pub const COLORS: [Rgb; 8] = [
    [213, 94, 0],
    [0, 114, 178],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [40, 40, 40],
    [150, 150, 150],
];
/// The length of a dash, and that of a dash with its gap.
const DASHES: [(f32, f32); 4] = [(1.0, 1.0), (0.45, 0.8), (0.05, 0.35), (1.1, 1.5)];
pub const GRID: Rgb = [0xe2; 3];

const SAMPLE_LENGTH: f32 = 2.0;
const LEGEND_LINE: f32 = 1.4;
/// The room for the numbers and titles around the axes.
const TOP_LEFT: Vec2 = vec2(2.4, 1.7);
const BOTTOM_RIGHT: Vec2 = vec2(1.2, 3.0);

/// The pixels across one entry of the legend, which all have the same width.
pub fn legend_entry_width(steady: &Steady, em: f32) -> f32 {
    (steady.longest_caption + SAMPLE_LENGTH + 2.0) * em
}

/// The pixels down a chart that is `width` pixels across, legend included.
pub fn height(panels: &[Panel], steady: &Steady, width: f32, em: f32) -> f32 {
    let columns = legend_columns(legend_entry_width(steady, em), panels.len(), width);
    (0.38 * width).max(17.0 * em) + panels.len().div_ceil(columns) as f32 * LEGEND_LINE * em
}

fn legend_columns(entry_width: f32, entries: usize, width: f32) -> usize {
    let most = ((width / entry_width) as usize).max(1);
    entries.div_ceil(entries.div_ceil(most))
}

pub fn draw(
    canvas: &mut Canvas,
    area: Rect,
    em: f32,
    line: Line,
    panels: &[Measured],
    steady: &Steady,
) {
    let legend_height = draw_legend(canvas, area, em, panels, legend_entry_width(steady, em));
    let brightest = steady.brightest.max(1.0).round() as usize;
    let step = tick_step(brightest, 6);
    let length = panels[0].profile.as_ref().map_or(1, Vec::len);
    let size = area.size() - (TOP_LEFT + BOTTOM_RIGHT) * em - vec2(0.0, legend_height);
    let axes = Axes {
        origin: (area.corner() + TOP_LEFT * em + vec2(0.0, size.y)).round(),
        size: size.round(),
        pixels: length,
        levels: brightest.next_multiple_of(step).min(255),
    };
    axes.draw(canvas, em, step, line);

    for Measured { panel, profile, .. } in panels {
        let levels = profile.iter().flatten().enumerate();
        // The first and the last pixel reach to the ends of the axis.
        let points = levels.flat_map(|(i, &level)| {
            let ends = [(i == 0).then_some(0.0), Some(0.5), (i + 1 == length).then_some(1.0)];
            ends.into_iter().flatten().map(move |within| (i as f32 + within, level))
        });
        let points: Vec<_> = points.map(|(pixel, level)| axes.point(pixel, level)).collect();
        draw_curve(canvas, &points, em, panel, panels);
    }
}

/// In a grid, the colour tells the column and the dashes tell the row. Of a lone pair the second is
/// dashed, so that the first shows where the two run together.
fn draw_curve(canvas: &mut Canvas, points: &[Vec2], em: f32, panel: &Panel, all: &[Measured]) {
    let (row, column) = panel.place;
    let row = if all.len() == 2 { row + column } else { row };
    let (dash, period) = DASHES[(row + column / COLORS.len()) % DASHES.len()];
    let is_down = |length: f32| length / em % period <= dash;
    canvas.stroke(points, em / 7.0, COLORS[column % COLORS.len()], is_down);
}

/// Draws the legend at the foot of `area`, and returns its height.
fn draw_legend(
    canvas: &mut Canvas,
    area: Rect,
    em: f32,
    panels: &[Measured],
    entry_width: f32,
) -> f32 {
    let columns = legend_columns(entry_width, panels.len(), area.size().x);
    let entry = vec2(entry_width, LEGEND_LINE * em);
    let size = entry * vec2(columns as f32, panels.len().div_ceil(columns) as f32);
    let corner = area.corner() + (area.size() - size) * vec2(0.5, 1.0);
    for (i, Measured { panel, .. }) in panels.iter().enumerate() {
        let left = corner + entry * vec2((i % columns) as f32, (i / columns) as f32 + 0.5);
        let along = |length: f32| left + vec2((0.75 + length) * em, 0.0);
        draw_curve(canvas, &[along(0.0), along(SAMPLE_LENGTH)], em, panel, panels);
        canvas.text(&panel.caption.one_line(), em, Anchor::Left, along(SAMPLE_LENGTH + 0.5), INK);
    }
    size.y
}

struct Axes {
    /// The bottom left corner.
    origin: Vec2,
    size: Vec2,
    /// The values at the far ends.
    pixels: usize,
    levels: usize,
}

impl Axes {
    fn point(&self, pixel: f32, level: f32) -> Vec2 {
        self.origin + self.size * vec2(pixel / self.pixels as f32, -level / self.levels as f32)
    }

    fn draw(&self, canvas: &mut Canvas, em: f32, level_step: usize, line: Line) {
        let (small, hair) = (0.9 * em, em / 16.0);
        for level in (0..=self.levels).step_by(level_step) {
            let left = self.point(0.0, level as f32);
            let color = if level == 0 { INK } else { GRID };
            canvas.rule(left, left + vec2(self.size.x, 0.0), hair, color);
            canvas.text(&level.to_string(), small, Anchor::Right, left - vec2(0.5 * em, 0.0), INK);
        }
        let most_ticks = (self.size.x / (4.0 * em)) as usize;
        for pixel in (0..=self.pixels).step_by(tick_step(self.pixels, most_ticks)) {
            let foot = self.point(pixel as f32, 0.0);
            canvas.rule(foot, foot + vec2(0.0, 0.3 * em), hair, INK);
            canvas.text(&pixel.to_string(), small, Anchor::Middle, foot + vec2(0.0, 0.9 * em), INK);
        }

        let (title, unit) = match line {
            Line::Row(y) => (format!("row {y}"), "Pixels from the left"),
            Line::Column(x) => (format!("column {x}"), "Pixels from the top"),
        };
        let title = format!("Brightness along {title}, between the marks");
        let middle = self.origin + vec2(self.size.x / 2.0, 0.0);
        canvas.text(&title, em, Anchor::Middle, middle - vec2(0.0, self.size.y + 1.1 * em), INK);
        canvas.text(unit, small, Anchor::Middle, middle + vec2(0.0, 2.1 * em), PALE_INK);
    }
}
