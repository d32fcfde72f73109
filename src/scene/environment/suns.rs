//! Finds what is too small and bright to be blurred: it would sparkle, and cast no sharp shadow.

use std::f32::consts::PI;

use super::equirect::{Cell, Equirect};
use super::patches::Patch;

const MOST_SUNS: usize = 3;
/// Holds the sun with its glare, in radians.
const REACH: f32 = 0.07;
/// A sun's least share of all the light.
const LEAST_SHARE: f32 = 0.08;

/// Leaves the sky as bright around each sun as it is beside it.
pub(super) fn take_out(sky: &mut Equirect) -> Vec<Patch> {
    let mut cells: Vec<Cell> = sky.cells().collect();
    let brightness = |cell: &Cell| cell.radiance.element_sum();
    let total: f64 = cells.iter().map(|cell| f64::from(brightness(cell) * cell.solid_angle)).sum();
    let mut suns = Vec::new();
    while suns.len() < MOST_SUNS {
        let brightest = cells.iter().max_by(|a, b| brightness(a).total_cmp(&brightness(b)));
        let Some(&Cell { direction, .. }) = brightest else { break };
        let distance = |i: &usize| cells[*i].direction.distance(direction);
        let near = (0..cells.len()).filter(|i| distance(i) < 2.0 * REACH);
        let (inside, beside): (Vec<_>, Vec<_>) = near.partition(|i| distance(i) < REACH);
        let level = beside.iter().map(|&i| brightness(&cells[i])).fold(0.0, f32::max);
        let excess = |&i: &usize| {
            let share = (1.0 - level / brightness(&cells[i])).max(0.0);
            Cell { radiance: cells[i].radiance * share, ..cells[i] }
        };
        let excess: Vec<Cell> = inside.iter().map(excess).collect();
        match Patch::around(excess.iter().copied(), PI / sky.height as f32) {
            Some(sun) if sun.color.element_sum() * PI > LEAST_SHARE * total as f32 => {
                suns.push(sun)
            }
            _ => break,
        }
        for (i, taken) in inside.into_iter().zip(excess) {
            cells[i].radiance -= taken.radiance;
            sky.pixels[i] = cells[i].radiance;
        }
    }
    suns
}
