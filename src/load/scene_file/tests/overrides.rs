use super::*;
use crate::load::Override;

const TRIANGLE: &str = "mtllib gold.mtl\nusemtl gold\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

#[test]
fn overrides_replace_and_add_values_in_order() {
    let overrides = [
        "image.width=1",
        "image.width = 7",
        "render.shading=blinn-phong",
        "render.ambient=#ff0033",
        "camera.up=0, 1,0",
        "camera.target.1=-4",
        "lights.0.intensity=5",
        "lights[0].shadows=true",
        "lights.1={type = 'point', position = [1, 1, 1]}",
        "materials.'a.b'.shininess=8",
        "objects[1].shape=cube",
    ];
    let scene = load_with("scene.toml", EVERY_KEY, &overrides).unwrap().scene;
    assert_eq!((scene.image.width, scene.image.height), (7, 20));
    assert_eq!((scene.shading, scene.ambient), (Shading::BlinnPhong, Color::new(1.0, 0.0, 0.2)));
    assert_eq!((scene.camera.up, scene.camera.target), (DVec3::Y, Some([1.0, -4.0, 3.0].into())));
    assert_eq!(scene.triangle_count(), 18 + 12);
    let lights = scene.lights.unwrap();
    assert_eq!((lights[0].intensity, lights[0].shadows.is_some()), (5.0, true));
    assert_eq!(lights[1].position(), Some(DVec3::ONE));
    assert_eq!(scene.objects[0].material.as_ref().unwrap().shininess, 8.0);
}

#[test]
fn a_bare_model_is_the_first_object_and_keeps_the_rest_of_its_material() {
    let overrides = ["objects.0.scale=2", "materials.gold.shininess=8"];
    let scene = load_with("a.obj", TRIANGLE, &overrides).unwrap().scene;
    assert_eq!(scene.bounds().unwrap().max, DVec3::new(2.0, 2.0, 0.0));
    let material = scene.objects[0].material_of(&scene.objects[0].parts[0]);
    assert_eq!((material.shininess, material.diffuse), (8.0, Some(Color::new(1.0, 1.0, 0.0))));
}

#[test]
fn a_bare_model_keeps_the_up_axis_of_its_format() {
    let stl = "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\n\
               endloop\nendfacet\nendsolid\n";
    let up = |set| load_with("a.stl", stl, &[set]).unwrap().scene.camera.up;
    assert_eq!((up("camera.fov=30"), up("camera.up=1,0,0")), (DVec3::Z, DVec3::X));
}

#[test]
fn a_fault_names_its_override_and_no_line() {
    for (faulty, wanted) in [
        ("camera.fvo=30", "did you mean `fov`?"),
        ("camrea.fov=30", "did you mean `camera`?"),
        ("camera.far=wide", "`camera.far` must be a number"),
        ("camera.near=.5", "write it as 0.5"),
        ("camera.up=1,2", "`camera.up` must be 3 numbers"),
        ("image.samples=3", "1, 4 or 8"),
        ("image.width.x=3", "single value"),
        ("render.shading=fong", "must be `blinn-phong`"),
        ("lights.5.intensity=2", "counted from 0"),
        ("lights.intensity=2", "as in `lights.0`"),
        ("objects.1.mesh=gone.obj", "gone.obj: no such file"),
        ("materials.glod.shininess=8", "not the material of any object"),
    ] {
        for (name, text) in [("scene.toml", "[[objects]]\nshape = 'cube'"), ("a.obj", TRIANGLE)] {
            let overrides = ["image.width=9", faulty, "image.height=9"];
            let error = load_with(name, text, &overrides).unwrap_err();
            let message = error.to_string();
            assert!(message.contains(&format!("{name}: --set {faulty}: ")), "{message}");
            assert!(message.contains(wanted), "{message}");
        }
    }
}

#[test]
fn a_fault_in_the_file_keeps_its_line() {
    let error = load_with("scene.toml", "[image]\nwidth = 0", &["image.height=9"]).unwrap_err();
    assert_eq!(error.line(), Some(2));
}

#[test]
fn an_override_needs_a_key_and_a_value() {
    for text in ["", "camera.fov", "camera.fov=", "=3", "camera..fov=3", "lights[0=3", "'a'b=3"] {
        assert!(text.parse::<Override>().is_err(), "{text}");
    }
}

proptest! {
    #[test]
    fn any_override_gives_a_valid_scene_or_an_error(
        text in r"(camera|lights|objects|materials|é)(\.[0-2é]|\[[0-2]\]|\.up|\.scale){0,3}=[-0-9,é#'{}\[\] ]{1,6}",
    ) {
        if text.parse::<Override>().is_ok()
            && let Ok(loaded) = load_with("scene.toml", EVERY_KEY, &[&text])
        {
            prop_assert!(loaded.scene.validate().is_ok());
        }
    }
}
