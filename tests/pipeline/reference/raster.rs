//! Which samples a triangle covers, and at what depth.

use halfway::glam::{DVec2, DVec3, I64Vec2, UVec2};

use super::camera::Camera;

/// Positions are whole numbers of these steps to a pixel.
pub const SUBPIXELS: i64 = 256;

/// Vulkan's standard sample locations within `pixel`, in subpixels.
pub fn sample_positions(pixel: UVec2, count: u32) -> impl Iterator<Item = I64Vec2> {
    let sixteenths: &[[i64; 2]] = match count {
        1 => &[[8, 8]],
        4 => &[[6, 2], [14, 6], [2, 10], [10, 14]],
        _ => &[[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]],
    };
    let corner = pixel.as_i64vec2() * SUBPIXELS;
    sixteenths.iter().map(move |&offset| corner + I64Vec2::from(offset) * SUBPIXELS / 16)
}

#[derive(Clone, Copy)]
struct Corner {
    at: I64Vec2,
    depth: f64,
}

/// What the near and far planes leave of a triangle, snapped to subpixels.
pub struct Polygon {
    corners: Vec<Corner>,
    min: I64Vec2,
    max: I64Vec2,
}

impl Polygon {
    pub fn new(triangle: [DVec3; 3], camera: &Camera) -> Self {
        let kept = clip(&triangle, |point| camera.distance(point) - camera.near);
        let kept = clip(&kept, |point| camera.far - camera.distance(point));
        let snap = |point| {
            let (at, depth): (DVec2, f64) = camera.project(point);
            Corner { at: (at * SUBPIXELS as f64).round().as_i64vec2(), depth }
        };
        let corners: Vec<_> = kept.into_iter().map(snap).collect();
        let min = corners.iter().fold(I64Vec2::MAX, |min, corner| min.min(corner.at));
        let max = corners.iter().fold(I64Vec2::MIN, |max, corner| max.max(corner.at));
        Self { corners, min, max }
    }

    /// Whether the polygon's bounding box touches this column of pixels.
    pub fn reaches_column(&self, x: u32) -> bool {
        touches(x, self.min.x, self.max.x)
    }

    pub fn reaches_row(&self, y: u32) -> bool {
        touches(y, self.min.y, self.max.y)
    }

    /// The depth at `sample`, if that is covered.
    pub fn depth_at(&self, sample: I64Vec2) -> Option<f64> {
        let (&hub, rim) = self.corners.split_first()?;
        rim.windows(2).find_map(|pair| depth_in_triangle([hub, pair[0], pair[1]], sample))
    }
}

fn touches(pixel: u32, min: i64, max: i64) -> bool {
    let start = i64::from(pixel) * SUBPIXELS;
    start <= max && start + SUBPIXELS >= min
}

/// The part of a convex polygon where `height` is not negative (Sutherland and Hodgman).
pub fn clip(polygon: &[DVec3], height: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (start, end) = (height(from), height(to));
        if start >= 0.0 {
            kept.push(from);
        }
        if (start >= 0.0) != (end >= 0.0) {
            kept.push(from.lerp(to, start / (start - end)));
        }
    }
    kept
}

fn depth_in_triangle([a, mut b, mut c]: [Corner; 3], sample: I64Vec2) -> Option<f64> {
    // Make it clockwise in the picture: then a top edge runs to the right, and a left edge up.
    if (b.at - a.at).perp_dot(c.at - a.at) < 0 {
        (b, c) = (c, b);
    }
    let weight = |from: Corner, to: Corner| {
        let edge = to.at - from.at;
        let is_top_or_left = edge.y < 0 || (edge.y == 0 && edge.x > 0);
        let inside = edge.perp_dot(sample - from.at);
        (inside > 0 || (inside == 0 && is_top_or_left)).then_some(inside as f64)
    };
    let weights = DVec3::new(weight(b, c)?, weight(c, a)?, weight(a, b)?);
    Some(weights.dot(DVec3::new(a.depth, b.depth, c.depth)) / weights.element_sum())
}
