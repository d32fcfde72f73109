//! glTF's own lights.

use std::f32::consts::PI;

use halfway::glam::{DVec3, Vec3};
use halfway::load::LoadOptions;
use halfway::scene::LightKind;
use serde_json::{Value, json};

use crate::folder::setting;
use crate::gltf_file::Gltf;

/// A triangle with this light two units above it.
fn lit_by(light: Value) -> Gltf {
    let mut file = Gltf::triangle();
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [light]}});
    file.json["extensionsRequired"] = json!(["KHR_lights_punctual"]);
    let lamp =
        json!({"translation": [0, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}});
    file.json["nodes"][0]["children"] = json!([file.push("nodes", lamp)]);
    file
}

fn asking() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.model_lights = true;
    options
}

#[test]
fn lights_are_used_on_request_with_a_lux_as_unit_irradiance() {
    let file = lit_by(json!({"type": "directional", "intensity": 3, "color": [1, 0.5, 0]}));
    assert_eq!(file.open().unwrap().scene.lights, None);
    let sun = file.open_with(&asking()).unwrap().scene.lights.unwrap()[0];
    assert_eq!(sun.kind, LightKind::Directional { direction: DVec3::NEG_Z });
    assert_eq!((sun.intensity, sun.color), (3.0 / PI, Vec3::new(1.0, 0.5, 0.0)));
}

#[test]
fn a_light_moves_and_grows_with_its_object() {
    let options = setting(&["objects.0.lights=true", "objects.0.scale=-3"]);
    let loaded = lit_by(json!({"type": "spot"})).open_with(&options).unwrap();
    let spot = loaded.scene.lights.unwrap()[0];
    let (position, direction) = (DVec3::new(0.0, 0.0, -6.0), DVec3::Z);
    let wanted = LightKind::Spot { position, direction, inner_angle: 0.0, outer_angle: 45.0 };
    assert_eq!(spot.kind, wanted);
    assert_eq!((spot.attenuation.constant, spot.attenuation.quadratic), (0.0, 1.0));
    assert!((spot.intensity - 9.0 / PI).abs() < 1e-5);
}

#[test]
fn missing_or_faulty_lights_are_told_only_if_asked_for() {
    let loaded = Gltf::triangle().open_with(&asking()).unwrap();
    assert!(loaded.scene.lights.is_none() && loaded.warnings[0].message().contains("no lights"));
    for light in [json!({"type": "area"}), json!({"type": "point", "intensity": -1})] {
        let file = lit_by(light);
        assert_eq!(file.open().unwrap().warnings, []);
        assert!(file.open_with(&asking()).unwrap_err().message().starts_with("lights[0]"));
    }
}
