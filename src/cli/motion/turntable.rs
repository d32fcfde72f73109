//! A camera that goes around the scene at one distance from one target.

use std::ops::RangeInclusive;

use halfway::glam::DVec3;
use halfway::load::Loaded;
use halfway::scene::{Camera, InvalidScene, Scene, View};

/// In degrees. Steps of it never repeat, and leave no wide gap.
const GOLDEN_ANGLE: f64 = 137.507_764_050_037_85;

pub struct Turntable {
    /// Has a position, which each frame's angles swing around the target.
    camera: Camera,
    start: f64,
    frames: u32,
    /// The lowest and the highest. `None` keeps the camera's.
    elevations: Option<(f64, f64)>,
}

impl Turntable {
    pub const FRAMES: RangeInclusive<i64> = 1..=100_000;

    /// With a range of `elevations`, the frames are spread evenly over that belt of the sphere.
    pub fn new(
        loaded: &Loaded,
        frames: u32,
        elevations: Option<(f64, f64)>,
    ) -> Result<Self, InvalidScene> {
        let mut scene = loaded.scene.clone();
        if loaded.is_bare_model && scene.camera.position.is_none() {
            // It may have been shifted to suit one side, and would make the model wobble.
            scene.camera.target = None;
        }
        let (camera, first) = (scene.camera, scene.view()?);
        let mut view_of = |camera| {
            scene.camera = camera;
            scene.view()
        };
        let start = match camera.azimuth {
            Some(azimuth) => azimuth,
            None => {
                let mut front = camera;
                front.azimuth = Some(0.0);
                angle_between(&view_of(front)?, &first, camera.up)
            }
        };
        let mut turntable = Self { camera, start, frames, elevations };
        if camera.position.is_none() {
            let mut distance = 0.0f64;
            for frame in 0..frames {
                let view = view_of(turntable.camera(frame))?;
                distance = distance.max(view.position.distance(view.target));
            }
            turntable.camera.position = Some(first.target + back(&first) * distance);
            turntable.camera.target = Some(first.target);
        }
        Ok(turntable)
    }

    /// `scene` as it is seen in `frame`, counted from 0.
    pub fn turn(&self, scene: &Scene, frame: u32) -> Scene {
        let mut turned = scene.clone();
        turned.camera = self.camera(frame);
        turned
    }

    fn camera(&self, frame: u32) -> Camera {
        let (mut camera, frame, frames) = (self.camera, f64::from(frame), f64::from(self.frames));
        let is_ring = self.elevations.is_none_or(|(low, high)| low == high);
        let turn = if is_ring { 360.0 * frame / frames } else { GOLDEN_ANGLE * frame };
        camera.azimuth = Some(self.start + turn);
        if let Some((low, high)) = self.elevations {
            // Equal steps in height cut a sphere into equal areas.
            let [low, high] = [low, high].map(|degrees| degrees.to_radians().sin());
            let height = high + (low - high) * (frame + 0.5) / frames;
            camera.elevation = Some(height.asin().to_degrees());
        }
        camera
    }
}

fn back(view: &View) -> DVec3 {
    (view.position - view.target).normalize()
}

/// In degrees around `up`. It goes by the pictures' horizontals, which tell even at the poles.
fn angle_between(from: &View, to: &View, up: DVec3) -> f64 {
    let [from, to] = [from, to].map(|view| view.up.cross(back(view)));
    from.cross(to).dot(up.normalize()).atan2(from.dot(to)).to_degrees()
}
