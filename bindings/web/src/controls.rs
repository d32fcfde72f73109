//! What the page's controls say, in the keys of a scene file.

use std::collections::BTreeSet;

use halfway::Look;
use halfway::glam::{DQuat, DVec3};
use halfway::load::Loaded;
use halfway::scene::{Light, Scene, Shading, View};
use serde::Deserialize;
use toml::Value;

/// The name of the model in the formula box.
const CUSTOM: &str = "custom";
/// For a model that has no material of its own.
const PLAIN: &str = "surface";
const STEEPEST: f64 = 89.0;

#[derive(Clone, Deserialize)]
pub struct Controls {
    pub size: [u32; 2],
    pub models: [String; 2],
    /// `None` leaves the materials their own, as for the roughness.
    shininess: Option<f64>,
    /// On the shininess of the second model.
    factor: f64,
    roughness: Option<f64>,
    /// `None` leaves the scene its own.
    strengths: Option<[f64; 3]>,
    /// Degrees around the target, and upwards.
    orbit: [f64; 2],
    /// To the right, up and towards the eye, before any orbit. 1 is about across the picture.
    light: [f64; 3],
    pub formula: Terms,
}

#[derive(Clone, Deserialize)]
pub struct Terms {
    pub diffuse: String,
    pub specular: String,
}

pub struct Setting {
    pub key: Vec<String>,
    pub value: Value,
}

impl Setting {
    fn new(key: &[&str], value: impl Into<Value>) -> Self {
        Self { key: key.iter().map(|&step| step.to_owned()).collect(), value: value.into() }
    }

    /// As `--set` takes it.
    pub fn text(&self) -> String {
        let step = |step: &String| match step.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        {
            true if !step.is_empty() => step.clone(),
            _ if step.contains('"') => format!("'{step}'"),
            _ => format!("\"{step}\""),
        };
        format!("{}={}", self.key.iter().map(step).collect::<Vec<_>>().join("."), self.value)
    }
}

impl Controls {
    /// `view` is that of the scene as it was loaded.
    pub fn settings(&self, loaded: &Loaded, view: &View) -> Vec<Setting> {
        let mut settings = vec![
            Setting::new(&["image", "width"], self.size[0]),
            Setting::new(&["image", "height"], self.size[1]),
        ];
        settings
            .extend(self.strengths.map(|it| Setting::new(&["render", "strengths"], it.to_vec())));
        if self.models.iter().any(|model| model == CUSTOM) {
            settings.push(Setting::new(&["shaders", CUSTOM, "diffuse"], &*self.formula.diffuse));
            settings.push(Setting::new(&["shaders", CUSTOM, "specular"], &*self.formula.specular));
        }
        settings.extend(self.camera(loaded, view));
        settings.extend(self.light(&loaded.scene, view));
        settings.extend(self.materials(&loaded.scene));
        settings
    }

    /// `scene` has the settings already.
    pub fn looks(&self, scene: &Scene) -> Result<[Look; 2], String> {
        let mut looks = [Look::default(); 2];
        for (look, name) in looks.iter_mut().zip(&self.models) {
            let known = Shading::named(name).filter(|&model| scene.validate_shading(model).is_ok());
            look.shading =
                Some(known.ok_or_else(|| format!("There is no model called “{name}”."))?);
        }
        looks[1].shininess =
            (self.factor != 1.0).then(|| rounded(f64::from(shininess(scene)) * self.factor) as f32);
        Ok(looks)
    }

    fn camera(&self, Loaded { scene, is_bare_model, .. }: &Loaded, view: &View) -> Vec<Setting> {
        let ([around, upwards], camera) = (self.orbit, &scene.camera);
        if self.orbit == [0.0; 2] && !is_bare_model {
            return Vec::new();
        }
        if !is_bare_model
            && (camera.position.is_none() || camera.azimuth.or(camera.elevation).is_some())
        {
            let elevation = (camera.elevation.unwrap_or(20.0) + upwards).clamp(-STEEPEST, STEEPEST);
            return vec![
                Setting::new(&["camera", "azimuth"], camera.azimuth.unwrap_or(30.0) + around),
                Setting::new(&["camera", "elevation"], elevation),
            ];
        }
        let (up, back) = (camera.up.normalize(), view.position - view.target);
        let elevation = 90.0 - back.angle_between(up).to_degrees();
        let rise = (elevation + upwards).clamp(-STEEPEST, STEEPEST) - elevation;
        let turn = DQuat::from_axis_angle(up, around.to_radians())
            * DQuat::from_axis_angle(right(view), -rise.to_radians());
        [("position", view.target + turn * back), ("target", view.target), ("up", up)]
            .map(|(key, it)| Setting::new(&["camera", key], vector(it, back.length())))
            .into()
    }

    /// Moves the first light. One that has only a direction is taken to be as far away as the eye.
    fn light(&self, scene: &Scene, view: &View) -> Vec<Setting> {
        if self.light == [0.0; 3] {
            return Vec::new();
        }
        let own = scene.lights.as_ref().and_then(|lights| lights.first().copied());
        let light = own.unwrap_or(Light::default_rig(view)[0]);
        let (to_eye, up, [x, y, z]) =
            (view.position.distance(view.target), scene.zenith(), self.light);
        let far_away =
            view.target - light.direction().unwrap_or_default().normalize_or_zero() * to_eye;
        let position = light.position().unwrap_or(far_away);
        let reach = to_eye.max(2.0 * position.distance(view.target));
        let moved = position + (right(view) * x + up * y + right(view).cross(up) * z) * reach;
        let mut settings = vec![match light.position() {
            Some(_) => Setting::new(&["lights", "0", "position"], vector(moved, reach)),
            None => Setting::new(
                &["lights", "0", "direction"],
                vector((view.target - moved) / reach, 1.0),
            ),
        }];
        settings
            .extend(own.is_none().then(|| Setting::new(&["lights", "0", "type"], "directional")));
        settings
    }

    fn materials(&self, scene: &Scene) -> Vec<Setting> {
        let values = [("shininess", self.shininess), ("roughness", self.roughness)];
        let values: Vec<_> =
            values.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
        let (mut settings, mut names) = (Vec::new(), BTreeSet::new());
        for (index, object) in scene.objects.iter().enumerate().filter(|_| !values.is_empty()) {
            let of_parts = object
                .parts
                .iter()
                .filter_map(|part| object.material.as_ref().or(part.material.as_ref()));
            let own: BTreeSet<_> = of_parts.map(|material| material.name.as_str()).collect();
            if own.is_empty() {
                settings.push(Setting::new(&["objects", &index.to_string(), "material"], PLAIN));
                names.insert(PLAIN);
            }
            // No key can spell a name with both kinds of quote.
            names.extend(
                own.into_iter().filter(|name| !(name.contains('"') && name.contains('\''))),
            );
        }
        for name in names {
            settings.extend(
                values.iter().map(|&(key, value)| Setting::new(&["materials", name, key], value)),
            );
        }
        settings
    }
}

/// That of the first material with a highlight.
pub fn shininess(scene: &Scene) -> f32 {
    let glossy = scene.materials().find(|it| it.specular.max_element() > 0.0);
    glossy.or(scene.materials().next()).map_or(1.0, |it| it.shininess)
}

fn right(view: &View) -> DVec3 {
    view.up.cross(view.position - view.target).normalize()
}

/// To a ten-thousandth of `scale` or finer, since people will read it.
fn vector(vector: DVec3, scale: f64) -> Vec<f64> {
    let per_unit = 10f64.powf(4.0 - scale.log10().floor()).max(100.0);
    ((vector * per_unit).round() / per_unit + 0.0).to_array().into()
}

fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
