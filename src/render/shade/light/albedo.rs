//! What the physically based lobes reflect of an even sky, as a table.

use std::f32::consts::{FRAC_PI_2, PI};
use std::sync::LazyLock;

use glam::{Vec3, Vec4};

use super::brdf::facing;
use super::table::bilinear;
use crate::render::shade::material::{BoundMaterial, MaterialSample};
use crate::render::shade::varying::Surface;
use crate::simd::{Column3, F32, Simd, Slot, Vec3x, vectorized};

/// Along the root of `n · v`, and along the roughness.
const SIDE: usize = 32;

static TABLE: LazyLock<Vec<Vec4>> = LazyLock::new(|| {
    let row = |roughness: f32| {
        let (facets, fibres) = (facets(roughness), fibres(roughness));
        (0..SIDE).map(move |x| integrate(step(x).powi(2).max(1e-3), roughness, &facets, &fibres))
    };
    (0..SIDE).map(step).flat_map(row).collect()
});

/// The same for under an environment, where a sheen takes the albedo of a layer of fibres (Zeltner,
/// Burley and Chiang, 2022), as it does in Blender. The fit is the one that MaterialX publishes.
static TABLE_UNDER_SKY: LazyLock<Vec<Vec4>> = LazyLock::new(|| {
    let with_fibres = |(i, entry): (usize, &Vec4)| {
        let (n_dot_v, r) = (step(i % SIDE).powi(2), step(i / SIDE).max(0.01));
        let width = r * (0.020_660_7 + 1.584_91 * r) / (0.037_942_4 + r * (1.322_27 + r));
        let peak =
            r * (-0.193_854 + r * (-1.148_85 + r * (1.7932 - 0.959_43 * r * r))) / (0.046_391 + r);
        let floor = r * (0.000_654_023 + r * (-0.020_781_8 + 0.119_681 * r))
            / (1.262_64 + r * (r - 1.920_21));
        let bell = (-0.5 * ((n_dot_v - peak) / width).powi(2)).exp() / (width * (2.0 * PI).sqrt());
        entry.with_z((bell + floor).clamp(0.0, 1.0))
    };
    TABLE.iter().enumerate().map(with_fibres).collect()
});

fn step(i: usize) -> f32 {
    i as f32 / (SIDE - 1) as f32
}

/// The midpoints of a grid on the unit square. The lobes are symmetric, so half the circle will do.
fn grid() -> impl Iterator<Item = (f32, (f32, f32))> {
    const STEPS: (usize, usize) = (16, 8);
    let middle = |i: usize, count: usize| (i as f32 + 0.5) / count as f32;
    (0..STEPS.0 * STEPS.1)
        .map(move |i| (middle(i / STEPS.1, STEPS.0), (middle(i % STEPS.1, STEPS.1) * PI).sin_cos()))
}

/// Normals as dense as GGX's distribution times their cosine, each with its weight.
fn facets(roughness: f32) -> Vec<(Vec3, f32)> {
    // The steps get finer towards the long tail.
    let facet = |(t, (y, x)): (f32, (f32, f32))| {
        let share = t * (2.0 - t);
        let cosine = ((1.0 - share) / (1.0 + (roughness.powi(4) - 1.0) * share)).sqrt();
        let sine = (1.0 - cosine * cosine).max(0.0).sqrt();
        (Vec3::new(x * sine, y * sine, cosine), 2.0 - 2.0 * t)
    };
    grid().map(facet).collect()
}

/// The same for the distribution of a sheen's fibres.
fn fibres(roughness: f32) -> Vec<(Vec3, f32)> {
    let alpha = roughness.powi(2).max(0.005);
    let fibre = |(t, (y, x)): (f32, (f32, f32))| {
        let (share, weight) = (t * FRAC_PI_2).sin_cos();
        let sine = share.powf(alpha / (2.0 * alpha + 1.0));
        (Vec3::new(x * sine, y * sine, (1.0 - sine * sine).max(1e-12).sqrt()), weight * FRAC_PI_2)
    };
    grid().map(fibre).collect()
}

fn integrate(n_dot_v: f32, roughness: f32, facets: &[(Vec3, f32)], fibres: &[(Vec3, f32)]) -> Vec4 {
    let (v, squared_alpha) =
        (Vec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v), roughness.powi(4));
    // A sample's `n · l`, its `v · h`, and its share of the light if nothing were hidden.
    let mirror = |&(h, weight): &(Vec3, f32)| {
        let (v_dot_h, n_dot_l) = (v.dot(h), 2.0 * v.dot(h) * h.z - v.z);
        let share = 4.0 * n_dot_l * v_dot_h / h.z * weight / facets.len() as f32;
        (n_dot_l > 0.0).then_some((n_dot_l, v_dot_h, share))
    };
    let slant = |cosine: f32| (cosine * cosine * (1.0 - squared_alpha) + squared_alpha).sqrt();
    let mut sum = Vec4::ZERO;
    for (n_dot_l, v_dot_h, share) in facets.iter().filter_map(mirror) {
        let (seen, grazing) =
            (0.5 / (n_dot_l * slant(n_dot_v) + n_dot_v * slant(n_dot_l)), (1.0 - v_dot_h).powi(5));
        sum += Vec4::new(1.0 - grazing, grazing, 0.0, 0.0) * (share * seen);
    }
    for (n_dot_l, _, share) in fibres.iter().filter_map(mirror) {
        sum.z += share / (4.0 * (n_dot_l + n_dot_v - n_dot_l * n_dot_v));
    }
    (sum / Vec4::new(1.0, 1.0, 0.0, 0.0).dot(sum).max(1.0)).with_z(sum.z.min(1.0))
}

/// Finds the [`Albedo`](crate::render::shade::material::Albedo) at each point.
pub fn look_up<S: Simd>(
    surface: &Surface,
    (material, sample): (&BoundMaterial, &MaterialSample),
    is_under_sky: bool,
    albedo: &mut Column3,
) {
    let (table, last) =
        (if is_under_sky { &TABLE_UNDER_SKY[..] } else { &TABLE[..] }, (SIDE - 1) as f32);
    vectorized!(S, |albedo| for slot in Slot::<S>::up_to(surface.count) {
        let pbr = sample.at(material, slot).pbr();
        let x = facing(surface.normal.get(slot).dot(surface.to_eye.get(slot))).sqrt() * last;
        let (start, side) = (F32::splat(0.0), F32::splat(SIDE as f32));
        let mut found = bilinear(table, start, side, x, pbr.roughness() * last);
        if let Some((_, roughness)) = pbr.sheen() {
            found = Vec3x { z: bilinear(table, start, side, x, roughness * last).z, ..found };
        }
        albedo.set(slot, found);
    });
}
