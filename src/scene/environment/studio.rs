//! The built-in studio.
//!
//! Its boxes stand for a camera at the default azimuth, and light every other side too. A bright
//! key and a dim fill give white its form, the rim lights outline black, and the floor and the
//! dark band above it give metal a horizon to mirror.

use glam::{Vec2, Vec3};

use super::equirect::Equirect;
use crate::scene::color::Color;

const WIDTH: usize = 512;

/// A rectangle of even light with soft edges.
struct SoftBox {
    /// In degrees, like a camera's.
    azimuth: f32,
    elevation: f32,
    /// Half its width and height, at distance 1.
    half_size: Vec2,
    radiance: f32,
}

const BOXES: [SoftBox; 7] = [
    // Key, fill, top, and two rims.
    SoftBox { azimuth: -15.0, elevation: 40.0, half_size: Vec2::new(0.42, 0.36), radiance: 3.2 },
    SoftBox { azimuth: 95.0, elevation: 18.0, half_size: Vec2::new(0.3, 0.55), radiance: 1.1 },
    SoftBox { azimuth: 200.0, elevation: 76.0, half_size: Vec2::new(0.7, 0.6), radiance: 1.5 },
    SoftBox { azimuth: 168.0, elevation: 24.0, half_size: Vec2::new(0.13, 0.55), radiance: 4.2 },
    SoftBox { azimuth: -105.0, elevation: 24.0, half_size: Vec2::new(0.13, 0.55), radiance: 3.2 },
    // Cards on the floor, which upright faces mirror.
    SoftBox { azimuth: -35.0, elevation: -24.0, half_size: Vec2::new(0.55, 0.26), radiance: 0.85 },
    SoftBox { azimuth: 145.0, elevation: -24.0, half_size: Vec2::new(0.55, 0.26), radiance: 0.45 },
];

pub(super) fn picture() -> Equirect {
    let axes = BOXES.each_ref().map(|it| {
        let ((x, z), (up, across)) =
            (it.azimuth.to_radians().sin_cos(), it.elevation.to_radians().sin_cos());
        let (ahead, right) = (Vec3::new(x * across, up, z * across), Vec3::new(z, 0.0, -x));
        [right, ahead.cross(right), ahead]
    });
    let radiance = |direction: Vec3| {
        let boxes = BOXES.iter().zip(&axes).map(|(it, axes)| {
            let [x, y, depth] = axes.map(|axis| axis.dot(direction));
            let inside = it.half_size - (Vec2::new(x, y) / depth.max(1e-6)).abs();
            it.radiance * smoothstep(-0.04, 0.04, inside.x) * smoothstep(-0.04, 0.04, inside.y)
        });
        let (floor, walls) = (0.3 + 0.1 * direction.y.abs(), 0.2 + 0.25 * direction.y.abs());
        floor + (walls - floor) * smoothstep(-0.12, 0.04, direction.y) + boxes.sum::<f32>()
    };
    let blank =
        Equirect { width: WIDTH, height: WIDTH / 2, pixels: vec![Color::ZERO; WIDTH * WIDTH / 2] };
    let pixels = blank.cells().map(|cell| Color::splat(radiance(cell.direction))).collect();
    Equirect { pixels, ..blank }
}

fn smoothstep(low: f32, high: f32, x: f32) -> f32 {
    let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
