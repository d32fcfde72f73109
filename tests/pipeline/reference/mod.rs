//! A renderer written to be read rather than run: `f64` throughout, one triangle and one sample
//! at a time, with no tiles, no SIMD and no shadow maps.

mod bounds;
mod camera;
mod features;
mod fragment;
mod light;
mod pbr;
mod raster;
mod shadow;
mod surface;
mod texture;
mod triangle;

use std::cell::OnceCell;

use halfway::glam::{DVec2, DVec3, DVec4, U8Vec4, UVec2};
use halfway::scene::{Background, Gamma, Scene};

pub use bounds::Bounds;
use camera::Camera;
pub use features::{Feature, Features};
use fragment::Fragment;
use raster::Polygon;
use shadow::Casters;
use triangle::Triangle;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pixel {
    /// One value, except where a shadow is in doubt and on the edge of a cut-out.
    pub color: Bounds<U8Vec4>,
    pub features: Features,
}

/// Renders a scene that names its lights and its camera's position, target, near and far.
///
/// The picture is moved by `shift` pixels, which lets a test stand in for rounding. A pixel is
/// `None` if it sees a triangle that does not [extend to](Triangle::extends_to) its centre.
pub fn render(scene: &Scene, shift: DVec2) -> Vec<Option<Pixel>> {
    let camera = Camera::new(scene, shift);
    let triangles = Triangle::all(scene, &camera);
    let casters = Casters::new(&triangles);
    let drawn = triangles.iter().filter(|triangle| !triangle.is_culled);
    let drawn: Vec<_> = drawn.map(|t| (Polygon::new(t.positions(), &camera), t)).collect();

    let mut picture = Vec::new();
    for y in 0..scene.image.height {
        let in_row: Vec<_> = drawn.iter().filter(|(polygon, _)| polygon.reaches_row(y)).collect();
        picture.extend((0..scene.image.width).map(|x| {
            let nearby = in_row.iter().filter(|(polygon, _)| polygon.reaches_column(x));
            render_pixel(scene, UVec2::new(x, y), nearby.copied(), &casters)
        }));
    }
    picture
}

fn render_pixel<'a>(
    scene: &Scene,
    pixel: UVec2,
    nearby: impl Iterator<Item = &'a (Polygon, &'a Triangle<'a>)>,
    casters: &Casters,
) -> Option<Pixel> {
    let centre = pixel.as_dvec2() + 0.5;
    let nearby: Vec<_> = nearby.map(|(polygon, t)| (polygon, t, OnceCell::new())).collect();
    let background = match scene.image.background {
        Background::Color(color) => color.as_dvec3().clamp(DVec3::ZERO, DVec3::ONE).extend(1.0),
        _ => DVec4::ZERO,
    };
    // Premultiplied by alpha, and summed over the samples.
    let mut sum = Bounds::exactly(DVec4::ZERO);
    let (mut features, mut is_on_cut) = (Features::default(), false);
    for sample in raster::sample_positions(pixel, scene.image.samples) {
        let hits =
            nearby.iter().filter_map(|(p, t, shaded)| Some((p.depth_at(sample)?, t, shaded)));
        let mut hits: Vec<_> = hits.collect();
        // The sort is stable, so at equal depth the triangle drawn first is in front.
        hits.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut transmittance = 1.0;
        for (_, triangle, shaded) in hits {
            let shade =
                || triangle.extends_to(centre).then(|| Fragment::new(triangle, centre, casters));
            let fragment = shaded.get_or_init(shade).as_ref()?;
            sum.low += fragment.color.low.extend(1.0) * fragment.alpha * transmittance;
            sum.high += fragment.color.high.extend(1.0) * fragment.alpha * transmittance;
            features.add_all(fragment.features);
            is_on_cut |= fragment.is_on_cut;
            transmittance *= 1.0 - fragment.alpha;
            if transmittance == 0.0 {
                break;
            }
        }
        sum = sum.map(|sum| sum + background * transmittance);
    }
    let anything = Bounds { low: U8Vec4::MIN, high: U8Vec4::MAX };
    let color = if is_on_cut { anything } else { sum.map(|sum| resolve(scene, sum)) };
    Some(Pixel { color, features })
}

/// Averages and encodes the sum of a pixel's premultiplied samples, with straight alpha.
fn resolve(scene: &Scene, sum: DVec4) -> U8Vec4 {
    let mean = if sum.w > 0.0 { sum.truncate() / sum.w } else { DVec3::ZERO };
    let encoded = mean.map(|linear| encode(scene.image.gamma, linear));
    (encoded.extend(sum.w / f64::from(scene.image.samples)) * 255.0).round().as_u8vec4()
}

fn encode(gamma: Gamma, linear: f64) -> f64 {
    match gamma {
        Gamma::None => linear,
        _ if linear <= 0.003_130_8 => 12.92 * linear,
        _ => 1.055 * linear.powf(1.0 / 2.4) - 0.055,
    }
}
