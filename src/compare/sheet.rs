//! Puts the panels, heat maps, labels and chart in their places.

use crate::render::{Frame, RenderError};
use glam::{Vec2, vec2};

use super::canvas::{Anchor, Canvas, INK, Rect};
use super::heat::Scale;
use super::layout::{Layout, MARK};
use super::metrics::{distance, pixels};
use super::steady::Steady;
use super::{Line, Measured, chart, polar};

pub fn draw(
    layout: &Layout,
    panels: &[Measured],
    frames: &[Frame],
    steady: &Steady,
) -> Result<Frame, RenderError> {
    let mut canvas = Canvas::white(layout.width as u32, layout.height as u32)?;
    let (em, line, scale) = (layout.em, steady.line, Scale::up_to(steady.largest_difference));

    if let Some((text, middle, size)) = &layout.title {
        canvas.text(text, *size, Anchor::Middle, *middle, INK);
    }
    for (area, lobes) in layout.lobes.iter().zip(panels.iter().flat_map(|it| &it.lobes)) {
        polar::draw(&mut canvas, *area, em, lobes);
    }
    layout.lobes_key.into_iter().for_each(|area| polar::draw_key(&mut canvas, area, em));
    for (text, middle) in &layout.labels {
        canvas.text(text, em, Anchor::Middle, *middle, INK);
    }
    if let Some(area) = layout.scale {
        scale.draw(&mut canvas, area, em);
    }
    if let Some((area, line)) = layout.chart.zip(line) {
        chart::draw(&mut canvas, area, em, line, panels, steady);
    }

    let (width, height) = (frames[0].width(), frames[0].height());
    for (Measured { panel, rect, heat_map, .. }, frame) in panels.iter().zip(frames) {
        // The right half of a split picture starts where the left one does.
        let left = if layout.is_split { panels[0].rect.x } else { rect.x };
        let whole = Rect { x: left, y: rect.y, width: width.into(), height: height.into() };
        let seam = layout.is_split.then_some(Line::Column(width / 2));
        line.into_iter().chain(seam).for_each(|line| mark(&mut canvas, whole, line, em));

        let (own, skipped, width) = (pixels(frame), (rect.x - left) as usize, width as usize);
        canvas.paste(*rect, |x, y| own[y * width + skipped + x]);
        if let Some((area, reference)) = heat_map.zip(panel.reference) {
            let other = pixels(&frames[reference]);
            canvas.paste(area, |x, y| {
                scale.color(distance(own[y * width + x], other[y * width + x]))
            });
        }
    }
    Ok(canvas.into_frame())
}

/// Marks both ends of a line of pixels from outside, since the picture itself must stay untouched.
fn mark(canvas: &mut Canvas, picture: Rect, line: Line, em: f32) {
    let (start, along) = match line {
        Line::Row(y) => (vec2(0.0, y as f32 + 0.5), Vec2::X),
        Line::Column(x) => (vec2(x as f32 + 0.5, 0.0), Vec2::Y),
    };
    let start = picture.corner() + start;
    for (end, outward) in [(start, -along), (start + picture.size() * along, along)] {
        canvas.rule(end, end + outward * MARK * em, em / 7.0, INK);
    }
}
