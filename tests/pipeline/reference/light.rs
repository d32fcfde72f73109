//! The lighting formulas.

use halfway::glam::DVec3;
use halfway::scene::{Light, LightKind, Shading};

/// The light that leaves a point for the eye, before the material's colours are applied.
#[derive(Default)]
pub struct Reflected {
    pub diffuse: DVec3,
    pub specular: DVec3,
}

/// One unshadowed light at a point with the unit normal `n`, seen from the unit direction `v`.
pub fn reflect(
    light: &Light,
    shading: Shading,
    shininess: f64,
    point: DVec3,
    n: DVec3,
    v: DVec3,
) -> Reflected {
    let (l, color) = arriving(light, point);
    if n.dot(l) <= 0.0 {
        return Reflected::default();
    }
    let highlight = match shading {
        Shading::Lambert => 0.0,
        Shading::BlinnPhong => n.dot((l + v).normalize()).max(0.0).powf(shininess),
        _ => v.dot(2.0 * n.dot(l) * n - l).max(0.0).powf(shininess),
    };
    Reflected { diffuse: color * n.dot(l), specular: color * highlight }
}

/// The unit vector from `point` to the light, and the colour that arrives along it.
pub fn arriving(light: &Light, point: DVec3) -> (DVec3, DVec3) {
    let (l, distance) = match light.position() {
        Some(position) => (position - point).normalize_and_length(),
        None => (-light.direction().expect("it is directional").normalize(), 0.0),
    };
    let cone = match light.kind {
        LightKind::Spot { direction, inner_angle, outer_angle, .. } => {
            let [inner, outer] =
                [inner_angle, outer_angle].map(|a| f64::from(a).to_radians().cos());
            ((direction.normalize().dot(-l) - outer) / (inner - outer)).clamp(0.0, 1.0)
        }
        _ => 1.0,
    };
    let terms = light.attenuation;
    let falloff = f64::from(terms.constant)
        + f64::from(terms.linear) * distance
        + f64::from(terms.quadratic) * distance * distance;
    (l, light.color.as_dvec3() * f64::from(light.intensity) * cone / falloff)
}
