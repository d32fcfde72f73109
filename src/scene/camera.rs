//! The camera as the user describes it, with parts left open.

use glam::DVec3;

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
                require!(self.near.is_none_or(|near| near > 0.0), "near", "must be above 0");
            }
            Projection::Orthographic { height } => {
                require!(
                    height > 0.0 && height.is_finite(),
                    "ortho_height",
                    "must be finite and above 0"
                );
            }
        }
        let near = self.near.unwrap_or(0.0);
        require!(self.far.is_none_or(|far| far > near), "far", "must be above `near`, {near}");
        Ok(())
    }
}
