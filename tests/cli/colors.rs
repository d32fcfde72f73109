//! The ways to write a colour, and a common mistake.

use crate::Folder;

#[test]
fn names_and_short_hex_work_wherever_a_colour_does() {
    let folder = Folder::new();
    for (short, long) in [("Teal", "#008080"), ("#f80", "#ff8800")] {
        for flag in ["--background ", "--set image.background=", "--set materials.red.diffuse="] {
            let render = |color| folder.render(&format!("square.toml {flag}{color}"));
            assert!(render(short) == render(long), "{flag}{short}");
        }
    }
    folder.run("render square.toml --animate image.background=navy..#fff --frames 2").success();
    let first = image::open(folder.path("output/square-0001.png")).unwrap().into_rgb8();
    assert_eq!(first[(0, 0)].0, [0, 0, 128]);
    let said = folder.stderr("info square.toml --set image.background=purpel", 1);
    assert!(said.contains("did you mean `purple`?"), "{said}");
}

#[test]
fn numbers_up_to_255_get_a_warning_with_the_hex_colour() {
    let folder = Folder::new();
    let material = ["diffuse", "ambient", "specular", "sheen", "emissive"];
    let others = ["image.background", "render.ambient", "render.wireframe_color", "lights.0.color"];
    let keys = material
        .map(|key| format!("materials.red.{key}"))
        .into_iter()
        .chain(others.map(String::from));
    let flags =
        keys.map(|key| format!("--set {key}=")).chain(["--color ".into(), "--background ".into()]);
    for flag in flags {
        let said = folder.stderr(&format!("render square.toml {flag}200,50,50"), 0);
        assert!(said.starts_with("warning: ") && said.contains("#c83232"), "{flag}: {said}");
    }
}

#[test]
fn light_that_is_bright_on_purpose_gets_none() {
    let folder = Folder::new();
    for flags in [
        "materials.red.emissive=10,4,1",
        "materials.red.specular=4",
        "lights.0.color=200,50,50 --set lights.0.intensity=0.005",
        "lights.0.color=150,150,150 --set lights.0.attenuation=1,0,1",
    ] {
        folder.run(&format!("info square.toml --strict --set {flags}")).success();
    }
}
