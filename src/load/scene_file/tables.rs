//! The tables of a scene file as written. A key that is left out gets the scene type's default.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::values::{BackgroundValue, Choice, ColorValue, Count, LightType, Numbers, Scale};
use crate::scene::{Filter, Gamma, Shading, Shape, Wrap};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct SceneFile {
    /// Checked before anything else, since another version may have other keys.
    #[serde(rename = "version")]
    _version: Option<Count>,
    pub image: ImageTable,
    pub render: RenderTable,
    pub camera: CameraTable,
    pub lights: Option<Vec<LightTable>>,
    pub materials: BTreeMap<String, MaterialTable>,
    pub objects: Vec<ObjectTable>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct ImageTable {
    pub width: Option<Count>,
    pub height: Option<Count>,
    pub samples: Option<Count>,
    pub background: Option<BackgroundValue>,
    pub gamma: Option<Choice<Gamma>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct RenderTable {
    pub shading: Option<Choice<Shading>>,
    pub ambient: Option<ColorValue>,
    pub shadows: Option<bool>,
    pub ground: Option<bool>,
    pub wireframe: Option<bool>,
    pub wireframe_color: Option<ColorValue>,
    pub wireframe_width: Option<f32>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct CameraTable {
    pub position: Option<Numbers<3>>,
    pub target: Option<Numbers<3>>,
    pub up: Option<Numbers<3>>,
    pub azimuth: Option<f64>,
    pub elevation: Option<f64>,
    pub fov: Option<f64>,
    pub ortho_height: Option<f64>,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct LightTable {
    #[serde(rename = "type")]
    pub kind: Option<Choice<LightType>>,
    pub position: Option<Numbers<3>>,
    pub direction: Option<Numbers<3>>,
    pub color: Option<ColorValue>,
    pub intensity: Option<f32>,
    pub attenuation: Option<Numbers<3>>,
    pub inner_angle: Option<f32>,
    pub outer_angle: Option<f32>,
    pub shadows: Option<bool>,
    pub shadow_resolution: Option<Count>,
    pub shadow_softness: Option<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of its own, such as [materials.NAME]")]
pub(super) struct MaterialTable {
    pub diffuse: Option<ColorValue>,
    pub ambient: Option<ColorValue>,
    pub specular: Option<ColorValue>,
    pub shininess: Option<f32>,
    pub tint_specular: Option<bool>,
    pub emissive: Option<ColorValue>,
    pub diffuse_map: Option<String>,
    pub specular_map: Option<String>,
    pub emissive_map: Option<String>,
    pub normal_map: Option<String>,
    pub height_map: Option<String>,
    pub normal_strength: Option<f32>,
    pub opacity: Option<f32>,
    pub alpha_cutoff: Option<f32>,
    pub uv_scale: Option<Numbers<2>>,
    pub filter: Option<Choice<Filter>>,
    pub wrap: Option<Choice<Wrap>>,
    pub double_sided: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct ObjectTable {
    pub mesh: Option<String>,
    pub shape: Option<Choice<Shape>>,
    pub segments: Option<Count>,
    pub crease_angle: Option<f32>,
    pub material: Option<String>,
    pub scale: Option<Scale>,
    pub rotate: Option<Numbers<3>>,
    pub position: Option<Numbers<3>>,
    pub shading: Option<Choice<Shading>>,
    pub shadows: Option<bool>,
}
