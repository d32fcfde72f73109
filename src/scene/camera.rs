//! The camera as the user describes it, with parts left open.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::invalid::require;
use super::{Bounds, InvalidScene};

/// A camera. Whatever is `None` is chosen to suit the scene: see [`Scene::view`](super::Scene::view).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where the eye is. `None` backs away from the target until the whole scene fits.
    pub position: Option<DVec3>,
    /// The point looked at. `None` is the scene's centre, or the origin if `position` is set.
    pub target: Option<DVec3>,
    /// The direction that is up in the picture.
    pub up: DVec3,
    /// The eye's angle around `up`, counter-clockwise from the front: from +Z when Y is up, from
    /// -Y when Z is. It defaults to 30, and swings an eye that has a `position` around the target.
    pub azimuth: Option<f64>,
    /// The eye's angle above the horizon. It defaults to 20, and swings an eye like `azimuth`.
    pub elevation: Option<f64>,
    /// How large a framed scene is in the picture. At 1 it reaches nine tenths of the way to the border.
    pub zoom: f64,
    /// Framing and the ground take no notice of what lies outside this box.
    pub subject: Option<Bounds>,
    /// Perspective or orthographic.
    pub projection: Projection,
    /// Nothing nearer than this along the view axis is drawn.
    pub near: Option<f64>,
    /// Nothing farther than this along the view axis is drawn.
    pub far: Option<f64>,
}

/// How the view is flattened to a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Far things look small.
    Perspective {
        /// The vertical field of view, in degrees.
        fov: f64,
    },
    /// Parallel rays.
    Orthographic {
        /// The height of the view in world units.
        height: f64,
    },
    /// The perspective of a calibrated camera. Its numbers are shares of the picture's width and
    /// height, and so suit any size of picture.
    Pinhole {
        /// The focal lengths.
        focal: DVec2,
        /// The principal point, from the top left corner.
        centre: DVec2,
    },
}

impl Projection {
    /// From OpenCV's `[fx, fy, cx, cy]` for a picture of this size, in which the middle of the top left
    /// pixel is (0, 0).
    pub fn opencv([fx, fy, cx, cy]: [f64; 4], (width, height): (u32, u32)) -> Self {
        let size = DVec2::new(width.into(), height.into());
        Self::Pinhole {
            focal: DVec2::new(fx, fy) / size,
            centre: (DVec2::new(cx, cy) + 0.5) / size,
        }
    }

    /// Whether far things look small.
    pub fn is_perspective(self) -> bool {
        !matches!(self, Self::Orthographic { .. })
    }

    /// Where the view axis meets the picture, as in [`Self::Pinhole`].
    pub(crate) fn centre(self) -> DVec2 {
        match self {
            Self::Pinhole { centre, .. } => centre,
            _ => DVec2::splat(0.5),
        }
    }
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            position: None,
            target: None,
            up: DVec3::Y,
            azimuth: None,
            elevation: None,
            zoom: 1.0,
            subject: None,
            projection: Projection::Perspective { fov: 45.0 },
            near: None,
            far: None,
        }
    }
}

impl Camera {
    /// A camera with this pose, from camera to world, in OpenGL's axes: x to the right, y up, and
    /// looking down -z. The pose may scale evenly, but not shear or mirror.
    pub fn opengl(pose: DAffine3, projection: Projection) -> Result<Self, InvalidScene> {
        let axes = pose.matrix3 * (1.0 / pose.matrix3.determinant().cbrt().abs());
        let is_rotation = (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, 1e-2)
            && axes.determinant() > 0.0;
        require!(is_rotation && pose.is_finite(), "pose", "must be a rotation and a translation");
        let (position, target) = (Some(pose.translation), Some(pose.translation - axes.z_axis));
        let camera = Self { position, target, up: axes.y_axis, projection, ..Self::default() };
        camera.validate().map(|()| camera)
    }

    /// A camera with these extrinsics in OpenCV's axes: x to the right, y down, and looking down +z.
    pub fn opencv(world_to_camera: DAffine3, projection: Projection) -> Result<Self, InvalidScene> {
        let pose = world_to_camera.inverse() * DAffine3::from_scale(DVec3::new(1.0, -1.0, -1.0));
        let rename = |it: InvalidScene| InvalidScene {
            key: it.key.replace("pose", "world_to_camera"),
            ..it
        };
        Self::opengl(pose, projection).map_err(rename)
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidScene> {
        for (key, point) in [("position", self.position), ("target", self.target)] {
            require!(point.is_none_or(DVec3::is_finite), key, "must be finite");
        }
        for (key, value) in [("azimuth", self.azimuth), ("near", self.near), ("far", self.far)] {
            require!(value.is_none_or(f64::is_finite), key, "must be finite");
        }
        require!(
            self.subject.is_none_or(|it| it.min.cmple(it.max).all()),
            "subject",
            "must have `min` below `max`"
        );
        require!((0.01..=100.0).contains(&self.zoom), "zoom", "must be from 0.01 to 100");
        require!(self.up.try_normalize().is_some(), "up", "must be finite and not zero");
        require!(
            self.elevation.is_none_or(|e| e.abs() <= 90.0),
            "elevation",
            "must be from -90 to 90 degrees"
        );
        if let Some(position) = self.position {
            require!(
                (position - self.target.unwrap_or_default()).try_normalize().is_some(),
                "position",
                "is the same point as the target, so the camera looks in no direction"
            );
        }
        match self.projection {
            Projection::Perspective { fov } => {
                require!(fov > 0.0 && fov < 180.0, "fov", "must be above 0 and below 180 degrees");
            }
            Projection::Pinhole { focal, centre } => {
                require!(
                    focal.is_finite() && focal.min_element() > 1e-6,
                    "intrinsics",
                    "must have finite focal lengths above 0"
                );
                require!(
                    (centre - 0.5).abs().cmple(DVec2::splat(4.0)).all(),
                    "intrinsics",
                    "must have the principal point near the picture"
                );
            }
            Projection::Orthographic { height } => {
                require!(
                    height > 0.0 && height.is_finite(),
                    "ortho_height",
                    "must be finite and above 0"
                );
            }
        }
        let has_room = !self.projection.is_perspective() || self.near.is_none_or(|near| near > 0.0);
        require!(has_room, "near", "must be above 0");
        let near = self.near.unwrap_or(0.0);
        require!(self.far.is_none_or(|far| far > near), "far", "must be above `near`, {near}");
        Ok(())
    }
}
