//! The tables of a scene file as written. A key that is left out gets the scene type's default.
//!
//! The comments on the keys are what an editor shows, by way of the schema.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::values::{
    BackgroundValue, Choice, ColorValue, Count, Encoding, FormulaText, LightType, Matrix, Numbers,
    Scale, ShadingName,
};
use crate::scene::{Filter, Gamma, Shape, ToneMapping, Wrap};

#[derive(Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct SceneFile {
    /// The version of the format, which is 1.
    #[serde(rename = "version")]
    _version: Option<Count>,
    /// Size, sampling and background of the picture.
    pub image: ImageTable,
    /// Shading and effects for the whole scene.
    pub render: RenderTable,
    /// The point of view. What is left out is chosen so that the scene fits.
    pub camera: CameraTable,
    /// The lights. Without this key, three lights follow the camera.
    pub lights: Option<Vec<LightTable>>,
    /// Light from all around, in place of the ambient light and the default lights.
    pub environment: Option<EnvironmentTable>,
    /// Adjusts the default lights.
    pub rig: RigTable,
    /// Shading models that are written as formulas, by the names that `shading` uses.
    pub shaders: BTreeMap<String, ShaderTable>,
    /// Materials, by the names that objects use.
    pub materials: BTreeMap<String, MaterialTable>,
    /// Models and shapes. At equal depth the earlier one shows.
    pub objects: Vec<ObjectTable>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct ImageTable {
    /// Width in pixels.
    pub width: Option<Count>,
    /// Height in pixels.
    pub height: Option<Count>,
    /// Coverage samples in a pixel: 1, 4 or 8.
    pub samples: Option<Count>,
    /// Draws the picture this many times as wide and high, and averages it: from 1 to 16.
    pub supersample: Option<Count>,
    /// A colour, or "transparent".
    pub background: Option<BackgroundValue>,
    /// "srgb" decodes hex colours and colour maps, and encodes the picture. "none" does neither.
    pub gamma: Option<Choice<Gamma>>,
    /// A factor on the light, before tone mapping.
    pub exposure: Option<f32>,
    /// "neutral" rolls highlights off to white. Left out, it is used under an environment.
    pub tone_mapping: Option<Choice<ToneMapping>>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct RenderTable {
    /// The shading model of objects that name none.
    pub shading: Option<ShadingName>,
    /// Colour of the ambient light.
    pub ambient: Option<ColorValue>,
    /// Factors on the ambient, diffuse and specular terms of every material.
    pub strengths: Option<Numbers<3>>,
    /// Makes the first light cast shadows if none does.
    pub shadows: Option<bool>,
    /// Adds a floor that shows only shadows.
    pub ground: Option<bool>,
    /// Lets the geometry shade itself from the environment or the ambient light.
    pub occlusion: Option<bool>,
    /// Draws the visible edges of the triangles.
    pub wireframe: Option<bool>,
    /// Colour of the edges. Setting it turns them on.
    pub wireframe_color: Option<ColorValue>,
    /// Width of the edges in pixels. Setting it turns them on.
    pub wireframe_width: Option<f32>,
    /// The side of a point in pixels. Left out, the points of a cloud just close its gaps.
    pub point_size: Option<f32>,
    /// The width of a model's lines in pixels.
    pub line_width: Option<f32>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct CameraTable {
    /// The eye. Left out, it backs away from the target until the scene fits.
    pub position: Option<Numbers<3>>,
    /// The point looked at. Left out, the origin if there is a `position`, else the scene's centre.
    pub target: Option<Numbers<3>>,
    /// The direction that is up in the picture.
    pub up: Option<Numbers<3>>,
    /// Degrees around `up`, counter-clockwise from the front. Left out, the `position`'s or 30.
    pub azimuth: Option<f64>,
    /// Degrees above the horizon, from -90 to 90. Left out, the `position`'s or 20.
    pub elevation: Option<f64>,
    /// How large a framed scene is in the picture, from 0.01 to 100.
    pub zoom: Option<f64>,
    /// Vertical field of view in degrees.
    pub fov: Option<f64>,
    /// Switches to an orthographic view of this height.
    pub ortho_height: Option<f64>,
    /// OpenCV's [fx, fy, cx, cy] for the picture's size, in place of `fov`.
    pub intrinsics: Option<Numbers<4>>,
    /// Camera to world in OpenGL's axes, row by row, in place of `position` and `target`.
    pub pose: Option<Matrix>,
    /// OpenCV's extrinsics, row by row, in place of `position` and `target`.
    pub world_to_camera: Option<Matrix>,
    /// Nothing nearer than this is drawn.
    pub near: Option<f64>,
    /// Nothing farther than this is drawn.
    pub far: Option<f64>,
}

#[derive(Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct EnvironmentTable {
    /// "studio", or the path of an equirectangular .hdr or .exr image.
    pub map: Option<String>,
    /// A factor on the light.
    pub intensity: Option<f32>,
    /// Degrees about the up axis, counter-clockwise as seen from above.
    pub rotate: Option<f64>,
    /// Shows the map as the background.
    pub visible: Option<bool>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct RigTable {
    /// A factor on the default lights, and on the studio where it stands in for them.
    pub intensity: Option<f32>,
    /// Texels along the key light's shadow map, from 16 to 16384.
    pub shadow_resolution: Option<Count>,
    /// Blur of the key light's shadow, from 0 to 16 texels.
    pub shadow_softness: Option<f32>,
}

#[derive(Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct LightTable {
    /// A point light needs a `position`, a directional one a `direction`, and a spot both.
    #[serde(rename = "type")]
    #[cfg_attr(feature = "schema", schemars(required))]
    pub kind: Option<Choice<LightType>>,
    /// Where a point or spot light is.
    pub position: Option<Numbers<3>>,
    /// The way that a directional or spot light travels, of any length.
    pub direction: Option<Numbers<3>>,
    /// The light's colour.
    pub color: Option<ColorValue>,
    /// A factor on the colour.
    pub intensity: Option<f32>,
    /// `[a, b, c]` divides the light by a + b d + c d² at distance d.
    pub attenuation: Option<Numbers<3>>,
    /// The half-angle in degrees within which a spot is at full strength.
    pub inner_angle: Option<f32>,
    /// The half-angle in degrees at which a spot has faded out.
    pub outer_angle: Option<f32>,
    /// Casts shadows.
    pub shadows: Option<bool>,
    /// Texels along a shadow map, from 16 to 16384. Setting it turns shadows on.
    pub shadow_resolution: Option<Count>,
    /// Blur of a shadow's edge, from 0 to 16 texels. Setting it turns shadows on.
    pub shadow_softness: Option<f32>,
}

#[derive(Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table of its own, such as [materials.NAME]")]
pub(super) struct MaterialTable {
    /// The base colour. Left out, 0.8, or 1 with a `diffuse_map` or vertex colours.
    pub diffuse: Option<ColorValue>,
    /// The share of ambient light reflected. Left out, the same as `diffuse`.
    pub ambient: Option<ColorValue>,
    /// Colour of the highlight.
    pub specular: Option<ColorValue>,
    /// Exponent of the highlight, from 0 up.
    pub shininess: Option<f32>,
    /// Multiplies the highlight by the base colour, as on a metal.
    pub tint_specular: Option<bool>,
    /// Light given off. Left out, 0, or 1 with an `emissive_map`.
    pub emissive: Option<ColorValue>,
    /// Path of an image that multiplies `diffuse` and `ambient`.
    pub diffuse_map: Option<String>,
    /// Path of an image that multiplies `specular`.
    pub specular_map: Option<String>,
    /// Path of an image that multiplies `emissive`.
    pub emissive_map: Option<String>,
    /// Path of a tangent-space normal map, with green pointing up.
    pub normal_map: Option<String>,
    /// Path of an image of heights, in place of a `normal_map`.
    pub height_map: Option<String>,
    /// A factor on the slopes of the normal or height map.
    pub normal_strength: Option<f32>,
    /// From 0 to 1. It multiplies the alpha of the diffuse map.
    pub opacity: Option<f32>,
    /// Cuts the surface away where its alpha is lower, instead of blending.
    pub alpha_cutoff: Option<f32>,
    /// How often the maps repeat along u and v.
    pub uv_scale: Option<Numbers<2>>,
    /// How the maps are sampled. "trilinear" and "anisotropic" use mipmaps.
    pub filter: Option<Choice<Filter>>,
    /// What lies beyond the edges of the maps.
    pub wrap: Option<Choice<Wrap>>,
    /// If false, a face is drawn only from its counter-clockwise side.
    pub double_sided: Option<bool>,
    /// For pbr, from 0 to 1. Left out, 0, or 1 with `tint_specular` or a `metallic_map`.
    pub metallic: Option<f32>,
    /// For pbr, from 0 to 1. Left out, it follows `shininess`, or is 1 with a `roughness_map`.
    pub roughness: Option<f32>,
    /// Path of an image whose blue multiplies `metallic`.
    pub metallic_map: Option<String>,
    /// Path of an image whose green multiplies `roughness`.
    pub roughness_map: Option<String>,
    /// For pbr: path of an image whose red multiplies the ambient and environment light.
    pub occlusion_map: Option<String>,
    /// For pbr: the index of refraction, from 1 up, which sets how much a non-metal reflects.
    pub ior: Option<f32>,
    /// For pbr: how much clear varnish lies on top, from 0 to 1.
    pub clearcoat: Option<f32>,
    /// The varnish's roughness, from 0 to 1.
    pub clearcoat_roughness: Option<f32>,
    /// For pbr: the colour of the fibres of a cloth.
    pub sheen: Option<ColorValue>,
    /// How unruly the fibres are, from 0 to 1.
    pub sheen_roughness: Option<f32>,
    /// For pbr: how much light passes through, as through thin glass, from 0 to 1.
    pub transmission: Option<f32>,
}

impl MaterialTable {
    /// The keys that name an image here.
    pub fn map_keys(&self) -> impl Iterator<Item = &'static str> {
        let maps = [
            ("diffuse_map", &self.diffuse_map),
            ("specular_map", &self.specular_map),
            ("emissive_map", &self.emissive_map),
            ("normal_map", &self.normal_map),
            ("height_map", &self.height_map),
            ("metallic_map", &self.metallic_map),
            ("roughness_map", &self.roughness_map),
            ("occlusion_map", &self.occlusion_map),
        ];
        maps.into_iter().filter(|(_, file)| file.is_some()).map(|(key, _)| key)
    }
}

#[derive(Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct ObjectTable {
    /// What its id stands for. Left out, the name of its `mesh` or `shape`.
    pub name: Option<String>,
    /// Path of an OBJ, glTF, GLB, STL, PLY, 3MF or FBX model, in place of a `shape`.
    pub mesh: Option<String>,
    /// A built-in shape that fills -1 to 1, in place of a `mesh`.
    pub shape: Option<Choice<Shape>>,
    /// How finely a shape is divided. Left out, 96 around a round one and 1 along a flat one.
    pub segments: Option<Count>,
    /// Where a `mesh` has no normals, edges that bend by this many degrees or more stay sharp.
    pub crease_angle: Option<f32>,
    /// How the vertex colours of an OBJ, PLY or STL `mesh` are written.
    pub vertex_colors: Option<Choice<Encoding>>,
    /// A name from `materials`, which replaces all of the model's own.
    pub material: Option<String>,
    /// One factor or three, applied first. Negative factors mirror.
    pub scale: Option<Scale>,
    /// Degrees about the world's X, Y and Z axes, in that order.
    pub rotate: Option<Numbers<3>>,
    /// Where the model's origin goes, applied last.
    pub position: Option<Numbers<3>>,
    /// This object's shading model.
    pub shading: Option<ShadingName>,
    /// Adds a glTF model's own lights to the scene's.
    pub lights: Option<bool>,
    /// If false, the object neither casts nor receives shadows.
    pub shadows: Option<bool>,
}

#[derive(Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct ShaderTable {
    /// GLSL of n, l, v, h, r, shininess and roughness, in place of max(dot(n, l), 0).
    pub diffuse: Option<FormulaText>,
    /// GLSL of the same, for the highlight. Left out, there is none.
    pub specular: Option<FormulaText>,
}
