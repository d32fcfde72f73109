//! The camera with everything decided: framing, orientation and depth range.

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};

use super::ground::GROUND_REACH;
use super::invalid::require;
use super::{Camera, InvalidScene, Projection, Scene};

const DEFAULT_AZIMUTH: f64 = 30.0;
const DEFAULT_ELEVATION: f64 = 20.0;
/// The share of the picture's half-width or half-height that a framed scene reaches.
const FRAME_FILL: f64 = 0.9;
/// The least automatic near distance, as a share of the far one. Depth is kept as `1 / distance`
/// in floating point, so a near plane this close costs no precision.
const LEAST_NEAR: f64 = 1e-9;
/// In pixels. The rasterizer's integers have room for a little more.
const MOST_OFF_AXIS: f64 = 24_000.0;
/// The way to the brightest light of the default rig, in view space.
pub(super) const KEY_LIGHT: DVec3 = DVec3::new(-0.45, 0.6, 0.65);

/// A camera with nothing left open. View space has x to the right, y up, and looks down -z.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Where the eye is.
    pub position: DVec3,
    /// The point looked at.
    pub target: DVec3,
    /// The unit vector that is up in the picture, at a right angle to the view axis.
    pub up: DVec3,
    /// Perspective or orthographic.
    pub projection: Projection,
    /// The picture's width over its height.
    pub aspect: f64,
    /// The distance of the near plane along the view axis.
    pub near: f64,
    /// The distance of the far plane along the view axis.
    pub far: f64,
}

impl View {
    /// The view matrix.
    pub fn world_to_view(&self) -> DAffine3 {
        let back = (self.position - self.target).normalize();
        let rotation = DMat3::from_cols(self.up.cross(back), self.up, back).transpose();
        DAffine3::from_mat3_translation(rotation, -(rotation * self.position))
    }

    /// The projection matrix in OpenGL's convention: clip space is `[-w, w]` on every axis.
    pub fn view_to_clip(&self) -> DMat4 {
        let (near, far) = (self.near, self.far);
        let (z, w) = match self.projection {
            Projection::Perspective { .. } | Projection::Pinhole { .. } => {
                (DVec4::new(0.0, 0.0, far + near, 2.0 * far * near), DVec4::NEG_Z)
            }
            Projection::Orthographic { .. } => (DVec4::new(0.0, 0.0, 2.0, far + near), DVec4::W),
        };
        let half = self.half_extent();
        let shift = self.projection.centre() * 2.0 - 1.0;
        DMat4::from_cols(
            DVec4::X / half.x + w * shift.x,
            DVec4::Y / half.y - w * shift.y,
            z / (near - far),
            w,
        )
        .transpose()
    }

    /// Half the width and height of the view: at distance 1, or everywhere if it is orthographic.
    pub(crate) fn half_extent(&self) -> DVec2 {
        half_extent(self.projection, self.aspect)
    }
}

fn half_extent(projection: Projection, aspect: f64) -> DVec2 {
    let half_height = match projection {
        Projection::Perspective { fov } => (fov.to_radians() / 2.0).tan(),
        Projection::Orthographic { height } => height / 2.0,
        Projection::Pinhole { focal, .. } => return 0.5 / focal,
    };
    DVec2::new(aspect, 1.0) * half_height
}

impl Scene {
    /// Settles what the camera leaves open: frames the scene if it has no position, and puts the
    /// near and far planes where they cut nothing off.
    pub fn view(&self) -> Result<View, InvalidScene> {
        self.validate()?;
        let camera = &self.camera;
        let aspect = f64::from(self.image.width) / f64::from(self.image.height);
        let size = DVec2::new(self.image.width.into(), self.image.height.into())
            * f64::from(self.image.supersample);
        let farthest = (((camera.projection.centre() - 0.5).abs() + 0.5) * size).max_element();
        require!(
            farthest <= MOST_OFF_AXIS,
            "camera.intrinsics",
            "must put all of the picture within {MOST_OFF_AXIS} pixels of the principal point"
        );
        let (back, up) = orientation(camera);
        let (target, distance) = match camera.position {
            Some(position) => {
                let target = camera.target.unwrap_or_default();
                (target, position.distance(target))
            }
            None => self.frame(back, up, aspect),
        };
        let is_swung = camera.azimuth.is_some() || camera.elevation.is_some();
        let position = camera.position.filter(|_| !is_swung).unwrap_or(target + back * distance);
        require!(
            (position - target).try_normalize().is_some(),
            "camera",
            "cannot be placed: the scene is too large, or too far from the origin for its size"
        );
        let (near, far) = self.depth_range(position, back, distance);
        Ok(View { position, target, up, projection: camera.projection, aspect, near, far })
    }

    /// Takes another camera, however it is rolled, and leaves the ground and the environment as they lie.
    pub fn look_through(&mut self, camera: Camera) {
        self.up = Some(self.zenith());
        self.camera = Camera { subject: camera.subject.or(self.camera.subject), ..camera };
    }

    /// The target, and the distance from it at which the whole scene fits the picture.
    fn frame(&self, back: DVec3, up: DVec3, aspect: f64) -> (DVec3, f64) {
        let Some(bounds) = self.framed_bounds().filter(|bounds| bounds.radius() > 0.0) else {
            return (self.camera.target.unwrap_or_default(), 1.0);
        };
        let target = self.camera.target.unwrap_or(bounds.centre());
        let to_key_light = DMat3::from_cols(up.cross(back), up, back) * KEY_LIGHT;
        let reach = |direction: DVec3| {
            self.reach_with_shadow(direction, to_key_light) - direction.dot(target)
        };
        let distance = match self.camera.projection {
            Projection::Orthographic { .. } => reach(back).max(0.0) + 2.0 * bounds.radius(),
            Projection::Perspective { .. } | Projection::Pinhole { .. } => {
                // A point fits on one side when side·p <= slope * (distance - back·p).
                let room = (1.0 - (self.camera.projection.centre() * 2.0 - 1.0).abs())
                    .max(DVec2::splat(0.1));
                let slope = half_extent(self.camera.projection, aspect)
                    * room
                    * FRAME_FILL
                    * self.camera.zoom;
                let (x, y) = (up.cross(back) / slope.x, up / slope.y);
                let least = reach(back).max(0.0) + 0.01 * bounds.radius();
                [x, -x, y, -y].into_iter().map(|side| reach(side + back)).fold(least, f64::max)
            }
        };
        (target, distance)
    }

    /// Like [`Self::reach`], but also of the shadow that the default rig casts on the ground.
    fn reach_with_shadow(&self, direction: DVec3, to_key_light: DVec3) -> f64 {
        // The sine of the lowest light whose shadow is short enough to be worth showing whole.
        const LOWEST: f64 = 0.5;
        let (reach, zenith) = (self.reach(direction), self.zenith());
        let has_rig = self.lights.is_none() && self.environment.is_none();
        if !self.ground || !has_rig || to_key_light.dot(zenith) < LOWEST {
            return reach;
        }
        // A point's shadow lies back along the light by a length in proportion to its height.
        let per_height = direction.dot(to_key_light) / to_key_light.dot(zenith);
        reach.max(self.reach(direction - zenith * per_height) - self.reach(-zenith) * per_height)
    }

    fn depth_range(&self, position: DVec3, back: DVec3, target_distance: f64) -> (f64, f64) {
        let camera = &self.camera;
        let ground = self
            .ground
            .then(|| self.framed_bounds())
            .flatten()
            .map_or(0.0, |bounds| GROUND_REACH * bounds.radius());
        let depth_towards =
            |sign: f64| back.dot(position) - sign * (self.rough_reach(sign * back) + ground);
        let far = camera.far.unwrap_or_else(|| {
            let nearest_allowed = camera.near.unwrap_or(0.0);
            1.01 * depth_towards(-1.0).max(nearest_allowed).max(target_distance)
        });
        let near = camera.near.unwrap_or_else(|| match camera.projection {
            Projection::Perspective { .. } | Projection::Pinhole { .. } => {
                (0.5 * depth_towards(1.0)).clamp(far * LEAST_NEAR, far * 0.5)
            }
            Projection::Orthographic { .. } => 0.0,
        });
        (near, far)
    }
}

/// The unit vectors from the target to the eye, and up in the picture.
fn orientation(camera: &Camera) -> (DVec3, DVec3) {
    let zenith = camera.up.normalize();
    let front = if zenith.z.abs() < 0.9 { DVec3::Z } else { DVec3::NEG_Y };
    let front = front.reject_from_normalized(zenith).normalize();
    let right = zenith.cross(front);

    let (own_azimuth, own_elevation) = match camera.position {
        Some(position) => {
            let offset = position - camera.target.unwrap_or_default();
            // Adding 0 turns -0 into 0, so that an eye straight overhead has the azimuth 0.
            let (x, z) = (offset.dot(right) + 0.0, offset.dot(front) + 0.0);
            (x.atan2(z), offset.dot(zenith).atan2(x.hypot(z)))
        }
        None => (DEFAULT_AZIMUTH.to_radians(), DEFAULT_ELEVATION.to_radians()),
    };
    let azimuth = camera.azimuth.map_or(own_azimuth, f64::to_radians);
    let elevation = camera.elevation.map_or(own_elevation, f64::to_radians);
    let outward = front * azimuth.cos() + right * azimuth.sin();
    let (sin, cos) = elevation.sin_cos();
    (outward * cos + zenith * sin, zenith * cos - outward * sin)
}
