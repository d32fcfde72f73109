//! Signs that Z is up in a format that does not say, where Y is the custom.

use glam::DVec3;

use super::sample::sample;
use crate::scene::Scene;

/// Eastings and northings in metres are larger than this, and heights are not.
const MAP_COORDINATE: f64 = 20_000.0;
/// Fewer triangles than this are a card or a sign, and no landscape.
const LEAST_TERRAIN: u64 = 32;

pub enum Evidence {
    Proof,
    /// What was noticed.
    Hint(&'static str),
}

pub fn evidence_of_z(scene: &Scene) -> Option<Evidence> {
    let bounds = scene.framed_bounds()?;
    let (size, centre) = (bounds.max - bounds.min, bounds.centre().abs());
    let is_on_a_map = centre.x.min(centre.y) > MAP_COORDINATE.max(5.0 * size.length());
    let rests_on = |axis: usize| bounds.min[axis].abs() < 1e-3 * size[axis];
    if is_on_a_map && centre.z < MAP_COORDINATE / 2.0 && size.z > 0.0 {
        Some(Evidence::Proof)
    } else if scene.triangle_count() < LEAST_TERRAIN {
        None
    } else if rests_on(2) && bounds.min.y < -0.2 * size.y && bounds.max.y > 0.2 * size.y {
        Some(Evidence::Hint("it rests on the plane z = 0"))
    } else {
        let is_low = (0.005..0.35).contains(&(size.z / size.x.min(size.y)));
        (is_low && faces_z(scene)).then_some(Evidence::Hint("it is a landscape over X and Y"))
    }
}

/// Whether next to none of the surface overhangs or is sheer, as seen along Z. A façade has sheer sides.
fn faces_z(scene: &Scene) -> bool {
    let areas = sample(scene, 1024).map(|[a, b, c]| (b - a).cross(c - a));
    let slopes = areas.clone().filter(|area| area.z.abs() > 0.02 * area.length());
    slopes.map(|area| area.length().copysign(area.z)).sum::<f64>().abs()
        > 0.98 * areas.map(DVec3::length).sum::<f64>()
}
