//! Errors and warnings.

use crate::{Folder, SQUARE};

#[test]
fn a_bad_scene_is_told_by_every_command_and_keeps_the_last_picture() {
    let folder = Folder::new();
    folder.run("render square.toml").success();
    let picture = folder.read("output/square.png");
    folder.write("square.toml", &SQUARE.replace("width", "widht"));
    for command in ["render", "info", "bench"] {
        let said = folder.stderr(&format!("{command} square.toml"), 1);
        assert!(said.starts_with("error: square.toml:3: unknown key `widht`"), "{said}");
    }
    assert!(folder.read("output/square.png") == picture);
}

#[test]
fn strict_makes_a_warning_an_error_and_quiet_hides_it() {
    let folder = Folder::new();
    folder.write("tile.mtl", "newmtl glaze\nmap_Kd gone.png\n");
    let said =
        |flags, status| folder.stderr(&format!("render tile.obj --size 8x8 {flags}"), status);
    let error = said("--strict --quiet", 1);
    assert!(error.starts_with("error: ") && error.contains("gone.png"), "{error}");
    assert!(!folder.path("output").exists());
    assert_eq!(said("", 0), error.replace("error: ", "warning: "));
    assert_eq!(said("--quiet", 0), "");
}

#[test]
fn a_blank_picture_is_told_with_its_cause() {
    let folder = Folder::new();
    let camera = |line: &str| SQUARE.replace("[camera]", &format!("[camera]\n{line}"));
    let from_behind = camera("azimuth = 180").replace("shininess = 2", "double_sided = false");
    for (scene, cause) in [
        (camera("target = [0, 0, 9]"), "behind the camera"),
        (camera("target = [9, 0, 0]"), "looks past"),
        (camera("near = 6"), "`near` is 6"),
        (camera("far = 2"), "`far` is 2"),
        (camera("far = 2") + "[[objects]]\nshape = 'plane'\nscale = 9", "`far` is 2"),
        (camera("azimuth = 90"), "edge-on"),
        (from_behind, "double_sided"),
        (String::new(), "no triangles"),
    ] {
        folder.write("blank.toml", &scene);
        let said = folder.stderr("render blank.toml --size 16x16", 0);
        assert!(said.starts_with("warning: blank.toml: nothing is visible"), "{said}");
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn an_unknown_instruction_set_is_told() {
    let said = |level| {
        let folder = Folder::new();
        let output = folder.command("info square.toml").env("HALFWAY_SIMD", level).output();
        String::from_utf8(output.unwrap().stderr).unwrap()
    };
    let warning = said("sse9");
    assert!(warning.starts_with("warning: HALFWAY_SIMD=sse9 is ignored"), "{warning}");
    assert_eq!(said("baseline"), "");
}
