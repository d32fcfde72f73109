//! Another side to see a bare model from, when the usual one shows next to nothing.

use glam::{DVec2, DVec3};

use super::renderer::Renderer;
use crate::scene::{Camera, Object, Part, Scene};

/// Fixed, so that the choice does not depend on the size of the picture.
const PROBE_SIZE: (u32, u32) = (64, 48);
/// The share of the frame that a view has to fill to be left alone.
const ENOUGH: f64 = 0.03;
/// How many times more another view has to show. A thin rod is thin from every side.
const WORTH_TURNING: f64 = 1.5;
/// The front comes first and wins a tie.
const AZIMUTHS: [f64; 6] = [30.0, -30.0, 80.0, -80.0, 150.0, -150.0];
const ABOVE: [f64; 2] = [20.0, 60.0];
const BELOW: [f64; 2] = [-20.0, -60.0];

impl Renderer {
    /// Turns a camera that nobody has aimed, if the model is edge-on or faces away from it. The
    /// `halfway` command does this for a bare model.
    pub fn choose_side(&mut self, scene: &mut Scene) {
        let Camera { position: None, azimuth: None, elevation: None, .. } = scene.camera else {
            return;
        };
        // Lines fill little of the frame from any side.
        if scene.parts().all(|(_, part)| !part.mesh.data().lines.is_empty()) {
            return;
        }
        let mut probe =
            Scene { objects: scene.objects.clone(), camera: scene.camera, ..Scene::default() };
        (probe.image.width, probe.image.height) = PROBE_SIZE;
        let mut shown = coverage(self, &probe);
        for elevations in [ABOVE, BELOW] {
            if shown >= ENOUGH {
                break;
            }
            let mut to_beat = shown * WORTH_TURNING;
            for (elevation, azimuth) in elevations.iter().flat_map(|&e| AZIMUTHS.map(|a| (e, a))) {
                (probe.camera.azimuth, probe.camera.elevation) = (Some(azimuth), Some(elevation));
                let covered = coverage(self, &probe);
                if covered > to_beat {
                    (shown, to_beat, scene.camera) = (covered, covered, probe.camera);
                }
            }
        }
        if scene.camera.azimuth.is_some()
            && scene.camera.subject.is_none()
            && scene.triangle_count() > 0
        {
            probe.camera = scene.camera;
            scene.camera.target = balanced_target(&probe);
        }
    }
}

/// A target with equal margins on opposite sides. The centre of the bounds will not do for
/// scattered pieces, since perspective pushes the near ones to one side.
fn balanced_target(scene: &Scene) -> Option<DVec3> {
    let view = scene.view().ok()?;
    let (to_view, to_clip) = (view.world_to_view(), view.view_to_clip());
    let zoom = DVec2::new(to_clip.x_axis.x, to_clip.y_axis.y);
    let points = scene.objects.iter().flat_map(corners).map(|it| to_view.transform_point3(it));
    // How far the eye has to back away for each side of the frame to clear every point.
    let (low, high) = points.filter(|point| point.is_finite()).fold(
        (DVec2::NEG_INFINITY, DVec2::NEG_INFINITY),
        |(low, high), point| {
            let sideways = point.truncate() * zoom;
            (low.max(point.z - sideways), high.max(point.z + sideways))
        },
    );
    let shift = (high - low) / (2.0 * zoom);
    Some(view.target + to_view.inverse().transform_vector3(shift.extend(0.0)))
}

fn corners(object: &Object) -> impl Iterator<Item = DVec3> {
    object.parts.iter().flat_map(|Part { mesh, transform, .. }| {
        let (data, to_world) = (mesh.data(), object.transform * *transform);
        let positions = data.triangles.as_flattened().iter().map(|&i| data.positions[i as usize]);
        positions.map(move |position| to_world.transform_point3(position.as_dvec3()))
    })
}

/// A scene that cannot be drawn covers nothing. The real frame will say why.
fn coverage(renderer: &mut Renderer, scene: &Scene) -> f64 {
    renderer.render_ids(scene).map_or(0.0, |ids| {
        ids.values().iter().filter(|&&id| id > 0).count() as f64 / ids.values().len() as f64
    })
}
