//! The flags that override a scene.

use crate::{Folder, SQUARE};

#[test]
fn shading_gives_the_values_of_the_formulas() {
    let folder = Folder::new();
    // N·L and V·R are 0.8, and (N·H)² is 0.9.
    for (flags, wanted) in [
        ("", [0.4, 0.9, 0.0]),
        ("--shading phong", [0.4, 0.64, 0.0]),
        ("--shading phong:1", [0.4, 0.8, 0.0]),
        ("--shading lambert", [0.4, 0.0, 0.0]),
        ("--shading unlit", [0.5, 0.0, 0.0]),
    ] {
        let found = folder.render(&format!("square.toml {flags}"))[(8, 8)].0;
        let is_near =
            |(&found, wanted): (&u8, f32)| (f32::from(found) - 255.0 * wanted).abs() < 1.0;
        assert!(found.iter().zip(wanted).all(is_near), "{flags}: {found:?}");
    }
}

#[test]
fn size_and_samples_decide_the_coverage() {
    let folder = Folder::new();
    let covered = |flags: &str| {
        let picture = folder.render(&format!("square.toml --background transparent {flags}"));
        let count = |alphas: std::ops::RangeInclusive<u8>| {
            picture.pixels().filter(|pixel| alphas.contains(&pixel[3])).count()
        };
        (picture.dimensions(), count(255..=255), count(1..=254))
    };
    assert_eq!(covered("--size 40x20"), ((40, 20), 100, 0));
    // The square's edges now run through the middle of pixels.
    assert_eq!(covered("--size 18x18 --samples 1"), ((18, 18), 81, 0));
    assert_eq!(covered("--size 18x18 --samples 8"), ((18, 18), 64, 36));
}

#[test]
fn a_hex_background_comes_out_as_written_under_either_gamma() {
    let folder = Folder::new();
    folder.write("srgb.toml", &SQUARE.replace("none", "srgb"));
    let corner = |arguments| folder.render(arguments)[(0, 0)].0;
    assert_eq!(corner("square.toml --background #336699"), [0x33, 0x66, 0x99, 255]);
    assert_eq!(corner("srgb.toml --background #336699"), [0x33, 0x66, 0x99, 255]);
    assert_eq!(corner("srgb.toml --background 1,0.2,0"), [255, 124, 0, 255]);
}

#[test]
fn angles_and_the_up_axis_place_the_camera() {
    let folder = Folder::new();
    for (flags, wanted) in [
        ("--azimuth -90", [-5.0, 0.0, 0.0]),
        ("--elevation -30", [0.0, -2.5, 2.5 * 3f64.sqrt()]),
        ("--up z --azimuth 0 --elevation 0", [0.0, -5.0, 0.0]),
    ] {
        let info = folder.stdout(&format!("info square.toml --json {flags}"));
        let info: serde_json::Value = serde_json::from_slice(&info).unwrap();
        let found = |i| info["camera"]["position"][i].as_f64().unwrap();
        assert!((0..3).all(|i: usize| (found(i) - wanted[i]).abs() < 1e-9), "{flags}: {info}");
    }
}

#[test]
fn threads_change_no_byte_and_compression_no_pixel() {
    let folder = Folder::new();
    folder
        .write("torus.toml", "image = {width = 500, height = 400}\nobjects = [{shape = 'torus'}]");
    let png = |flags| folder.stdout(&format!("render torus.toml -o - {flags}"));
    assert!(png("--threads 1") == png("--threads 3"));
    assert!(png("--compression best").len() < png("--compression fast").len());
    assert!(folder.render("torus.toml --compression best") == folder.render("torus.toml"));
}

#[test]
fn bad_usage_has_the_status_2() {
    let folder = Folder::new();
    for flags in [
        "--size 0x10",
        "--size 800x",
        "--set camera.fov",
        "--samples 2",
        "--shading pong",
        "--shading phong:-1",
        "--background #12",
        "--elevation 91",
        "--azimuth nan",
        "--up w",
        "--threads 0",
        "tile.obj -o -",
    ] {
        assert!(folder.stderr(&format!("render square.toml {flags}"), 2).starts_with("error: "));
    }
    assert!(!folder.path("output").exists());
}

#[test]
fn camera_looks_through_a_gltf_camera_in_its_own_shape() {
    let folder = Folder::new();
    // A right triangle with legs of 1, in a view that is 1 wide and 2 high.
    let model = r#"{"nodes": [{"mesh": 0}, {"camera": 0, "translation": [0.5, 0, 3]}],
        "cameras": [{"name": "tall", "orthographic": {"xmag": 0.5, "ymag": 1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5121, "type": "VEC3", "count": 3}],
        "bufferViews": [{}], "buffers": [{"uri": "data:;base64,AAAAAQAAAAEA"}]}"#;
    folder.write("model.gltf", model);
    let picture = folder.render("model.gltf --camera 0 --background transparent");
    let covered = picture.pixels().map(|pixel| f64::from(pixel[3]) / 255.0).sum::<f64>();
    assert_eq!(picture.dimensions(), (360, 720));
    assert!((covered / (360.0 * 720.0) - 0.25).abs() < 0.002, "{covered}");
    assert_eq!(folder.render("model.gltf --camera 0 --size 9x5").dimensions(), (9, 5));
    assert!(String::from_utf8(folder.stdout("info model.gltf")).unwrap().contains("0 tall"));
    assert!(folder.stderr("render model.gltf --camera 1", 1).contains("only camera 0"));
    assert!(folder.stderr("render square.toml --camera 0", 1).contains("has no cameras"));
}
