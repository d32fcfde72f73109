//! The sky as surfaces of each roughness mirror it (Karis, 2013).

use std::array::from_fn;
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
        let levels = from_fn(|level| {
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
struct Tree(Vec<(usize, Vec<Square>)>);

/// Two by two cells, one in each lane.
struct Square {
    direction: [Vec4; 3],
    /// Red, green, blue and 1, each times the solid angle.
    light: [Vec4; 4],
}

impl Square {
    /// The squares in a row, and all of them.
    fn all_of(sky: &Equirect) -> (usize, Vec<Self>) {
        let (cells, across): (Vec<Cell>, _) = (sky.cells().collect(), sky.width / 2);
        let square = |i: usize| {
            let first = 2 * (i / across * sky.width + i % across);
            let four = [0, 1, sky.width, sky.width + 1].map(|offset| &cells[first + offset]);
            Self {
                direction: from_fn(|axis| four.map(|it| it.direction[axis]).into()),
                light: from_fn(|channel| {
                    four.map(|it| it.radiance.extend(1.0)[channel] * it.solid_angle).into()
                }),
            }
        };
        (across, (0..cells.len() / 4).map(square).collect())
    }
}

impl Tree {
    /// Cells are split while they are wider than this share of their distance.
    const FINENESS: f32 = 0.55;

    fn new(sky: &Equirect) -> Self {
        let halved = |it: &Equirect| (it.width > 16).then(|| it.resampled(it.width / 2));
        let sizes: Vec<_> =
            std::iter::successors(Some(sky.resampled(sky.width.min(256))), halved).collect();
        Self(sizes.iter().rev().map(Square::all_of).collect())
    }

    /// The mean light over GGX's lobe, for a surface that is seen head-on.
    fn blur(&self, axis: Vec3, alpha: f32) -> Color {
        let (mut sums, (across, squares)) = ([Vec4::ZERO; 4], &self.0[0]);
        (0..squares.len())
            .for_each(|i| self.add((0, i % across, i / across), axis, alpha, &mut sums));
        let sum = Vec4::from(sums.map(Vec4::element_sum));
        sum.truncate() / sum.w
    }

    fn add(
        &self,
        (depth, x, y): (usize, usize, usize),
        axis: Vec3,
        alpha: f32,
        sums: &mut [Vec4; 4],
    ) {
        let (across, squares) = &self.0[depth];
        let Square { direction: [xs, ys, zs], light } = &squares[y * across + x];
        let cosine = xs * axis.x + ys * axis.y + zs * axis.z;
        let squared_distance = (2.0 + 2.0 * alpha * alpha - 2.0 * cosine).min(Vec4::ONE);
        let size = if depth + 1 < self.0.len() { PI / *across as f32 } else { 0.0 };
        let is_split = squared_distance.cmplt(Vec4::splat((size / Self::FINENESS).powi(2)));

        // GGX's distribution, up to a factor; the half vector's squared cosine is (1 + cosine) / 2.
        let falloff = 1.0 + (alpha * alpha - 1.0) / 2.0 * (1.0 + cosine);
        let weight =
            Vec4::select(is_split, Vec4::ZERO, cosine.max(Vec4::ZERO) / (falloff * falloff));
        sums.iter_mut().zip(light).for_each(|(sum, light)| *sum += light * weight);
        for i in (0..4).filter(|&i| is_split.test(i)) {
            self.add((depth + 1, 2 * x + i % 2, 2 * y + i / 2), axis, alpha, sums);
        }
    }
}
