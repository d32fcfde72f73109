//! A model's reflection by direction, how much it adds up to, and whether it is reciprocal.
//!
//! A light of intensity 1 gives an irradiance of π n·l, so a model's BRDF is what it reflects over that.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use crate::render::{Look, Reflected, RenderError, Renderer};
use crate::scene::{Material, Scene};
use glam::{DVec2, Vec2, Vec3};

/// The light's angles from the normal, in degrees.
pub const INCIDENCES: [f32; 4] = [0.0, 30.0, 60.0, 80.0];
/// Across the half circle of a curve.
const STEPS: usize = 1440;
/// Half vectors from the normal to the horizon, and around it.
const RINGS: usize = 384;
const SPOKES: usize = 128;
/// How far apart the BRDF's two ways may be, as a share of the greater.
const RECIPROCITY_TOLERANCE: f32 = 0.01;

/// The scale is the same on every chart: nearly linear up to this.
const KNEE: f32 = 0.05;

/// How a model spreads the light that it reflects.
///
/// In each pair, x is the diffuse term and y the specular one, both of a white material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lobes {
    /// For each incidence, π times the BRDF towards angles from the normal, in radians. The light's is negative.
    pub curves: [Vec<(f32, Vec2)>; INCIDENCES.len()],
    /// For each incidence, the share of the arriving light that leaves again.
    pub shares: [Vec2; INCIDENCES.len()],
    /// Whether the light and the eye can change places.
    pub is_reciprocal: bool,
}

impl Lobes {
    /// The values that a chart marks with rings. The last is its rim.
    pub const RINGS: [f32; 4] = [0.1, 1.0, 10.0, 100.0];

    /// How far from the centre of a chart a value lies, as a share of the radius.
    pub fn reach(value: f32) -> f32 {
        let [.., rim] = Self::RINGS;
        (value.min(rim) / KNEE).ln_1p() / (rim / KNEE).ln_1p()
    }

    /// By the code that shades a picture, on the scene's glossiest material.
    pub fn measure(renderer: &Renderer, scene: &Scene, look: &Look) -> Result<Self, RenderError> {
        let plain = Material::default();
        let material = subject(scene).unwrap_or(&plain);
        let brdf = |to_light: Vec3, to_eyes: &[Vec3]| -> Result<Vec<Vec2>, RenderError> {
            let grey = |it: Reflected| {
                Vec2::new(it.diffuse.element_sum(), it.specular.element_sum()) / 3.0
            };
            let reflected = renderer.reflect(scene, look, material, to_light, to_eyes)?;
            Ok(reflected.into_iter().map(|it| grey(it) / to_light.z).collect())
        };

        let mut lobes =
            Self { curves: Default::default(), shares: Default::default(), is_reciprocal: true };
        let angles: Vec<_> = (1..STEPS).map(|i| PI * i as f32 / STEPS as f32 - FRAC_PI_2).collect();
        let in_plane: Vec<_> = angles.iter().map(|&angle| direction(angle, 0.0)).collect();
        for (i, incidence) in INCIDENCES.into_iter().enumerate() {
            let to_light = direction(-incidence.to_radians(), 0.0);
            lobes.curves[i] = angles.iter().copied().zip(brdf(to_light, &in_plane)?).collect();
            let (to_eyes, weights): (Vec<_>, Vec<_>) = hemisphere(to_light).unzip();
            let parts = brdf(to_light, &to_eyes)?.into_iter().zip(weights);
            lobes.shares[i] =
                parts.map(|(value, weight)| (value * weight).as_dvec2()).sum::<DVec2>().as_vec2();
        }

        // Neighbours across the normal mirror each other closely, so that narrow lobes are met too.
        let tilts = [-80.0, -62.0, -35.0, -10.0, 12.0, 30.0, 58.0, 78.0, 81.0_f32];
        let tried: Vec<_> = tilts
            .iter()
            .flat_map(|it| [0.0, 1.0].map(|turn| direction(it.to_radians(), turn)))
            .collect();
        let table =
            tried.iter().map(|&to_light| brdf(to_light, &tried)).collect::<Result<Vec<_>, _>>()?;
        let agree =
            |a: Vec2, b: Vec2| (a - b).abs().cmple(a.max(b) * RECIPROCITY_TOLERANCE + 1e-5).all();
        lobes.is_reciprocal =
            (0..tried.len()).all(|i| (0..i).all(|j| agree(table[i][j], table[j][i])));
        Ok(lobes)
    }
}

/// The first material with a highlight, or else the first.
fn subject(scene: &Scene) -> Option<&Material> {
    scene
        .materials()
        .find(|it| it.specular.max_element() > 0.0)
        .or_else(|| scene.materials().next())
}

fn direction(from_normal: f32, around: f32) -> Vec3 {
    (Vec2::from_angle(around) * from_normal.sin()).extend(from_normal.cos())
}

/// Directions to the eye, each with its solid angle times n·v / π. They are spaced by their half
/// vectors, and crowd around the mirror direction, so that a narrow lobe gets as many as a wide one.
fn hemisphere(to_light: Vec3) -> impl Iterator<Item = (Vec3, f32)> {
    (0..RINGS * SPOKES).filter_map(move |i| {
        let u = ((i / SPOKES) as f32 + 0.5) / RINGS as f32;
        let (tilt, tilt_step) = (FRAC_PI_2 * u * u, PI * u / RINGS as f32);
        let h = direction(tilt, TAU * ((i % SPOKES) as f32 + 0.5) / SPOKES as f32);
        let to_eye = (-to_light).reflect(h);
        let solid_angle = 4.0 * to_light.dot(h) * tilt.sin() * tilt_step * TAU / SPOKES as f32;
        (to_eye.z > 0.0).then_some((to_eye, solid_angle * to_eye.z / PI))
    })
}
