//! From points in the world to pixels, and from pixels to rays.

use halfway::glam::{DVec2, DVec3};
use halfway::scene::{Projection, Scene};

pub struct Camera {
    pub near: f64,
    pub far: f64,
    eye: DVec3,
    right: DVec3,
    down: DVec3,
    forward: DVec3,
    is_perspective: bool,
    /// Where the view axis meets the picture.
    centre: DVec2,
    /// Pixels to a world unit: at distance 1 in perspective, otherwise everywhere.
    zoom: f64,
}

impl Camera {
    pub fn new(scene: &Scene, shift: DVec2) -> Self {
        let camera = &scene.camera;
        let eye = camera.position.expect("the reference does not frame");
        let forward = (camera.target.unwrap_or_default() - eye).normalize();
        let right = forward.cross(camera.up).normalize();
        let (is_perspective, view_height) = match camera.projection {
            Projection::Perspective { fov } => (true, 2.0 * (fov.to_radians() / 2.0).tan()),
            Projection::Orthographic { height } => (false, height),
            other => panic!("the reference does not know {other:?}"),
        };
        let size = DVec2::new(scene.image.width.into(), scene.image.height.into());
        Self {
            near: camera.near.expect("the reference needs a near plane"),
            far: camera.far.expect("the reference needs a far plane"),
            eye,
            right,
            down: forward.cross(right),
            forward,
            is_perspective,
            centre: size / 2.0 + shift,
            zoom: size.y / view_height,
        }
    }

    /// The distance of `point` along the view axis.
    pub fn distance(&self, point: DVec3) -> f64 {
        (point - self.eye).dot(self.forward)
    }

    /// Pixel coordinates, and a depth that grows with distance and is linear across the picture.
    pub fn project(&self, point: DVec3) -> (DVec2, f64) {
        let (offset, distance) = (point - self.eye, self.distance(point));
        let across = DVec2::new(offset.dot(self.right), offset.dot(self.down)) * self.zoom;
        if self.is_perspective {
            (self.centre + across / distance, -1.0 / distance)
        } else {
            (self.centre + across, distance)
        }
    }

    /// The origin and direction of the ray through a point of the picture.
    pub fn ray(&self, through: DVec2) -> (DVec3, DVec3) {
        let across = (through - self.centre) / self.zoom;
        let offset = self.right * across.x + self.down * across.y;
        if self.is_perspective {
            (self.eye, self.forward + offset)
        } else {
            (self.eye + offset, self.forward)
        }
    }

    pub fn to_eye(&self, from: DVec3) -> DVec3 {
        if self.is_perspective { (self.eye - from).normalize() } else { -self.forward }
    }
}
