//! A camera that circles the scene at one distance from one target.

use std::ops::RangeInclusive;

use halfway::glam::DVec3;
use halfway::load::Loaded;
use halfway::scene::{Camera, InvalidScene, Scene, View};

pub struct Turntable {
    /// Has a position, which each frame's azimuth swings around the target.
    camera: Camera,
    start: f64,
    frames: u32,
}

impl Turntable {
    pub const FRAMES: RangeInclusive<i64> = 1..=100_000;

    pub fn new(loaded: &Loaded, frames: u32) -> Result<Self, InvalidScene> {
        let mut scene = loaded.scene.clone();
        if loaded.is_bare_model && scene.camera.position.is_none() {
            // It may have been shifted to suit one side, and would make the model wobble.
            scene.camera.target = None;
        }
        let (camera, first) = (scene.camera, scene.view()?);
        let mut view_from = |azimuth| {
            scene.camera.azimuth = Some(azimuth);
            scene.view()
        };
        let start = match camera.azimuth {
            Some(azimuth) => azimuth,
            None => angle_between(&view_from(0.0)?, &first, camera.up),
        };
        let mut turntable = Self { camera, start, frames };
        if camera.position.is_none() {
            let mut distance = 0.0f64;
            for frame in 0..frames {
                let view = view_from(turntable.azimuth(frame))?;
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
        turned.camera = self.camera;
        turned.camera.azimuth = Some(self.azimuth(frame));
        turned
    }

    fn azimuth(&self, frame: u32) -> f64 {
        self.start + 360.0 * f64::from(frame) / f64::from(self.frames)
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
