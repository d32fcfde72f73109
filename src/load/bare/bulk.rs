//! What is worth framing: a model without its invisible parts, and without specks that lie far off.

use std::sync::Arc;

use glam::DVec3;

use super::sample::sample;
use crate::scene::{AlphaMode, Bounds, Object, Part, Scene, Shading};

/// Leaving something out must make the rest at least this many times larger in the picture.
const LEAST_GAIN: f64 = 2.0;
/// The share of the surface, or of the points, that may be taken for stray.
const MOST_STRAY: f64 = 0.01;
/// Distances are told apart in shells, of which this many make a factor of two.
const SHELLS_PER_DOUBLING: usize = 4;
const SHELLS: usize = 256 * SHELLS_PER_DOUBLING;
const QUICK_LOOK: u64 = 1024;
/// A scene of more primitives, which instancing makes cheap to write, is only sampled.
const CLOSE_LOOK: u64 = 1 << 24;

/// A box around the bulk, and what it leaves out; `None` if the whole is worth framing.
pub fn find(scene: &Scene) -> Option<(Bounds, &'static str)> {
    let (whole, seen) = (scene.bounds()?, without_invisible_parts(scene));
    let visible = seen.as_ref().map_or(Some(whole), Scene::bounds)?;
    let is_gain = |bulk: &Bounds, all: Bounds| {
        bulk.radius() > 0.0 && LEAST_GAIN * bulk.radius() < all.radius()
    };
    let look =
        |count| core(seen.as_ref().unwrap_or(scene), count).filter(|it| is_gain(it, visible));
    match look(QUICK_LOOK).and_then(|_| look(CLOSE_LOOK)) {
        Some(core) => Some((core, "some stray pieces far from it")),
        None => {
            (visible.radius() < 0.9 * whole.radius()).then_some((visible, "its invisible parts"))
        }
    }
}

fn without_invisible_parts(scene: &Scene) -> Option<Scene> {
    let is_seen = |object: &Object, part: &Part| {
        let alpha = object.material_of(part).alpha_on(&part.mesh, scene.shading == Shading::Pbr);
        match alpha.mode {
            AlphaMode::Opaque => true,
            AlphaMode::Blend => alpha.opacity >= 1.0 / 255.0,
            AlphaMode::Cutout { cutoff } => alpha.opacity >= cutoff,
        }
    };
    let seen = |object: &Object| {
        let parts: Arc<[Part]> =
            object.parts.iter().filter(|it| is_seen(object, it)).cloned().collect();
        Object { parts, ..object.clone() }
    };
    let has_unseen = scene.parts().any(|(object, part)| !is_seen(object, part));
    has_unseen
        .then(|| Scene { objects: scene.objects.iter().map(seen).collect(), ..Scene::default() })
}

/// The box of all that lies inside the first wide gap around nearly all of the surface.
fn core(scene: &Scene, count: u64) -> Option<Bounds> {
    let has_surface = scene.triangle_count() > 0;
    let weight =
        |[a, b, c]: [DVec3; 3]| if has_surface { (b - a).cross(c - a).length() } else { 1.0 };
    let centre = median(sample(scene, QUICK_LOOK).map(|it| (it[0], weight(it))).collect())?;
    let shell = |point: DVec3| {
        let doublings = (point - centre).abs().max_element().log2();
        ((doublings * SHELLS_PER_DOUBLING as f64 + (SHELLS / 2) as f64) as usize).min(SHELLS - 1)
    };
    // A primitive bridges the shells between its corners, so that a mast is no stray.
    let (mut weights, mut bridges) = ([0.0; SHELLS], [0; SHELLS]);
    for corners in sample(scene, count) {
        let [a, b, c] = corners.map(shell);
        let (inner, outer) = (a.min(b).min(c), a.max(b).max(c));
        weights[outer] += weight(corners);
        bridges[inner] = outer.max(bridges[inner]);
    }
    let mut left = (1.0 - MOST_STRAY) * weights.iter().sum::<f64>();
    let mut last = weights.iter().position(|weight| {
        left -= weight;
        left <= 0.0
    })?;
    for (inner, outer) in bridges.into_iter().enumerate() {
        if inner <= last + SHELLS_PER_DOUBLING {
            last = last.max(outer);
        }
    }
    Bounds::around(sample(scene, count).flatten().filter(|&corner| shell(corner) <= last))
}

/// On each axis, the coordinate with half of the weight on either side.
fn median(mut points: Vec<(DVec3, f64)>) -> Option<DVec3> {
    let half = points.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let mut on_axis = |axis: usize| {
        points.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
        let mut sum = 0.0;
        let middle = points.iter().find(|(_, weight)| {
            sum += weight;
            sum >= half
        });
        middle.map(|(point, _)| point[axis])
    };
    Some(DVec3::new(on_axis(0)?, on_axis(1)?, on_axis(2)?))
}
