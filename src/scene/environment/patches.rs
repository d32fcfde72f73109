//! Divides the sky into patches, smaller where it is brighter.

use glam::Vec3;

use super::equirect::{Cell, Equirect};
use crate::scene::color::Color;

/// Each costs a drawing of the scene.
const MANY: usize = 64;
const FEW: usize = 32;
const ROUNDS: usize = 10;

/// A part of the sky, as a round and distant light.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    /// The unit vector to it.
    pub direction: Vec3,
    /// Its irradiance over π, which is what a light's colour is.
    pub color: Color,
    /// In radians.
    pub radius: f32,
}

impl Patch {
    /// Where these cells' light comes from, and how widely it is spread. `None` if there is none.
    pub(super) fn around(
        cells: impl Iterator<Item = Cell> + Clone,
        cell_size: f32,
    ) -> Option<Self> {
        let power = |cell: &Cell| cell.radiance * cell.solid_angle;
        let total: Color = cells.clone().map(|cell| power(&cell)).sum();
        let share = |cell: &Cell| power(cell).element_sum() / total.element_sum();
        let direction =
            cells.clone().map(|it| it.direction * share(&it)).sum::<Vec3>().try_normalize()?;
        let variance: f32 =
            cells.map(|it| it.direction.distance_squared(direction) * share(&it)).sum();
        // A disc's radius squared is twice its variance, and each cell adds that of a square.
        let radius = (2.0 * variance + cell_size * cell_size / 3.0).sqrt();
        Some(Self { direction, color: total / std::f32::consts::PI, radius })
    }
}

/// By Lloyd's algorithm, from seeds that are spread by the light.
pub(super) fn divide(sky: &Equirect, into_few: bool) -> Vec<Patch> {
    let count = if into_few { FEW } else { MANY };
    let sky = sky.resampled(96);
    let cells: Vec<Cell> = sky.cells().collect();
    let mean = cells.iter().map(|it| it.radiance.element_sum() * it.solid_angle).sum::<f32>()
        / (4.0 * std::f32::consts::PI);
    // Dim parts get patches too: they are all the light of what faces away from the bright ones.
    let weight = |cell: &Cell| {
        (cell.radiance.element_sum() / mean).min(40.0) * cell.solid_angle + 0.3 * cell.solid_angle
    };
    let weights: Vec<f32> = cells.iter().map(weight).collect();

    // Each seed goes where the weight times the squared distance to the others is greatest.
    let (mut seeds, mut distances) = (Vec::new(), vec![4.0_f32; cells.len()]);
    while seeds.len() < count {
        let need = |&i: &usize| (weights[i] / cells[i].solid_angle).powf(0.7) * distances[i];
        let needs = (0..cells.len()).map(|i| (need(&i), i));
        let seed = cells[needs.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |it| it.1)].direction;
        for (distance, cell) in distances.iter_mut().zip(&cells) {
            *distance = distance.min(cell.direction.distance_squared(seed));
        }
        seeds.push(seed);
    }
    let mut owners = vec![0; cells.len()];
    for _ in 0..ROUNDS {
        let mut sums = [Vec3::ZERO; MANY];
        for ((cell, weight), owner) in cells.iter().zip(&weights).zip(&mut owners) {
            let closeness = seeds.iter().map(|seed| seed.dot(cell.direction)).zip(0..);
            *owner = closeness.fold((-2.0, 0), |best, it| if it.0 > best.0 { it } else { best }).1;
            sums[*owner] += cell.direction * weight;
        }
        seeds.iter_mut().zip(sums).for_each(|(seed, sum)| *seed = sum.normalize_or(*seed));
    }
    let own = |seed| cells.iter().zip(&owners).filter(move |it| *it.1 == seed).map(|it| *it.0);
    let cell_size = std::f32::consts::PI / sky.height as f32;
    (0..count).filter_map(|seed| Patch::around(own(seed), cell_size)).collect()
}
