//! `--animate` and `--circle-light`.

use image::{GenericImageView, RgbaImage};
use serde_json::Value;

use crate::Folder;

fn frame(folder: &Folder, stem: &str, number: usize) -> RgbaImage {
    image::open(folder.path(&format!("frames/{stem}-{number:04}.png"))).unwrap().into_rgba8()
}

#[test]
fn each_frame_is_what_set_gives() {
    let folder = Folder::new();
    for (input, key, range, values) in [
        ("square", "materials.red.shininess", "1..40", ["1", "20.5", "40"]),
        ("square", "lights.0.direction", "0,-1,-1..[1,0,-1]", ["0,-1,-1", "0.5,-0.5,-1", "1,0,-1"]),
        ("square", "materials.red.diffuse", "0..1,0.5,0", ["0", "0.5,0.25,0", "1,0.5,0"]),
        ("square", "image.background", "#000000..#2040ff", ["#000000", "#102080", "#2040ff"]),
        ("tile", "materials.glaze.opacity", "1..0.5", ["1", "0.75", "0.5"]),
    ] {
        let file = format!("{input}.{} --size 32", if input == "tile" { "obj" } else { "toml" });
        folder
            .run(&format!("render {file} --animate {key}={range} --frames 3 -o frames"))
            .success();
        for (number, value) in (1..).zip(values) {
            assert!(
                frame(&folder, input, number)
                    == folder.render(&format!("{file} --set {key}={value}")),
                "{key}={value}"
            );
        }
    }
}

#[test]
fn a_light_circles_the_target() {
    let folder = Folder::new();
    let ball = "square.toml --set objects.0.shape=sphere";
    folder.run(&format!("render {ball} --circle-light --frames 4 -o frames")).success();
    for (number, direction) in (1..).zip(["0,-0.6,-0.8", "-0.8,-0.6,0", "0,-0.6,0.8", "0.8,-0.6,0"])
    {
        let wanted = folder.render(&format!("{ball} --set lights.0.direction={direction}"));
        let found = frame(&folder, "square", number);
        assert!(found.iter().zip(wanted.iter()).all(|(a, b)| a.abs_diff(*b) <= 1), "{direction}");
    }
    for flags in ["--ground --brightness 0.5", "--shading pbr"] {
        let tile = format!("tile.obj --size 32 {flags}");
        folder.run(&format!("render {tile} --circle-light --frames 4 -o frames")).success();
        let (first, still) = (frame(&folder, "tile", 1), folder.render(&tile));
        assert!(first.iter().zip(still.iter()).all(|(a, b)| a.abs_diff(*b) <= 1), "{flags}");
        assert!(first != frame(&folder, "tile", 3), "{flags}");
    }
}

#[test]
fn a_sheet_holds_still_while_its_panels_change() {
    let folder = Folder::new();
    let flags = "--diff --plot --lobes --animate materials.red.shininess=1..1000.5 --frames 3";
    let json = folder.stdout(&format!("compare square.toml {flags} --json -o frames"));
    let reports: Vec<Value> = serde_json::from_slice(&json).unwrap();
    let places = |it: &Value| {
        [
            &it["width"],
            &it["height"],
            &it["plot"],
            &it["panels"][1]["rect"],
            &it["panels"][1]["heat_map"],
        ]
        .map(Value::clone)
    };
    for ((number, report), value) in (1..).zip(&reports).zip(["1", "500.75", "1000.5"]) {
        assert_eq!(places(report), places(&reports[0]));
        assert_eq!(report["panels"][1]["label"], format!("Blinn-Phong, shininess {value}"));
        let [x, y, width, height] =
            serde_json::from_value(report["panels"][1]["rect"].clone()).unwrap();
        let panel = frame(&folder, "square", number).view(x, y, width, height).to_image();
        assert!(
            panel == folder.render(&format!("square.toml --set materials.red.shininess={value}"))
        );
    }
    assert_eq!(reports.len(), 3);
    folder.run(&format!("compare square.toml {flags} -o sheet.gif")).success();
    assert!(folder.read("sheet.gif").starts_with(b"GIF89a"));
}

#[test]
fn a_run_that_cannot_be_made_writes_nothing() {
    let folder = Folder::new();
    for command in ["render", "compare"] {
        for (flags, status, cause) in [
            ("--animate camera.fov=20..60", 2, "--frames"),
            ("--frames 3", 2, "--animate"),
            ("--animate camera.fov=20 --frames 3", 2, "FROM..TO"),
            ("--animate camera.up=1,2..1,2,3 --frames 3", 2, "as many"),
            ("--circle-light --frames 3 -o output/a.png", 2, "folder"),
            ("--circle-light=4 --frames 3", 1, "no light 4"),
            ("--animate camera.fvo=20..60 --frames 3", 1, "did you mean `fov`?"),
            ("--animate materials.red.opacity=1..2 --frames 3", 1, "opacity=2"),
        ] {
            let message = folder.stderr(&format!("{command} square.toml {flags}"), status);
            assert!(message.contains(cause), "{message}");
        }
    }
    assert!(!folder.path("output").exists());
}

#[test]
fn a_reopened_scene_reads_no_model_again() {
    let folder = Folder::new();
    folder.write("scene.toml", "objects = [{mesh = 'tile.obj'}, {shape = 'sphere'}]");
    let mut options = halfway::load::LoadOptions::default();
    options.keep_files = true;
    let first = halfway::load::open(folder.path("scene.toml"), &options).unwrap();
    folder.write("tile.obj", "no longer a model");
    let second = first.reopen(&["image.width=7".parse().unwrap()]).unwrap();
    assert_eq!(second.scene.image.width, 7);
    for (a, b) in first.scene.objects.iter().zip(&second.scene.objects) {
        assert!(std::sync::Arc::ptr_eq(&a.parts[0].mesh, &b.parts[0].mesh));
    }
}
