//! The JSON Schema of scene files. Keys and descriptions come from `tables`, defaults from the
//! scene's own types.

use std::borrow::Cow;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Value, json};

use super::environment::STUDIO;
use super::lights::{DEFAULT_INNER_ANGLE, DEFAULT_OUTER_ANGLE};
use super::tables::SceneFile;
use super::values::{
    BackgroundValue, Choice, ColorValue, Count, FormulaText, Matrix, Named, Numbers, Scale,
    ShadingName,
};
use crate::scene::{
    Attenuation, Background, Color, Filter, Light, LightKind, Material, Object, Projection, Scene,
    Shading, Shadows, Wireframe, Wrap,
};

/// The JSON Schema (draft 7) of scene files, from which editors complete and explain keys.
///
/// It needs the `schema` feature. Loading checks more than it does, such as ranges.
pub fn scene_schema() -> String {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let generator = settings.with_transform(RecursiveTransform(fit_to_toml)).into_generator();
    let mut schema = generator.into_root_schema_for::<SceneFile>().to_value();
    schema["title"] = json!("A halfway scene");
    schema["properties"]["version"]["enum"] = json!([1]);
    schema["properties"]["image"]["properties"]["samples"]["enum"] = json!([1, 4, 8]);
    for (table, defaults) in defaults() {
        for (key, default) in defaults.as_object().into_iter().flatten() {
            let pointer = format!("/properties/{table}/properties/{key}");
            if let Some(property) = schema.pointer_mut(&pointer) {
                property["default"] = default.clone();
            }
        }
    }
    format!("{schema:#}")
}

/// TOML has no null, and one kind of float.
fn fit_to_toml(schema: &mut Schema) {
    schema.remove("format");
    for key in ["type", "enum"] {
        if let Some(Value::Array(choices)) = schema.get_mut(key) {
            choices.retain(|choice| !choice.is_null() && choice != "null");
        }
    }
    if let Some(kind) = schema.get_mut("type")
        && let Some([only]) = kind.as_array().map(Vec::as_slice)
    {
        *kind = only.clone();
    }
}

/// By each table's place in the schema, the defaults that do not depend on other keys.
fn defaults() -> [(&'static str, Value); 8] {
    let Scene {
        image,
        camera,
        shading,
        ambient,
        strengths,
        shadows,
        ground,
        occlusion,
        rig,
        wireframe,
        line_width,
        ..
    } = Scene::default();
    let (lines, maps, material) = (Wireframe::default(), Shadows::default(), Material::default());
    let light = Light::new(LightKind::Point { position: Default::default() });
    let Attenuation { constant, linear, quadratic } = light.attenuation;
    let background = match image.background {
        Background::Color(color) => grey(color),
        Background::Transparent => json!("transparent"),
    };
    let fov = match camera.projection {
        Projection::Perspective { fov } => Some(fov),
        _ => None,
    };
    let image = json!({
        "width": image.width, "height": image.height, "samples": image.samples,
        "background": background, "gamma": image.gamma.name(), "exposure": image.exposure, "supersample": image.supersample,
    });
    let render = json!({
        "shading": shading.name(), "ambient": grey(ambient), "shadows": shadows, "ground": ground,
        "wireframe": wireframe.is_some(), "wireframe_color": grey(lines.color),
        "wireframe_width": lines.width, "occlusion": occlusion, "line_width": line_width,
        "strengths": strengths,
    });
    let light = json!({
        "color": grey(light.color), "intensity": light.intensity,
        "attenuation": [constant, linear, quadratic],
        "inner_angle": DEFAULT_INNER_ANGLE, "outer_angle": DEFAULT_OUTER_ANGLE,
        "shadows": light.shadows.is_some(),
        "shadow_resolution": maps.resolution, "shadow_softness": maps.softness,
    });
    let environment = json!({ "map": STUDIO, "intensity": 1, "rotate": 0, "visible": false });
    let rig = json!({
        "intensity": rig.intensity,
        "shadow_resolution": rig.shadows.resolution, "shadow_softness": rig.shadows.softness,
    });
    let pbr = &material.pbr;
    let material = json!({
        "specular": grey(material.specular), "shininess": material.shininess,
        "tint_specular": material.tint_specular, "normal_strength": material.normal_strength,
        "opacity": material.opacity, "double_sided": material.double_sided,
        "uv_scale": [1, 1], "filter": Filter::default().name(), "wrap": Wrap::default().name(),
        "ior": pbr.ior, "transmission": pbr.transmission,
        "clearcoat": pbr.clearcoat, "clearcoat_roughness": pbr.clearcoat_roughness,
        "sheen": grey(pbr.sheen), "sheen_roughness": pbr.sheen_roughness,
    });
    let object = json!({
        "scale": 1, "rotate": [0, 0, 0], "position": [0, 0, 0],
        "shadows": Object::from_parts([]).shadows, "lights": false, "vertex_colors": "srgb",
    });
    [
        ("image", image),
        ("render", render),
        ("camera", json!({ "up": camera.up.to_array(), "fov": fov, "zoom": camera.zoom })),
        ("environment", environment),
        ("rig", rig),
        ("lights/items", light),
        ("materials/additionalProperties", material),
        ("objects/items", object),
    ]
}

/// By way of its shortest text, since 0.1 widens to 0.10000000149.
fn grey(color: Color) -> Value {
    color.x.to_string().parse().unwrap_or_default()
}

/// A value that is one of `types`, and has `count` numbers if it is a list.
fn with_list(types: &[&str], count: usize) -> Schema {
    let items = json!({ "type": "number" });
    json_schema!({ "type": types, "items": items, "minItems": count, "maxItems": count })
}

fn color(examples: Value) -> Schema {
    let mut schema = with_list(&["number", "array", "string"], 3);
    schema.insert("pattern".into(), "^(#([0-9A-Fa-f]{3}){1,2}|[A-Za-z]+)$".into());
    schema.insert("examples".into(), examples);
    schema
}

macro_rules! describe {
    ([$($generics:tt)*] $type:ty: $schema:expr) => {
        impl<$($generics)*> JsonSchema for $type {
            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                $schema
            }
        }
    };
}

describe!([] Count: json_schema!({ "type": "integer", "minimum": 1 }));
describe!([const N: usize] Numbers<N>: with_list(&["array"], N));
describe!([] Matrix: json_schema!({ "type": "array", "items": with_list(&["array"], 4), "minItems": 3, "maxItems": 4 }));
describe!([] Scale: with_list(&["number", "array"], 3));
describe!([] ColorValue: color(json!(["#ff8000", "#f80", "teal", [1, 0.5, 0]])));
describe!([] BackgroundValue: color(json!(["transparent", "white"])));
describe!([T: Named] Choice<T>: {
    let names: Vec<_> = T::ALL.iter().map(|choice| choice.name()).collect();
    json_schema!({ "type": "string", "enum": names })
});
describe!([] FormulaText: json_schema!({ "type": ["string", "number"] }));
describe!([] ShadingName: {
    let names: Vec<_> = Shading::names().collect();
    json_schema!({ "type": "string", "examples": names })
});
