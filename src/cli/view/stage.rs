//! A scene whose camera and first light can be moved by hand.
//!
//! A drag is measured in window heights, with x to the right and y down.

use std::f64::consts::PI;

use halfway::glam::{DQuat, DVec2, DVec3};
use halfway::scene::{Camera, Light, LightKind, Projection, Scene, View};

const RADIANS_PER_HEIGHT: f64 = PI;
/// Short of the pole, where a position no longer tells which way is up in the picture.
const MOST_ELEVATION: f64 = 89.9_f64.to_radians();
const ZOOM_PER_NOTCH: f64 = 1.1;
/// A factor of about 2000 either way.
const MOST_NOTCHES: f64 = 80.0;

pub struct Stage {
    pub scene: Scene,
    loaded_camera: Camera,
    loaded_lights: Option<Vec<Light>>,
    notches: f64,
}

impl Stage {
    pub fn new(scene: Scene) -> Self {
        let (loaded_camera, loaded_lights) = (scene.camera, scene.lights.clone());
        Self { scene, loaded_camera, loaded_lights, notches: 0.0 }
    }

    /// Takes a new version of the scene. What was moved by hand stays, unless it was edited.
    pub fn replace(&mut self, scene: Scene) {
        let old = std::mem::replace(self, Self::new(scene));
        if self.loaded_camera == old.loaded_camera {
            (self.scene.camera, self.notches) = (old.scene.camera, old.notches);
        }
        if self.loaded_lights == old.loaded_lights {
            self.scene.lights = old.scene.lights;
        }
    }

    pub fn reset(&mut self) {
        (self.scene.camera, self.notches) = (self.loaded_camera, 0.0);
        self.scene.lights.clone_from(&self.loaded_lights);
    }

    /// Swings the camera around its target, so that the scene turns with the pointer.
    pub fn orbit(&mut self, drag: DVec2) {
        self.move_camera(drag * RADIANS_PER_HEIGHT, 1.0);
    }

    /// Positive notches of the wheel zoom in.
    pub fn zoom(&mut self, notches: f64) {
        let before = self.notches;
        self.notches = (before + notches).clamp(-MOST_NOTCHES, MOST_NOTCHES);
        let scale = ZOOM_PER_NOTCH.powf(before - self.notches);
        if let Projection::Orthographic { height } = &mut self.scene.camera.projection {
            *height *= scale;
        } else {
            self.move_camera(DVec2::ZERO, scale);
        }
    }

    fn move_camera(&mut self, angles: DVec2, distance_scale: f64) {
        let Ok(view) = self.scene.view() else { return };
        let camera = &mut self.scene.camera;
        let (zenith, offset) = (camera.up.normalize(), view.position - view.target);
        let elevation = PI / 2.0 - offset.angle_between(zenith);
        let rise = (elevation + angles.y).clamp(-MOST_ELEVATION, MOST_ELEVATION) - elevation;
        let turn = DQuat::from_axis_angle(zenith, -angles.x)
            * DQuat::from_axis_angle(right_of(&view), -rise);
        camera.position = Some(view.target + turn * offset * distance_scale);
        camera.target = Some(view.target);
        (camera.azimuth, camera.elevation) = (None, None);
        // The scene's own planes were chosen for another point of view.
        (camera.near, camera.far) = (None, None);

        // The default lights follow the camera, also after one of them was moved.
        if self.loaded_lights.is_none() {
            for light in self.scene.lights.iter_mut().flatten() {
                if let LightKind::Directional { direction } = &mut light.kind {
                    *direction = turn * *direction;
                }
            }
        }
    }

    /// Slides the first light across the picture with the pointer, or turns it if it is a sun.
    pub fn move_light(&mut self, drag: DVec2) {
        let Ok(view) = self.scene.view() else { return };
        let Scene { lights, rig, shadows, ground, .. } = &mut self.scene;
        let lights = lights.get_or_insert_with(|| {
            let mut lights = Light::default_rig(&view);
            lights.iter_mut().for_each(|light| light.intensity *= rig.intensity);
            lights[0].shadows = (*shadows || *ground).then_some(rig.shadows);
            lights.into()
        });
        let right = right_of(&view);
        match lights.first_mut().map(|light| &mut light.kind) {
            Some(LightKind::Point { position } | LightKind::Spot { position, .. }) => {
                *position += (right * drag.x - view.up * drag.y) * height_at(&view, *position);
            }
            Some(LightKind::Directional { direction }) => {
                let axis = (view.up * drag.x + right * drag.y) * RADIANS_PER_HEIGHT;
                *direction = DQuat::from_scaled_axis(axis) * *direction;
            }
            _ => {}
        }
    }
}

fn right_of(view: &View) -> DVec3 {
    view.up.cross(view.position - view.target).normalize()
}

/// How much of the world the window's height spans, at the depth of `point`.
fn height_at(view: &View, point: DVec3) -> f64 {
    let depth = view.world_to_view().transform_point3(point).z.abs();
    // A light at the eye would not move at all.
    let depth = depth.max(0.25 * view.position.distance(view.target));
    let clip = view.view_to_clip() * DVec3::new(0.0, 1.0, -depth).extend(1.0);
    2.0 * clip.w / clip.y
}
