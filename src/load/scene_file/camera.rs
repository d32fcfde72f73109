//! What the `[camera]` table means.

use glam::DVec3;

use super::document::Place;
use super::tables::CameraTable;
use crate::load::LoadError;
use crate::scene::{Camera, Projection, Scene};

/// Gives the scene, which has its picture's size already, its camera.
pub(super) fn set(scene: &mut Scene, table: &CameraTable, place: &Place) -> Result<(), LoadError> {
    let rivals: [(_, &[_]); 3] = [
        ("intrinsics", &["fov", "ortho_height"]),
        ("pose", &["position", "target", "world_to_camera"]),
        ("world_to_camera", &["position", "target"]),
    ];
    for (key, others) in rivals.into_iter().filter(|(key, _)| place.key(key).value.is_some()) {
        if let Some(other) = place.first_written(others) {
            return Err(
                other.error(format!("does not go with `{key}`"), Some("remove one of the two"))
            );
        }
    }
    let default = Camera::default();
    let projection = match (table.intrinsics, table.ortho_height, table.fov) {
        (Some(numbers), ..) => {
            Projection::opencv(numbers.0, (scene.image.width, scene.image.height))
        }
        (_, Some(height), _) => Projection::Orthographic { height },
        (.., Some(fov)) => Projection::Perspective { fov },
        _ => default.projection,
    };
    scene.camera = Camera {
        position: table.position.map(DVec3::from),
        target: table.target.map(DVec3::from),
        up: table.up.map_or(default.up, DVec3::from),
        azimuth: table.azimuth,
        elevation: table.elevation,
        zoom: table.zoom.unwrap_or(default.zoom),
        projection,
        near: table.near,
        far: table.far,
        ..default
    };
    let by_pose = table.pose.map(|pose| Camera::opengl(pose.0, projection));
    if let Some(posed) =
        by_pose.or(table.world_to_camera.map(|it| Camera::opencv(it.0, projection)))
    {
        let Camera { position, target, up, .. } =
            posed.map_err(|invalid| place.invalid(invalid))?;
        scene.look_through(Camera { position, target, up, ..scene.camera });
    }
    Ok(())
}
