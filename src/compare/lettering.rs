//! Anti-aliased text in Noto Sans, which is built into the binary.
//!
//! A size is the height of the em square in pixels. Capitals are about 0.7 of it high.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::try_from_slice(notosans::REGULAR_TTF).expect("a valid font"));

/// How many pixels wide a line of text is.
pub fn width(text: &str, size: f32) -> f32 {
    lay_out(text, size).last().map_or(0.0, |(_, end)| end)
}

/// Calls `plot` with x, y and the coverage, from 0 to 1, of each pixel that the text touches.
pub fn draw(text: &str, size: f32, left: f32, baseline: f32, mut plot: impl FnMut(i32, i32, f32)) {
    for (mut glyph, _) in lay_out(text, size) {
        glyph.position += point(left, baseline);
        let Some(outline) = FONT.outline_glyph(glyph) else { continue };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, coverage| {
            if coverage > 0.0 {
                plot(corner.x as i32 + x as i32, corner.y as i32 + y as i32, coverage.min(1.0));
            }
        });
    }
}

/// Each glyph of a line that starts at the origin, and the x at which it ends.
fn lay_out(text: &str, size: f32) -> impl Iterator<Item = (Glyph, f32)> {
    let line_height = size * FONT.height_unscaled() / FONT.units_per_em().unwrap_or(1.0);
    let font = FONT.as_scaled(line_height);
    text.chars().scan(0.0, move |pen, character| {
        let glyph = font.glyph_id(character).with_scale_and_position(font.scale, point(*pen, 0.0));
        *pen += font.h_advance(glyph.id);
        Some((glyph, *pen))
    })
}
