//! How far a scene's triangles reach.

use glam::{DAffine3, DMat3, DVec3};

use super::cluster::Clusters;
use super::{Object, Scene};

/// An axis-aligned box in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the lowest coordinates.
    pub min: DVec3,
    /// The corner with the highest coordinates.
    pub max: DVec3,
}

impl Bounds {
    /// The middle of the box.
    pub fn centre(&self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub(crate) fn around(points: impl Iterator<Item = DVec3>) -> Option<Self> {
        let boxes = points.map(|point| Self { min: point, max: point });
        boxes.reduce(|a, b| Self { min: a.min.min(b.min), max: a.max.max(b.max) })
    }

    /// Allows for rounding.
    fn holds(&self, point: DVec3) -> bool {
        point.distance(point.clamp(self.min, self.max)) <= 1e-6 * self.radius()
    }

    pub(crate) fn corners(&self) -> [DVec3; 8] {
        let is_high = |i: usize| glam::BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0);
        std::array::from_fn(|i| DVec3::select(is_high(i), self.max, self.min))
    }

    /// Half the length of the box's diagonal.
    pub fn radius(&self) -> f64 {
        self.min.distance(self.max) / 2.0
    }
}

impl Scene {
    /// The smallest box around all triangles, points and lines, or `None` if there are none.
    pub fn bounds(&self) -> Option<Bounds> {
        self.bounds_within(None)
    }

    /// Like [`Self::bounds`], of what lies in the camera's [`subject`](super::Camera::subject).
    pub fn framed_bounds(&self) -> Option<Bounds> {
        self.bounds_within(self.camera.subject)
    }

    fn bounds_within(&self, within: Option<Bounds>) -> Option<Bounds> {
        let reach = |sign: f64| {
            DVec3::from(DVec3::AXES.map(|axis| sign * self.reach_within(sign * axis, within)))
        };
        let bounds = Bounds { min: reach(-1.0), max: reach(1.0) };
        (bounds.min.is_finite() && bounds.max.is_finite()).then_some(bounds)
    }

    /// The largest `direction · p` of any corner that is framed; minus infinity if there is none.
    pub(crate) fn reach(&self, direction: DVec3) -> f64 {
        self.reach_within(direction, self.camera.subject)
    }

    fn reach_within(&self, direction: DVec3, within: Option<Bounds>) -> f64 {
        self.fold_reach(direction, |(mesh, to_world), direction, best| {
            mesh.reach(direction, best, |point| {
                within.is_none_or(|it| it.holds(to_world.transform_point3(point)))
            })
        })
    }

    /// At least [`Self::reach`], and of all that is not framed too, found from each mesh's box alone.
    pub(crate) fn rough_reach(&self, direction: DVec3) -> f64 {
        self.fold_reach(direction, |(mesh, _), direction, best| {
            best.max(mesh.bounds.reach(direction))
        })
    }

    fn fold_reach(
        &self,
        direction: DVec3,
        reach: impl Fn((&Clusters, DAffine3), DVec3, f64) -> f64,
    ) -> f64 {
        self.objects.iter().flat_map(placed_meshes).fold(
            f64::NEG_INFINITY,
            |best, (mesh, to_world)| {
                let offset = direction.dot(to_world.translation);
                let local = to_world.matrix3.transpose() * direction;
                best.max(reach((mesh, to_world), local, best - offset) + offset)
            },
        )
    }
}

fn placed_meshes(object: &Object) -> impl Iterator<Item = (&Clusters, DAffine3)> {
    let parts = object.parts.iter().filter(|part| !part.mesh.clusters().clusters.is_empty());
    let placed = parts.map(|part| (part.mesh.clusters(), object.transform * part.transform));
    // Exporters hide a part by scaling it to nothing.
    placed.filter(|(_, to_world)| to_world.matrix3 != DMat3::ZERO)
}
