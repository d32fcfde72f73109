//! The sphere unfolded to a square, which a direction finds its place in with no trigonometry.

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::scene::color::Color;

/// One map among a list's texels. Texels lie on the square's edges, so that it has no seam.
#[derive(Clone, Copy)]
pub struct Octahedral {
    pub start: usize,
    /// The texels in a row, and the rows.
    pub side: usize,
}

impl Octahedral {
    /// Appends a map, given the light from each unit direction.
    pub(super) fn append(
        texels: &mut Vec<Vec4>,
        side: usize,
        light: impl Fn(Vec3) -> Color + Sync,
    ) -> Self {
        let start = texels.len();
        texels.par_extend((0..side * side).into_par_iter().map(|i| {
            let at =
                Vec2::new((i % side) as f32, (i / side) as f32) * (2.0 / (side - 1) as f32) - 1.0;
            let up = 1.0 - at.abs().element_sum();
            let flat = if up < 0.0 { (1.0 - Vec2::new(at.y, at.x).abs()).copysign(at) } else { at };
            light(Vec3::new(flat.x, up, flat.y).normalize()).extend(0.0)
        }));
        Self { start, side }
    }
}
