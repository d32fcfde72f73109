//! Why a picture shows nothing.

use std::path::Path;

use halfway::Stats;
use halfway::glam::{BVec3, DVec3, DVec4};
use halfway::scene::{Bounds, Scene, View};

/// A warning with the likely cause, if the frame that `stats` describes is only background.
pub fn warning(input: &Path, scene: &Scene, stats: &Stats) -> Option<String> {
    if stats.fragments_shaded > 0 {
        return None;
    }
    let cause = match (scene.bounds(), scene.view()) {
        (Some(bounds), Ok(view)) => {
            out_of_view(&bounds, &view).unwrap_or_else(|| in_view_yet_unseen(scene).to_owned())
        }
        _ => "the scene has no triangles; add [[objects]] with a `mesh` or a `shape`".to_owned(),
    };
    Some(format!("{}: nothing is visible: {cause}", input.display()))
}

/// Names the plane of the view volume that has the whole box outside it, if there is one.
fn out_of_view(bounds: &Bounds, view: &View) -> Option<String> {
    let corners: [DVec3; 8] = std::array::from_fn(|i| {
        let is_high = BVec3::new(i & 1 > 0, i & 2 > 0, i & 4 > 0);
        view.world_to_view().transform_point3(DVec3::select(is_high, bounds.max, bounds.min))
    });
    let nearest = corners.iter().map(|corner| -corner.z).fold(f64::INFINITY, f64::min);
    let farthest = corners.iter().map(|corner| -corner.z).fold(f64::NEG_INFINITY, f64::max);
    let is_beside = [DVec4::X, DVec4::NEG_X, DVec4::Y, DVec4::NEG_Y].into_iter().any(|side| {
        let clip = corners.map(|corner| view.view_to_clip() * corner.extend(1.0));
        clip.iter().all(|corner| corner.dot(side) > corner.w)
    });
    let aim = format!("set its `target` to the scene's centre, {:.3}", bounds.centre());
    Some(if farthest <= view.near.min(0.0) {
        format!("the scene is behind the camera; {aim}")
    } else if is_beside {
        format!("the camera looks past the scene; {aim}")
    } else if farthest < view.near {
        format!("the scene ends {farthest:.3} from the camera, but `near` is {}", view.near)
    } else if nearest > view.far {
        format!("the scene starts {nearest:.3} from the camera, but `far` is {}", view.far)
    } else {
        return None;
    })
}

fn in_view_yet_unseen(scene: &Scene) -> &'static str {
    let culls = scene
        .objects
        .iter()
        .any(|object| object.parts.iter().any(|part| !object.material_of(part).double_sided));
    if culls {
        "the faces in view may point away from the camera; try `double_sided = true`"
    } else {
        "the objects are seen edge-on, are smaller than a pixel, or lie around the view; \
         move the camera"
    }
}
