//! Bare models: their colour, their normals and the side they are seen from.

use serde_json::Value;

use crate::{Folder, SQUARE};

const ROOF: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv -1 0 1\nf 1 2 3\nf 1 3 4\n";

#[test]
fn color_paints_only_what_has_no_colour() {
    let folder = Folder::new();
    folder.write("roof.obj", ROOF);
    let painted = folder.render("roof.obj --size 16x16 --shading unlit --color #c08040");
    assert!(painted.pixels().any(|pixel| pixel.0 == [0xc0, 0x80, 0x40, 0xff]));
    for input in ["tile.obj --size 16x16", "square.toml"] {
        assert!(folder.render(&format!("{input} --color 0,1,0")) == folder.render(input));
    }
    folder.stderr("render roof.obj --color transparent", 2);
}

#[test]
fn the_crease_angle_is_per_object_unless_the_flag_sets_it() {
    let folder = Folder::new();
    folder.write("roof.obj", ROOF);
    let object = |angle| format!("[[objects]]\nmesh = 'roof.obj'\ncrease_angle = {angle}\n");
    folder.write("sharp.toml", &object(40));
    folder.write("both.toml", &(object(40) + &object(50) + &object(40)));
    folder.write("bad.toml", &object(181));
    let render = |arguments| folder.render(&format!("{arguments} --size 32x32"));
    assert!(render("sharp.toml") == render("roof.obj --crease-angle 40"));
    assert!(render("sharp.toml") != render("roof.obj"));
    assert!(render("sharp.toml --crease-angle 60") == render("roof.obj"));
    let info: Value = serde_json::from_slice(&folder.stdout("info both.toml --json")).unwrap();
    assert_eq!(info["meshes"], 2);
    assert!(folder.stderr("info bad.toml", 1).contains("bad.toml:3"));
}

#[test]
fn a_sheet_seen_edge_on_is_turned_to_unless_the_view_was_asked_for() {
    let folder = Folder::new();
    folder.write("sheet.obj", "v 0 0 0\nv 0.5 0 0.866\nv 0.5 1 0.866\nv 0 1 0\nf 1 2 3 4\n");
    folder.write("sheet.toml", "[[objects]]\nmesh = 'sheet.obj'\n");
    let covered = |arguments: &str| {
        let picture = folder.render(&format!("{arguments} --size 40x30 --background transparent"));
        picture.pixels().filter(|pixel| pixel[3] > 127).count()
    };
    assert!(covered("sheet.obj") > 300);
    assert_eq!((covered("sheet.obj --elevation 20"), covered("sheet.toml")), (0, 0));
    let info: Value = serde_json::from_slice(&folder.stdout("info sheet.obj --json")).unwrap();
    assert!(info["camera"]["position"][1].as_f64() > info["camera"]["target"][1].as_f64());
}

#[test]
fn scattered_slivers_come_out_in_the_middle() {
    let folder = Folder::new();
    let sliver =
        |x, y, z| format!("v {x} {y} {z}\nv {} {y} {z}\nv {x} {} {z}\nf -1 -2 -3\n", x + 9, y + 4);
    folder.write("bits.obj", &(sliver(0, 28, 0) + &sliver(0, 26, 1) + &sliver(15, 0, 46)));
    let picture = folder.render("bits.obj --size 200x150 --background transparent");
    let seen = picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0);
    let columns: Vec<_> = seen.map(|(x, ..)| x).collect();
    let (left, right) = (columns.iter().min().unwrap(), columns.iter().max().unwrap());
    assert!((left + right).abs_diff(200) < 20 && right - left > 150, "{left} to {right}");
}

#[test]
fn a_black_or_invisible_object_is_told() {
    let folder = Folder::new();
    folder.write("dark.toml", &SQUARE.replace("[0, -0.6, -0.8]", "[0, 0, 1]"));
    for command in ["render", "compare"] {
        for background in ["0", "0.3,1,0", "transparent"] {
            let flags = format!("--background {background} --azimuth 25 -o picture.png");
            let said = folder.stderr(&format!("{command} dark.toml {flags}"), 0);
            assert!(said.contains("is black: no light reaches it"), "{command} {flags}: {said}");
            assert_eq!(folder.stderr(&format!("{command} square.toml {flags}"), 0), "");
        }
    }
    let said = folder.stderr("render square.toml --shading unlit --background 0.5,0,0", 0);
    assert!(said.contains("colour of the background"), "{said}");
    assert_eq!(folder.stderr("render square.toml --shading unlit --background 1,0,0", 0), "");
}

#[test]
fn each_of_the_six_axes_can_be_up() {
    let folder = Folder::new();
    for (axis, up) in [
        ("x", [1, 0, 0]),
        ("-x", [-1, 0, 0]),
        ("-y", [0, -1, 0]),
        ("Z", [0, 0, 1]),
        ("-z", [0, 0, -1]),
    ] {
        let json = folder.stdout(&format!("info tile.obj --json --up {axis}"));
        let report: serde_json::Value = serde_json::from_slice(&json).unwrap();
        assert_eq!(report["camera"]["up"], serde_json::json!(up.map(f64::from)));
    }
}

#[test]
fn a_dark_model_gets_a_hint_only_on_the_default_background() {
    let folder = Folder::new();
    folder.write("tile.mtl", "newmtl glaze\nKd 0.03 0.03 0.03\n");
    assert!(folder.stderr("render tile.obj --size 64", 0).contains("--background"));
    assert_eq!(folder.stderr("render tile.obj --size 64 --background 1", 0), "");
}

#[test]
fn the_filter_flag_keeps_texels_whole() {
    let folder = Folder::new();
    folder.write(
        "art.obj",
        "mtllib tile.mtl\nusemtl glaze\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nf 1/1 2/2 3/1\n",
    );
    image::RgbImage::from_fn(2, 1, |x, _| [255 * x as u8, 0, 255].into())
        .save(folder.path("tile.png"))
        .unwrap();
    for (filter, is_whole) in [("nearest", true), ("pixelated", true), ("trilinear", false)] {
        let picture = folder.render(&format!(
            "art.obj --size 32 --samples 1 --shading unlit --background 0 --filter {filter}"
        ));
        assert_eq!(picture.pixels().all(|pixel| matches!(pixel[0], 0 | 255)), is_whole, "{filter}");
    }
}
