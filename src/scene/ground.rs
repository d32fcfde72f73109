//! The floor that shows only shadows.

use std::sync::LazyLock;

use glam::{DAffine3, DQuat, DVec3, Vec3};

use super::{Material, Mesh, MeshData, Object, Scene};

/// How far the floor reaches, in radii of the scene: past the shadow of any light over 3 degrees high.
pub(super) const GROUND_REACH: f64 = 40.0;

impl Scene {
    /// Up in the world, with the default of [`Self::up`] filled in. A camera that is rolled, or looks
    /// straight down, does not tilt the floor.
    pub fn zenith(&self) -> DVec3 {
        let by_camera = if self.camera.up.normalize().z > 0.9 { DVec3::Z } else { DVec3::Y };
        self.up.and_then(DVec3::try_normalize).unwrap_or(by_camera)
    }

    /// Makes this the direction that is up, for the camera, the ground and the environment.
    pub fn stand_on(&mut self, up: DVec3) {
        self.camera.up = up;
        self.up = (up != DVec3::Y && up != DVec3::Z).then_some(up);
    }

    /// The floor, if the scene has one: a square just under its lowest point, seen only from above.
    pub(crate) fn ground_object(&self) -> Option<Object> {
        static SQUARE: LazyLock<Option<Object>> = LazyLock::new(square);
        let bounds = self.ground.then(|| self.framed_bounds())??;
        let up = self.zenith();
        // A hair lower, so that it does not fight for depth with a flat base.
        let drop = self.reach(-up) + up.dot(bounds.centre()) + 1e-4 * bounds.radius();
        let transform = DAffine3::from_scale_rotation_translation(
            DVec3::splat(GROUND_REACH * bounds.radius()),
            DQuat::from_rotation_arc(DVec3::Z, up),
            bounds.centre() - up * drop,
        );
        Some(Object { transform, ..SQUARE.clone()? })
    }
}

fn square() -> Option<Object> {
    let corners =
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| Vec3::new(x, y, 0.0));
    let data = MeshData {
        normals: vec![Vec3::Z; 4],
        ..MeshData::new(corners.into(), vec![[0, 1, 2], [0, 2, 3]])
    };
    let material = Material { double_sided: false, ..Material::DEFAULT };
    Some(Object::new(Mesh::new(data).ok()?).with_material(material))
}
