//! The flags for the environment, the studio, the default lights and tone mapping.

use std::fs;

use serde_json::{Value, json};

use crate::Folder;

const BALL: &str =
    "image = {width = 32, height = 24}\nobjects = [{shape = 'sphere', segments = 16}]\n";

/// With `ball.toml`, which has no lights, and `sky.hdr`, which is orange all over.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("ball.toml", BALL);
    let header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n";
    fs::write(folder.path("sky.hdr"), [&header[..], &[128, 64, 16, 128].repeat(8)].concat())
        .unwrap();
    folder
}

fn info(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_slice(&folder.stdout(&format!("info {arguments} --json"))).unwrap()
}

#[test]
fn each_flag_does_what_its_key_does() {
    let folder = folder();
    for (common, flag, key) in [
        ("", "--environment studio", "environment.map=studio"),
        ("", "--environment sky.hdr", "environment.map=sky.hdr"),
        ("", "--exposure 0.5", "image.exposure=0.5"),
        ("", "--tone-mapping neutral", "image.tone_mapping=neutral"),
        ("--shading pbr", "--tone-mapping none", "image.tone_mapping=none"),
        (
            "--set objects.0.shape=torus --set render.ambient=1",
            "--occlusion",
            "render.occlusion=true",
        ),
        ("", "--zoom 0.5", "camera.zoom=0.5"),
        ("", "--brightness 0.5", "rig.intensity=0.5"),
        ("--ground --size 200 --background 1", "--shadow-softness 16", "rig.shadow_softness=16"),
    ] {
        let render = |more: &str| folder.render(&format!("ball.toml {common} {more}"));
        let flagged = render(flag);
        assert!(flagged == render(&format!("--set {key}")), "{flag} is not {key}");
        assert!(flagged != render(""), "{flag} changes nothing");
    }
}

#[test]
fn values_out_of_range_are_usage_errors() {
    let folder = folder();
    for flag in [
        "--exposure -1",
        "--brightness nan",
        "--zoom 0",
        "--shadow-softness 17",
        "--tone-mapping aces",
    ] {
        let said = folder.stderr(&format!("render ball.toml {flag}"), 2);
        assert!(said.contains(flag.split(' ').next().unwrap()), "{said}");
    }
}

#[test]
fn an_environment_keeps_the_scenes_settings_and_is_an_input() {
    let folder = folder();
    let table = "environment = {map = 'studio', intensity = 2, rotate = 90, visible = true}";
    folder.write("lit.toml", &format!("{BALL}{table}"));
    let report = info(&folder, "lit.toml --environment sky.hdr");
    let expected =
        json!({"width": 4, "height": 2, "intensity": 2.0, "rotate": 90.0, "visible": true});
    assert_eq!(report["environment"], expected);
    assert!(report["files"].as_array().unwrap().contains(&json!("sky.hdr")), "{report}");
    let said = folder.stderr("render ball.toml --environment sky.hdr -o sky.hdr", 1);
    assert!(said.contains("is read as input"), "{said}");
}

#[test]
fn a_batch_shares_an_environment_and_fails_once_without_it() {
    let folder = folder();
    folder.run("render ball.toml square.toml --environment sky.hdr -o out").success();
    let alone = folder.stdout("render ball.toml --environment sky.hdr -o -");
    assert!(folder.read("out/ball.png") == alone);
    let said = folder.stderr("render ball.toml square.toml --environment lost.hdr", 1);
    assert_eq!(said.matches("lost.hdr").count(), 1, "{said}");
}

#[test]
fn the_studio_is_short_for_other_flags_and_gives_way_to_them() {
    let folder = folder();
    let long =
        "--shading pbr --environment studio --occlusion --ground --background 0.85 --zoom 0.85";
    assert!(folder.render("ball.toml --studio") == folder.render(&format!("ball.toml {long}")));
    for (arguments, corner) in
        [("ball.toml --background 1,0,0", [255, 0, 0]), ("square.toml", [0; 3])]
    {
        assert_eq!(folder.render(&format!("{arguments} --studio")).get_pixel(0, 0).0[..3], corner);
    }
    let report = info(&folder, "square.toml --studio");
    assert_eq!(
        json!([report["lights"], report["shading"], report["occlusion"]]),
        json!([null, "pbr", true])
    );
    let report = info(&folder, "ball.toml --studio --shading phong --environment sky.hdr");
    assert_eq!(json!([report["shading"], report["environment"]["width"]]), json!(["phong", 4]));
    assert_eq!(info(&folder, "ball.toml --studio --brightness 2")["environment"]["intensity"], 2.0);
}

#[test]
fn a_gltf_files_lights_shine_on_request() {
    let folder = folder();
    let model = json!({
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_lights_punctual"],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "directional"}]}},
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0}, {"extensions": {"KHR_lights_punctual": {"light": 0}}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": "lamp.bin", "byteLength": 36}],
    });
    folder.write("lamp.gltf", &model.to_string());
    let corners = [0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes);
    fs::write(folder.path("lamp.bin"), corners.as_flattened()).unwrap();
    assert_eq!(info(&folder, "lamp.gltf")["lights"], Value::Null);
    assert_eq!(info(&folder, "lamp.gltf --model-lights --studio")["lights"], 1);
    let sheet = folder.stdout("compare lamp.gltf --size 32 --json");
    let panels = &serde_json::from_slice::<Value>(&sheet).unwrap()["panels"];
    assert_eq!([&panels[0]["shading"], &panels[1]["shading"]], ["phong", "blinn-phong"]);
}

#[test]
fn compare_says_when_pbr_alone_gets_the_studio() {
    let folder = folder();
    for (arguments, differs) in [
        ("ball.toml --shading phong,pbr --plot", true),
        ("ball.toml --shading phong,pbr --environment studio", false),
        ("ball.toml --shading pbr,unlit --terms", false),
        ("square.toml --shading phong,pbr", false),
    ] {
        let run = folder.run(&format!("compare {arguments} --strict")).success();
        let [table, said] = [&run.get_output().stdout, &run.get_output().stderr]
            .map(|it| String::from_utf8_lossy(it));
        assert_eq!(table.contains("PBR, studio light"), differs, "{table}");
        assert_eq!(said.starts_with("note: pbr is lit by the studio"), differs, "{said}");
    }
}

#[test]
fn info_gives_what_pbr_makes_of_a_material() {
    let folder = folder();
    let arguments =
        "square.toml --set materials.red.clearcoat=0.5 --set materials.red.metallic_map=tile.png";
    let report = info(&folder, arguments);
    let pbr = &report["materials"][0]["pbr"];
    assert_eq!([&pbr["metallic"], &pbr["clearcoat"]], [1.0, 0.5]);
    assert_eq!(pbr["maps"], json!(["metallic_map"]));
    assert_eq!(report["textures"], json!([{"width": 3, "height": 2}]));
    let text =
        String::from_utf8(folder.stdout(&format!("info {arguments} --shading pbr"))).unwrap();
    assert!(text.contains("metallic 1, roughness 0.84, clearcoat 0.5, metallic_map"), "{text}");
}

#[test]
fn a_picture_that_the_flags_make_black_is_told() {
    let folder = folder();
    for (flags, cause) in [
        ("--exposure 0", "the exposure is 0"),
        ("--shading pbr --brightness 0", "brightness"),
        ("--set environment.map=studio --set environment.intensity=0", "environment is too dark"),
    ] {
        let said = folder.stderr(&format!("render ball.toml {flags}"), 0);
        assert!(said.contains(cause), "{flags}: {said}");
    }
}

#[test]
fn completions_offer_the_models() {
    let script = String::from_utf8(Folder::new().stdout("completions bash")).unwrap();
    assert!(script.contains("unlit pbr") && script.contains("--studio"));
}
