//! Cuts the few triangles that cross the near plane or the guard band.
//!
//! The far plane needs no cutting: the depth buffer starts out at it.

use glam::{DVec2, DVec3, Vec3};
use smallvec::SmallVec;

use super::lens::GUARD_BAND;
use super::{Instance, Lens, ScreenVertex};
use crate::render::tile::{SUBPIXELS, Tile};

/// Each of five planes adds at most one corner to a triangle.
type Polygon<T> = SmallVec<[T; 8]>;

#[derive(Clone, Copy)]
struct Vertex {
    /// In lens space.
    point: DVec3,
    /// Where the lanes put it. Unclipped neighbours use that, so to leave no crack this must too.
    projected: Option<ScreenVertex>,
}

/// The convex polygon that is left of a triangle; empty if it cannot reach the tile.
pub fn clip(
    corners: [Vec3; 3],
    projected: [Option<ScreenVertex>; 3],
    instance: &Instance,
    lens: &Lens,
    tile: Tile,
) -> Polygon<ScreenVertex> {
    let points = corners.map(|corner| instance.to_lens.transform_point3(corner.as_dvec3()));
    let origin = lens.corner_of(tile);

    let around_tile = Frustum {
        lens,
        min: (origin - SUBPIXELS).as_dvec2(),
        max: (origin + (tile.size + 1) * SUBPIXELS).as_dvec2(),
    };
    let distances = points.map(|point| around_tile.distances(point));
    if (0..PLANES).any(|plane| distances.iter().all(|of_corner| of_corner[plane] < 0.0)) {
        return Polygon::new();
    }

    let band = DVec2::splat(GUARD_BAND.into());
    let guard = Frustum { lens, min: -band, max: band };
    let mut polygon: Polygon<Vertex> =
        (0..3).map(|i| Vertex { point: points[i], projected: projected[i] }).collect();
    for plane in 0..PLANES {
        let distance = |point| guard.distances(point)[plane];
        if !polygon.iter().all(|vertex| distance(vertex.point) >= 0.0) {
            polygon = cut(&polygon, distance);
        }
    }

    let project = |point: DVec3| {
        // A cut through a triangle of astronomical size may land a rounding error outside.
        let point = point.with_z(point.z.max(lens.near.into()));
        let position = (point.truncate() / lens.w(point)).clamp(-band, band);
        ScreenVertex {
            position: position.round().as_ivec2() - origin,
            nearness: lens.nearness(point.z as f32),
        }
    };
    polygon.iter().map(|vertex| vertex.projected.unwrap_or_else(|| project(vertex.point))).collect()
}

const PLANES: usize = 5;

/// What lies beyond the near plane and within a rectangle of subpixels.
struct Frustum<'a> {
    lens: &'a Lens,
    min: DVec2,
    max: DVec2,
}

impl Frustum<'_> {
    /// How far inside each plane the point is, up to a factor.
    fn distances(&self, point: DVec3) -> [f64; PLANES] {
        let w = self.lens.w(point);
        let (low, high) = (point.truncate() - self.min * w, self.max * w - point.truncate());
        [point.z - f64::from(self.lens.near), low.x, low.y, high.x, high.y]
    }
}

/// One step of Sutherland and Hodgman's algorithm: keeps the part where `distance` is not negative.
fn cut(polygon: &[Vertex], distance: impl Fn(DVec3) -> f64) -> Polygon<Vertex> {
    let mut kept = Polygon::new();
    for (i, &vertex) in polygon.iter().enumerate() {
        let next = polygon[(i + 1) % polygon.len()];
        let is_inside = distance(vertex.point) >= 0.0;
        if is_inside {
            kept.push(vertex);
        }
        if is_inside != (distance(next.point) >= 0.0) {
            // Always from the inside out, so that both triangles on an edge get the same point.
            let (inside, outside) =
                if is_inside { (vertex.point, next.point) } else { (next.point, vertex.point) };
            let share = distance(inside) / (distance(inside) - distance(outside));
            kept.push(Vertex { point: inside + (outside - inside) * share, projected: None });
        }
    }
    kept
}
