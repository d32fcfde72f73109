//! Floors and walls that can be left out of a depth map.

use glam::DVec3;

use crate::render::geometry::{Instance, PartId};

/// The largest flat thing in a scene, in the camera's view space. It shadows nothing that lies on
/// its lit side, and a map that is empty there tells at a glance that a point is lit.
pub struct Backdrop {
    pub id: PartId,
    pub point: DVec3,
    normal: DVec3,
    /// Whether anything lies against the normal from it, and whether anything lies along it.
    is_occupied: [bool; 2],
}

impl Backdrop {
    pub fn find<'a>(
        casters: impl Iterator<Item = &'a Instance<'a>>,
        receivers: impl Iterator<Item = &'a Instance<'a>> + Clone,
    ) -> Option<Self> {
        let (floor, normal) = casters
            .map(|it| (it, area(it)))
            .max_by(|a, b| a.1.length().total_cmp(&b.1.length()))?;
        let (point, normal) = (floor.corners()[0], normal.try_normalize()?);
        let is_occupied = [-normal, normal].map(|side| {
            receivers.clone().any(|it| {
                // What rests on the floor may be a rounding error below it.
                let (corners, to_view) = (it.corners(), it.to_view);
                let limit =
                    side.dot(point - to_view.translation) + 1e-6 * corners[0].distance(corners[7]);
                it.mesh.clusters().reach(to_view.matrix3.transpose() * side, limit, |_| true)
                    > limit
            })
        });
        Some(Self { id: (floor.object?, floor.part), point, normal, is_occupied })
    }

    /// Its id, if nothing lies behind it as seen from this direction.
    pub fn needless_from(&self, to_light: DVec3) -> Option<PartId> {
        let far_side = usize::from(self.normal.dot(to_light) < 0.0);
        (!self.is_occupied[far_side]).then_some(self.id)
    }
}

/// At a right angle to it and as long as its box is large, or zero unless it is flat.
fn area(instance: &Instance) -> DVec3 {
    let corners = instance.corners();
    let [x, y, z] = [1, 2, 4].map(|corner| corners[corner] - corners[0]);
    if [x, y, z].contains(&DVec3::ZERO) {
        x.cross(y) + y.cross(z) + z.cross(x)
    } else {
        DVec3::ZERO
    }
}
