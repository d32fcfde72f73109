//! A renderer written to be read rather than run: `f64` throughout, one triangle and one sample
//! at a time, with no tiles, no SIMD and no shortcuts.

mod camera;
mod light;
mod raster;
mod texture;
mod triangle;

use halfway::glam::{DVec2, DVec3, UVec2};
use halfway::scene::{Background, Gamma, Scene};

use camera::Camera;
use raster::Polygon;
use triangle::Triangle;

/// Renders a scene that names its lights and its camera's position, target, near and far.
///
/// The picture is moved by `shift` pixels, which lets a test stand in for rounding. A pixel is
/// `None` if it sees a triangle that does not [extend to](Triangle::extends_to) its centre.
pub fn render(scene: &Scene, shift: DVec2) -> Vec<Option<[u8; 4]>> {
    let camera = Camera::new(scene, shift);
    let triangles = Triangle::all(scene, &camera);
    let polygons: Vec<_> = triangles.iter().map(|t| Polygon::new(t.positions(), &camera)).collect();

    let render_pixel = |pixel: UVec2| {
        let near_pixel: Vec<_> =
            polygons.iter().zip(&triangles).filter(|(polygon, _)| polygon.reaches(pixel)).collect();
        let visible = |sample| {
            let hits = near_pixel.iter().filter_map(|(p, t)| Some((p.depth_at(sample)?, *t)));
            // Of equal minima, `min_by` returns the first.
            hits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, triangle)| triangle)
        };
        let seen: Vec<_> =
            raster::sample_positions(pixel, scene.image.samples).map(visible).collect();
        let centre = pixel.as_dvec2() + 0.5;
        let is_defined = seen.iter().flatten().all(|triangle| triangle.extends_to(centre));
        is_defined.then(|| resolve(scene, seen.iter().map(|t| t.map(|t| t.shade(centre)))))
    };
    let (width, height) = (scene.image.width, scene.image.height);
    (0..width * height).map(|i| render_pixel(UVec2::new(i % width, i / width))).collect()
}

/// Clamps, averages and encodes a pixel's samples; `None` is one that no triangle covers.
fn resolve(scene: &Scene, samples: impl Iterator<Item = Option<DVec3>>) -> [u8; 4] {
    let background = match scene.image.background {
        Background::Color(color) => Some(color.as_dvec3()),
        _ => None,
    };
    let opaque = samples.filter_map(|sample| sample.or(background));
    let colors: Vec<_> = opaque.map(|color| color.clamp(DVec3::ZERO, DVec3::ONE)).collect();
    let mean = colors.iter().sum::<DVec3>() / colors.len().max(1) as f64;
    let alpha = colors.len() as f64 / f64::from(scene.image.samples);
    let encoded = mean.map(|linear| encode(scene.image.gamma, linear));
    encoded.extend(alpha).to_array().map(|channel| (channel * 255.0).round() as u8)
}

fn encode(gamma: Gamma, linear: f64) -> f64 {
    match gamma {
        Gamma::None => linear,
        _ if linear <= 0.003_130_8 => 12.92 * linear,
        _ => 1.055 * linear.powf(1.0 / 2.4) - 0.055,
    }
}
