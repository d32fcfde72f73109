//! glTF's metallic-roughness model under punctual lights: Appendix B of the specification, with the
//! ior, specular, sheen and clearcoat extensions.

use std::cell::OnceCell;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use halfway::glam::{DVec3, dvec3};
use halfway::scene::{Color, Material, Scene};

use super::bounds::Bounds;
use super::light;

/// The specification leaves open what a normal that is turned away from the eye shows.
const LEAST_FACING: f64 = 0.02;
/// The steps of n·v at which the sheen's albedo is integrated.
const ALBEDO_STEPS: usize = 64;
/// What a renderer's table of that albedo may be off by, besides its spacing.
const ALBEDO_ERROR: f64 = 0.01;

/// A point of a surface. Its directions are unit vectors.
pub struct Point {
    pub position: DVec3,
    pub normal: DVec3,
    pub coat_normal: DVec3,
    pub to_eye: DVec3,
    pub base: DVec3,
    pub emitted: DVec3,
}

pub struct Brdf<'a> {
    material: &'a Material,
    sheen_albedos: OnceCell<Vec<f64>>,
}

impl<'a> Brdf<'a> {
    pub fn new(material: &'a Material) -> Self {
        Self { material, sheen_albedos: OnceCell::new() }
    }

    pub fn shade(&self, scene: &Scene, point: &Point) -> Bounds<DVec3> {
        let pbr = &self.material.pbr;
        assert!(
            scene.ambient == Color::ZERO && pbr.maps().next().is_none(),
            "not in the reference"
        );
        let Point { normal: n, coat_normal, to_eye: v, .. } = *point;
        if n.dot(v).min(coat_normal.dot(v)) < LEAST_FACING {
            return Bounds { low: DVec3::ZERO, high: DVec3::ONE };
        }
        let (mut base, mut sheen, mut coat) = (DVec3::ZERO, DVec3::ZERO, DVec3::ZERO);
        for light in scene.lights.as_deref().expect("the reference has no studio") {
            assert!(light.shadows.is_none(), "the reference has no shadows under pbr");
            let (l, color) = light::arriving(light, point.position);
            if n.dot(l) > 0.0 {
                let irradiance = color * PI * n.dot(l);
                base += irradiance * self.metal_or_dielectric(point, l);
                sheen += irradiance * pbr.sheen.as_dvec3() * self.sheen_brdf(n, l, v);
            }
            if pbr.clearcoat > 0.0 && coat_normal.dot(l) > 0.0 {
                let lobe = specular_brdf(pbr.clearcoat_roughness.into(), coat_normal, l, v);
                coat += color * PI * coat_normal.dot(l) * lobe;
            }
        }
        let coated = f64::from(pbr.clearcoat) * schlick(DVec3::splat(0.04), coat_normal.dot(v)).x;
        self.share_under_sheen(n.dot(v))
            .map(|share| (point.emitted + base * share + sheen).lerp(coat, coated))
    }

    fn metal_or_dielectric(&self, point: &Point, l: DVec3) -> DVec3 {
        let Material { pbr, shininess, tint_specular, .. } = self.material;
        let Point { normal: n, to_eye: v, base, .. } = *point;
        let from_shininess = (2.0 / (f64::from(*shininess) + 2.0)).powf(0.25);
        let specular = specular_brdf(pbr.roughness.map_or(from_shininess, f64::from), n, l, v);
        let (ior, v_dot_h) = (f64::from(pbr.ior), v.dot((l + v).normalize()));
        let f0 = ((ior - 1.0) / (ior + 1.0)).powi(2) * pbr.specular_color.as_dvec3();
        let fresnel = f64::from(pbr.specular) * schlick(f0.min(DVec3::ONE), v_dot_h);
        let dielectric = (1.0 - fresnel.max_element()) * base / PI + fresnel * specular;
        let metal = schlick(base, v_dot_h) * specular;
        dielectric.lerp(metal, pbr.metallic.map_or(f64::from(*tint_specular), f64::from))
    }

    /// The Charlie distribution with Ashikhmin's visibility.
    fn sheen_brdf(&self, n: DVec3, l: DVec3, v: DVec3) -> f64 {
        if self.material.pbr.sheen == Color::ZERO {
            return 0.0;
        }
        let exponent = f64::from(self.material.pbr.sheen_roughness).powi(-2);
        let sine = n.cross((l + v).normalize()).length();
        let distribution = (2.0 + exponent) * sine.powf(exponent) / TAU;
        distribution / (4.0 * (n.dot(l) + n.dot(v) - n.dot(l) * n.dot(v)))
    }

    /// `1 - max(sheen) E(n·v)`, for any `E` within a thirty-second of `n·v`.
    fn share_under_sheen(&self, n_dot_v: f64) -> Bounds<f64> {
        let strongest = f64::from(self.material.pbr.sheen.max_element());
        if strongest == 0.0 {
            return Bounds::exactly(1.0);
        }
        let albedos = self.sheen_albedos.get_or_init(|| {
            (0..=ALBEDO_STEPS).map(|i| self.sheen_albedo(i as f64 / ALBEDO_STEPS as f64)).collect()
        });
        let step = (n_dot_v * ALBEDO_STEPS as f64).round() as usize;
        let near = albedos[step.saturating_sub(2)..=(step + 2).min(ALBEDO_STEPS)].iter().copied();
        let Bounds { low, high } = Bounds::around(near);
        let share = |albedo: f64| 1.0 - strongest * albedo.clamp(0.0, 1.0);
        Bounds { low: share(high + ALBEDO_ERROR), high: share(low - ALBEDO_ERROR) }
    }

    /// The integral of the sheen's lobe times n·l over the hemisphere, whose halves are alike.
    fn sheen_albedo(&self, n_dot_v: f64) -> f64 {
        const SIDE: u32 = 24;
        let v = dvec3((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v);
        let middle = |step: u32| (f64::from(step) + 0.5) / f64::from(SIDE);
        let sum = (0..SIDE * SIDE).map(|i| {
            let (sine, cosine) = (middle(i / SIDE) * FRAC_PI_2).sin_cos();
            let (y, x) = (middle(i % SIDE) * PI).sin_cos();
            self.sheen_brdf(DVec3::Z, dvec3(x * sine, y * sine, cosine), v) * cosine * sine
        });
        sum.sum::<f64>() * TAU * FRAC_PI_2 / f64::from(SIDE * SIDE)
    }
}

/// The GGX distribution times Smith's height-correlated visibility.
fn specular_brdf(roughness: f64, n: DVec3, l: DVec3, v: DVec3) -> f64 {
    let alpha_squared = roughness.powi(4);
    let n_dot_h = n.dot((l + v).normalize());
    let distribution =
        alpha_squared / (PI * (n_dot_h.powi(2) * (alpha_squared - 1.0) + 1.0).powi(2));
    let root = |cosine: f64| (alpha_squared + (1.0 - alpha_squared) * cosine * cosine).sqrt();
    distribution * 0.5 / (n.dot(v) * root(n.dot(l)) + n.dot(l) * root(n.dot(v)))
}

fn schlick(f0: DVec3, cosine: f64) -> DVec3 {
    f0 + (1.0 - f0) * (1.0 - cosine.abs()).powi(5)
}
