//! The built-in formulas against their papers, which are written out here in angles and in `f64`.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use halfway::Look;
use halfway::glam::{DVec3, dvec3};
use halfway::scene::{Scene, Shading};

use crate::random::Dice;
use crate::stage::{material, renderers};

const SHININESS: f64 = 18.0;
const ROUGHNESS: f64 = 0.6;

/// From the normal, and around it.
#[derive(Clone, Copy, Debug)]
struct Angles(f64, f64);

impl Angles {
    fn vector(self) -> DVec3 {
        dvec3(self.0.sin() * self.1.cos(), self.0.sin() * self.1.sin(), self.0.cos())
    }
}

/// `paper` gives the diffuse and the specular light, from the light's and the eye's angles and the half vector.
#[track_caller]
fn assert_follows(name: &'static str, paper: impl Fn(Angles, Angles, DVec3) -> (DVec3, f64)) {
    let (mut look, mut dice) = (Look::default(), Dice(7));
    look.shading = Some(Shading::Formula(name));
    let material = material(|it| {
        (it.shininess, it.pbr.roughness) = (SHININESS as f32, Some(ROUGHNESS as f32))
    });
    let mut angles = || Angles(dice.between(0.0, 0.97 * FRAC_PI_2), dice.between(0.0, TAU));
    for renderer in renderers() {
        for light in [(); 12].map(|()| angles()) {
            let eyes = [(); 100].map(|()| angles());
            let (to_light, to_eyes) =
                (light.vector().as_vec3(), eyes.map(|it| it.vector().as_vec3()));
            let found =
                renderer.reflect(&Scene::default(), &look, &material, to_light, &to_eyes).unwrap();
            for (found, eye) in found.into_iter().zip(eyes) {
                let (diffuse, specular) =
                    paper(light, eye, (light.vector() + eye.vector()).normalize());
                let case = format!("{name}, {}, {light:?}, {eye:?}: {found:?}", renderer.simd());
                assert!(
                    found.diffuse.as_dvec3().abs_diff_eq(diffuse, 1e-3),
                    "{case} for {diffuse}"
                );
                let tolerance = 1e-3 * specular.max(1.0);
                assert!(
                    found.specular.as_dvec3().abs_diff_eq(DVec3::splat(specular), tolerance),
                    "{case} for {specular}"
                );
            }
        }
    }
}

/// Lambert's term, and the light that a BRDF reflects of an irradiance of π.
fn with_brdf(light: Angles, brdf: f64) -> (DVec3, f64) {
    (DVec3::splat(light.0.cos()), PI * brdf * light.0.cos())
}

#[test]
fn normalized_blinn_phong_is_scaled_by_its_integral() {
    let step = FRAC_PI_2 / 1e4;
    let ring = |angle: f64| (angle / 2.0).cos().powf(SHININESS) * angle.cos() * TAU * angle.sin();
    let integral: f64 = (0..10_000).map(|i| ring((f64::from(i) + 0.5) * step) * step).sum();
    assert_follows("normalized-blinn-phong", |light, _, h| {
        with_brdf(light, h.z.powf(SHININESS) / integral)
    });
}

#[test]
fn cook_torrance_has_beckmanns_facets_in_grooves() {
    assert_follows("cook-torrance", |light, eye, h| {
        let (alpha, m, v_dot_h) = (h.z.acos(), ROUGHNESS.powi(2), eye.vector().dot(h));
        let d = (-(alpha.tan() / m).powi(2)).exp() / (PI * m * m * alpha.cos().powi(4));
        let g =
            [light, eye].map(|it| 2.0 * h.z * it.0.cos() / v_dot_h).into_iter().fold(1.0, f64::min);
        with_brdf(light, d * g / (4.0 * light.0.cos() * eye.0.cos()))
    });
}

#[test]
fn ward_is_a_gaussian_in_the_slope() {
    assert_follows("ward", |light, eye, h| {
        let (delta, alpha) = (h.z.acos(), ROUGHNESS.powi(2));
        let gaussian = (-(delta.tan() / alpha).powi(2)).exp() / (4.0 * PI * alpha * alpha);
        with_brdf(light, gaussian / (light.0.cos() * eye.0.cos()).sqrt())
    });
}

#[test]
fn oren_nayar_throws_light_back() {
    assert_follows("oren-nayar", |light, eye, _| {
        let variance = ROUGHNESS.powi(2);
        let (a, b) =
            (1.0 - 0.5 * variance / (variance + 0.33), 0.45 * variance / (variance + 0.09));
        let (alpha, beta) = (light.0.max(eye.0), light.0.min(eye.0));
        let back = (eye.1 - light.1).cos().max(0.0) * alpha.sin() * beta.tan();
        (DVec3::splat(light.0.cos() * (a + b * back)), 0.0)
    });
}

#[test]
fn toon_has_flat_tones() {
    let ramp = |x: f64, from: f64, width: f64| {
        let t = ((x - from) / width).clamp(0.0, 1.0);
        3.0 * t.powi(2) - 2.0 * t.powi(3)
    };
    assert_follows("toon", |light, _, h| {
        let tone = 0.4 + 0.5 * ramp(light.0.cos(), 0.5, 0.02);
        (DVec3::splat(tone), ramp(h.z.powf(SHININESS), 0.48, 0.04))
    });
}

#[test]
fn gooch_runs_from_cool_to_warm() {
    assert_follows("gooch", |light, eye, _| {
        let (cool, warm) = (dvec3(0.2, 0.2, 0.6), dvec3(1.0, 1.0, 0.6));
        let mirrored = Angles(light.0, light.1 + PI).vector();
        let highlight = mirrored.dot(eye.vector()).max(0.0).powf(SHININESS);
        (cool.lerp(warm, (1.0 + light.0.cos()) / 2.0), highlight)
    });
}
