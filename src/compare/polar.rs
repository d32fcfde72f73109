//! The polar chart of one panel's lobes, over a table of their sums. Lengths are in text sizes.

use std::f32::consts::FRAC_PI_2;

use glam::{Vec2, vec2};

use super::canvas::{Anchor, Canvas, INK, PALE_INK, Rect, Rgb};
use super::chart::{COLORS, GRID};
use super::lobes::{INCIDENCES, Lobes};

pub const NARROWEST: f32 = 15.0;
const WIDEST: f32 = 26.0;
const LINE: f32 = 1.25;
/// The table's heading, its three rows, and the verdict.
const LINES: f32 = 5.0;
const KEY: [&str; 2] = [
    "Lobes: π × BRDF on a log scale; specular solid, diffuse dashed.",
    "Tables: the share of the light that white reflects; red is over 1.",
];
pub const KEY_HEIGHT: f32 = 2.0 * LINE;

const RIM: f32 = Lobes::RINGS[3];
const ALARM: Rgb = [200, 20, 20];

/// The pixels down a chart that is `width` pixels across.
pub fn height(width: f32, em: f32) -> f32 {
    width.min(WIDEST * em) / 2.0 + (LINES * LINE + 0.6) * em
}

pub fn draw_key(canvas: &mut Canvas, area: Rect, em: f32) {
    for (line, text) in KEY.into_iter().enumerate() {
        let middle = area.corner() + vec2(area.size().x / 2.0, (line as f32 + 0.5) * LINE * em);
        canvas.text(text, 0.85 * em, Anchor::Middle, middle, PALE_INK);
    }
}

pub fn draw(canvas: &mut Canvas, area: Rect, em: f32, lobes: &Lobes) {
    let half = area.size().x.min(WIDEST * em) / 2.0;
    let (centre, radius) =
        ((area.corner() + vec2(area.size().x / 2.0, half - 0.4 * em)).round(), half - em);
    let point = |angle: f32, value: f32| {
        centre + vec2(angle.sin(), -angle.cos()) * radius * Lobes::reach(value)
    };
    for value in Lobes::RINGS {
        let ring: Vec<_> =
            (-45..=45).map(|step| point(FRAC_PI_2 * step as f32 / 45.0, value)).collect();
        canvas.stroke(&ring, em / 14.0, GRID, |_| true);
        let foot = point(FRAC_PI_2, value) + vec2(0.0, 0.6 * em);
        canvas.text(&value.to_string(), 0.7 * em, Anchor::Middle, foot, PALE_INK);
    }
    for ((curve, incidence), color) in lobes.curves.iter().zip(INCIDENCES).zip(COLORS) {
        // The light comes in along a ray from the left.
        let outer = point(-incidence.to_radians(), RIM);
        canvas.stroke(&[outer, centre], em / 16.0, color, |length| length / em % 0.3 < 0.08);
        canvas.stroke(&[outer, outer.move_towards(centre, 0.2)], 0.45 * em, color, |_| true);
        let term = |axis: usize| -> Vec<_> {
            curve.iter().map(|(angle, it)| point(*angle, it[axis])).collect()
        };
        canvas.stroke(&term(0), em / 11.0, color, |length| length / em % 0.7 < 0.4);
        canvas.stroke(&term(1), em / 8.0, color, |_| true);
    }
    canvas.rule(centre - Vec2::X * radius, centre + Vec2::X * radius, em / 12.0, INK);
    draw_table(canvas, centre + vec2(0.0, 1.7 * em), em, lobes);
}

fn draw_table(canvas: &mut Canvas, top: Vec2, em: f32, lobes: &Lobes) {
    let (size, place) =
        (0.85 * em, |x: f32, line: usize| top + vec2(x, line as f32 * LINE * 0.92) * em);
    for (line, title) in ["light at", "diffuse", "specular", "sum"].into_iter().enumerate() {
        canvas.text(title, size, Anchor::Left, place(-7.0, line), PALE_INK);
    }
    for (i, (shares, incidence)) in lobes.shares.iter().zip(INCIDENCES).enumerate() {
        let x = 7.0 - 2.6 * (INCIDENCES.len() - 1 - i) as f32;
        canvas.text(&format!("{incidence}°"), size, Anchor::Right, place(x, 0), COLORS[i]);
        for (term, share) in [shares.x, shares.y, shares.x + shares.y].into_iter().enumerate() {
            let text = if share < 99.0 { format!("{share:.2}") } else { "> 99".to_owned() };
            canvas.text(
                &text,
                size,
                Anchor::Right,
                place(x, term + 1),
                if share >= 1.005 { ALARM } else { INK },
            );
        }
    }
    let verdict = if lobes.is_reciprocal { "reciprocal" } else { "not reciprocal" };
    canvas.text(verdict, size, Anchor::Middle, place(0.0, 4), INK);
}
