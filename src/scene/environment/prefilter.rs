//! The sky as surfaces of each roughness mirror it (Karis, 2013).

use std::f32::consts::PI;

use glam::{Vec3, Vec4};

use super::equirect::{Cell, Equirect};
use super::octahedral::Octahedral;
use crate::scene::color::Color;

pub struct Prefiltered {
    /// Colours, each padded to one load.
    pub texels: Vec<Vec4>,
    /// For roughnesses in equal steps from 0 to 1. The last is also the irradiance over π, since
    /// its lobe is the cosine.
    pub levels: [Octahedral; Self::LEVELS],
}

impl Prefiltered {
    pub const LEVELS: usize = 9;

    pub(super) fn new(sky: &Equirect) -> Self {
        let (tree, mut texels) = (Tree::new(sky), Vec::new());
        let sides = [sky.height + 1, 129, 65, 33, 33, 25, 25, 25, 33];
        let levels = std::array::from_fn(|level| {
            let alpha = (level as f32 / (Self::LEVELS - 1) as f32).powi(2);
            Octahedral::append(&mut texels, sides[level], |direction| match level {
                0 => sky.sample(direction),
                _ => tree.blur(direction, alpha),
            })
        });
        Self { texels, levels }
    }
}

/// The sky at halving sizes, the coarsest first. A sum over it takes each part at a size that is
/// small for its distance from the lobe's axis. Unlike samples, that misses no lamp and makes no noise.
struct Tree(Vec<(usize, Vec<Cell>)>);

impl Tree {
    /// Cells are split while they are wider than this share of their distance.
    const FINENESS: f32 = 0.55;

    fn new(sky: &Equirect) -> Self {
        let halved = |it: &Equirect| (it.width > 16).then(|| it.resampled(it.width / 2));
        let sizes: Vec<_> =
            std::iter::successors(Some(sky.resampled(sky.width.min(256))), halved).collect();
        Self(sizes.iter().rev().map(|it| (it.width, it.cells().collect())).collect())
    }

    /// The mean light over GGX's lobe, for a surface that is seen head-on.
    fn blur(&self, axis: Vec3, alpha: f32) -> Color {
        let (mut sum, (width, cells)) = (Vec4::ZERO, &self.0[0]);
        (0..cells.len()).for_each(|i| self.add((0, i % width, i / width), axis, alpha, &mut sum));
        sum.truncate() / sum.w
    }

    fn add(&self, (depth, x, y): (usize, usize, usize), axis: Vec3, alpha: f32, sum: &mut Vec4) {
        let (width, cells) = &self.0[depth];
        let (cell, size) = (&cells[y * width + x], 2.0 * PI / *width as f32);
        let cosine = cell.direction.dot(axis);
        let squared_distance = (2.0 - 2.0 * cosine + 2.0 * alpha * alpha).min(1.0);
        if size * size > Self::FINENESS.powi(2) * squared_distance && depth + 1 < self.0.len() {
            (0..4).for_each(|i| {
                self.add((depth + 1, 2 * x + i % 2, 2 * y + i / 2), axis, alpha, sum)
            });
        } else if cosine > 0.0 {
            // GGX's distribution, up to a factor; the half vector's squared cosine is (1 + cosine) / 2.
            let falloff = 1.0 + (alpha * alpha - 1.0) * (1.0 + cosine) / 2.0;
            *sum += cell.radiance.extend(1.0) * (cell.solid_angle * cosine / (falloff * falloff));
        }
    }
}
