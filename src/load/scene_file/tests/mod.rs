mod overrides;

use std::fs;
use std::sync::Arc;

use glam::{DVec3, Vec2};
use proptest::prelude::*;

use crate::load::{LoadError, LoadErrorKind, LoadOptions, Loaded, open};
use crate::scene::*;

fn load(text: impl AsRef<[u8]>) -> Result<Loaded, LoadError> {
    load_with("scene.toml", text, &[])
}

/// Loads `text` as `name`, from a folder that also holds `dot.png` and `gold.mtl`.
fn load_with(name: &str, text: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Loaded, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    image::RgbImage::new(2, 1).save(folder.path().join("dot.png")).unwrap();
    fs::write(folder.path().join("gold.mtl"), "newmtl gold\nKd 1 1 0\nNs 50\n").unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    let overrides = overrides.iter().map(|text| text.parse().unwrap()).collect();
    open(folder.path().join(name), &LoadOptions { overrides, ..LoadOptions::default() })
}

fn scene(text: &str) -> Scene {
    load(text).unwrap().scene
}

const EVERY_KEY: &str = r##"version = 1
[image]
width = 30
height = 20.0
samples = 8
background = "transparent"
gamma = "none"
[render]
shading = "gouraud"
ambient = [0.25, 0.5, 1]
[camera]
position = [5412345.678, 1, 4]
target = [1, 2, 3]
up = [0, 0, 1]
azimuth = 10
elevation = -5
fov = 30
ortho_height = 3
near = 0.5
far = 9
[[lights]]
type = "spot"
position = [0, 4, 2]
direction = [0, -1, 0]
color = "#ff0033"
intensity = 2
attenuation = [1, 2, 3]
inner_angle = 5
outer_angle = 6
[materials."a.b"]
diffuse = 0.25
ambient = 0.125
specular = 0.75
shininess = 0.5
tint_specular = true
emissive = 2
diffuse_map = "dot.png"
specular_map = "dot.png"
emissive_map = "./dot.png"
uv_scale = [2, 3]
filter = "nearest"
wrap = "mirror"
double_sided = false
[[objects]]
shape = "plane"
segments = 3
material = "a.b"
scale = [2, 3, 4]
rotate = [90, 90, 180]
position = [10, 20, 30]
shading = "flat"
"##;

#[test]
fn every_key_reaches_the_scene() {
    let Loaded { scene, warnings, .. } = load(EVERY_KEY).unwrap();
    assert_eq!(warnings, []);
    let (background, gamma) = (Background::Transparent, Gamma::None);
    let size = ImageSettings { width: 30, height: 20, ..ImageSettings::default() };
    assert_eq!(scene.image, ImageSettings { samples: 8, background, gamma, ..size });
    assert_eq!((scene.shading, scene.ambient), (Shading::Gouraud, Color::new(0.25, 0.5, 1.0)));
    let camera = Camera {
        subject: None,
        zoom: 1.0,
        position: Some(DVec3::new(5412345.678, 1.0, 4.0)),
        target: Some(DVec3::new(1.0, 2.0, 3.0)),
        up: DVec3::Z,
        azimuth: Some(10.0),
        elevation: Some(-5.0),
        projection: Projection::Orthographic { height: 3.0 },
        near: Some(0.5),
        far: Some(9.0),
    };
    assert_eq!(scene.camera, camera);
    let (position, direction) = (DVec3::new(0.0, 4.0, 2.0), DVec3::NEG_Y);
    let light = Light {
        shadows: None,
        kind: LightKind::Spot { position, direction, inner_angle: 5.0, outer_angle: 6.0 },
        color: Color::new(1.0, 0.0, 0.2),
        intensity: 2.0,
        attenuation: Attenuation { constant: 1.0, linear: 2.0, quadratic: 3.0 },
    };
    assert_eq!(scene.lights, Some(vec![light]));

    let object = &scene.objects[0];
    assert_eq!((scene.triangle_count(), object.shading), (18, Some(Shading::Flat)));
    // Scaled to (2, 3, 4), then turned to (2, -4, 3), to (3, -4, -2) and to (-3, 4, -2).
    let moved = object.transform.transform_point3(DVec3::ONE);
    assert!(moved.abs_diff_eq(DVec3::new(7.0, 24.0, 28.0), 1e-12), "{moved}");

    let it = object.material.as_deref().unwrap();
    let colors = [it.diffuse.unwrap(), it.ambient.unwrap(), it.specular, it.emissive];
    assert_eq!(colors, [0.25, 0.125, 0.75, 2.0].map(Color::splat));
    assert_eq!((it.shininess, it.tint_specular, it.double_sided), (0.5, true, false));
    assert_eq!(it.maps().count(), 3);
    for (_, map) in it.maps() {
        assert!(Arc::ptr_eq(&map.texture, &it.diffuse_map.as_ref().unwrap().texture));
        assert_eq!((map.filter, map.wrap), (Filter::Nearest, [Wrap::Mirror; 2]));
        assert_eq!(map.transform.transform_point2(Vec2::ONE), Vec2::new(2.0, 3.0));
    }
}

#[test]
fn the_keys_of_effects_reach_the_scene() {
    let scene = scene(
        "render = {shadows = true, ground = true, wireframe_color = 0.5, wireframe_width = 3}
        lights = [{type = 'point', position = [0, 1, 0], shadow_resolution = 64, shadow_softness = 5}]
        materials.leaf = {opacity = 0.5, alpha_cutoff = 0.25, normal_map = 'dot.png', normal_strength = 2}
        materials.slab = {height_map = 'dot.png', wrap = 'clamp'}
        objects = [{shape = 'cube', material = 'leaf', shadows = false}, {shape = 'cube', material = 'slab'}]",
    );
    assert!(scene.shadows && scene.ground);
    assert_eq!(scene.wireframe, Some(Wireframe { color: Color::splat(0.5), width: 3.0 }));
    assert_eq!(scene.lights.unwrap()[0].shadows, Some(Shadows { resolution: 64, softness: 5.0 }));
    assert_eq!((scene.objects[0].shadows, scene.objects[1].shadows), (false, true));

    let [leaf, slab] = [0, 1].map(|i| scene.objects[i].material.as_deref().unwrap());
    assert_eq!((leaf.opacity, leaf.normal_strength), (0.5, 2.0));
    assert_eq!(leaf.alpha_mode, AlphaMode::Cutout { cutoff: 0.25 });
    let [normals, relief] = [leaf, slab].map(|it| it.normal_map.as_ref().unwrap());
    assert!(!Arc::ptr_eq(&normals.texture, &relief.texture), "heights become normals");
    assert_eq!((relief.wrap, slab.alpha_mode), ([Wrap::Clamp; 2], AlphaMode::Blend));
}

#[test]
fn a_switch_outranks_the_keys_that_tune_its_effect() {
    let shadows = |keys: &str| {
        let text = format!("lights = [{{type = 'point', position = [0, 1, 0], {keys}}}]");
        scene(&text).lights.unwrap()[0].shadows
    };
    assert_eq!(shadows("shadows = true"), Some(Shadows::default()));
    assert_eq!(shadows("shadows = false, shadow_softness = 1"), None);
    assert_eq!(scene("render.wireframe = true").wireframe, Some(Wireframe::default()));
    assert_eq!(scene("render = {wireframe = false, wireframe_width = 2}").wireframe, None);
}

#[test]
fn what_is_left_out_has_its_default() {
    let empty = scene("");
    assert_eq!((empty.image, empty.camera), Default::default());
    assert_eq!(empty.lights, None);
    assert_eq!(scene("lights = []").lights, Some(vec![]));

    let text = "materials.m.emissive_map = 'dot.png'\nobjects = [{shape = 'cube', material = 'm'}]";
    assert_eq!(scene(text).objects[0].material.as_ref().unwrap().emissive, Color::ONE);
}

#[test]
fn hex_colours_are_decoded_and_numbers_are_not() {
    let ambient = |value: &str| scene(&format!("render.ambient = {value}")).ambient;
    assert!(ambient("'#80FF00'").abs_diff_eq(Color::new(0.215_860_5, 1.0, 0.0), 1e-6));
    assert_eq!(ambient("0.5"), Color::splat(0.5));
}

#[test]
fn equal_shapes_share_a_mesh() {
    let text = "objects = [{shape = 'cone'}, {shape = 'cone'}, {shape = 'cone', segments = 5}]";
    let [a, b, c] = &scene(text).objects[..] else { panic!("three objects") };
    assert!(Arc::ptr_eq(&a.parts[0].mesh, &b.parts[0].mesh));
    assert!(!Arc::ptr_eq(&a.parts[0].mesh, &c.parts[0].mesh));
}

/// The text with `|` for a new line, the line at fault, and a part of the message.
#[rustfmt::skip]
const FAULTS: &[(&str, usize, &str)] = &[
    ("[image]|widht = 3", 2, "did you mean `width`?"),
    ("[[light]]|type = 'point'", 1, "did you mean `lights`?"),
    ("[materials.m]|color = 1", 2, "did you mean `diffuse`?"),
    ("[render]|exposure = 1", 2, "one of `shading`, `ambient`, `strengths`, `shadows`"),
    ("[render]|ground = 1", 2, "`render.ground` must be true or false"),
    ("[render]|shadows = 'true'", 2, "leave out the quotes"),
    ("[render]|wireframe_width = -1", 2, "`render.wireframe_width` must be finite and not negative"),
    ("[render]|wireframe_color = 'redd'", 2, "`render.wireframe_color` must be a colour"),
    ("[[lights]]|type = 'point'|position = [0, 0, 0]|shadow_resolution = 8", 4, "from 16 to 16384"),
    ("[[lights]]|type = 'point'|position = [0, 0, 0]|shadow_softness = 17", 4, "from 0 to 16"),
    ("[materials.m]|opacity = 1.5", 2, "`materials.m.opacity` must be from 0 to 1"),
    ("[materials.m]|alpha_cutoff = -1", 2, "`materials.m.alpha_cutoff` must be from 0 to 1"),
    ("[materials.m]|normal_strength = nan", 2, "`materials.m.normal_strength` must be finite"),
    ("[materials.m]|normal_map = 'gone.png'", 2, "gone.png: no such file"),
    ("[materials.m]|normal_map = 'dot.png'|height_map = 'dot.png'", 3, "does not go with `normal_map`"),
    ("[[objects]]|shape = 'cube'|shadows = 0", 3, "`objects[0].shadows` must be true or false"),
    ("version = 2|novelty = 1", 1, "`version` must be 1"),
    ("[lights]|type = 'point'", 1, "[[lights]]"),
    ("```toml|[image]|```", 1, "Markdown fence"),
    ("[[camera]]|fov = 3", 1, "header as [camera]"),
    ("[materials]|diffuse = 1", 2, "[materials.NAME]"),
    ("[image]|width = 2000000000000", 2, "`image.width` must be from 1 to"),
    ("[image]|height = 1.5", 2, "`image.height` must be a whole number"),
    ("[image]|samples = 2", 2, "1, 4 or 8"),
    ("[image]|background = 'transparant'", 2, "did you mean `transparent`?"),
    ("[image]|background = #ffffff", 2, "hex colour in quotes"),
    ("[render]|shading = 'blinn'", 2, "did you mean `blinn-phong`?"),
    ("[render]|ambient = -1", 2, "`render.ambient` must be finite and not negative"),
    ("[render]|ambient = '#12345é'", 2, "must be a colour"),
    ("[render]|ambient = 0,5", 2, "with a point"),
    ("[camera]|fov = '45'", 2, "leave out the quotes"),
    ("[camera]|fov = true", 2, "`camera.fov` must be a number"),
    ("[camera]|up = [0, 1, 0, 0]", 2, "`camera.up` must be 3 numbers"),
    ("[camera]|position = [0, 0, 0]", 2, "the target"),
    ("[[lights]]|position = [0, 0, 0]", 1, "needs a `type`"),
    ("[[lights]]|type = 'spot'|position = [0, 0, 0]", 1, "needs a `direction`"),
    ("[[lights]]|type = 'directional'|position = [0, 0, 0]", 3, "does not apply"),
    ("[[lights]]|type = 'point'|position = [0, 0, 0]|[[lights]]|type = 'point'|position = [0, nan, 0]", 6, "`lights[1].position`"),
    ("[materials.'un.used']|shininess = -1", 2, "`materials.un.used.shininess`"),
    ("[materials.m]|diffuse_map = 'gone.png'", 2, "gone.png: no such file"),
    ("[materials.m]|diffuse_map = \"maps\\new.png\"", 2, "backslash"),
    ("[materials.m]|diffuse_map = \"maps\\wood.png\"", 2, "backslash"),
    ("[materials.gold]|[[objects]]|shape = 'cube'|material = 'glod'", 4, "did you mean `gold`?"),
    ("[[objects]]|scale = 2", 1, "needs a `mesh` or a `shape`"),
    ("[[objects]]|shape = 'a.obj'", 2, "under the key `mesh`"),
    ("[[objects]]|mesh = 'cube'", 2, "shape = \"cube\""),
    ("[[objects]]|mesh = 'a.obj'|shape = 'cube'", 3, "does not go with `mesh`"),
    ("[[objects]]|mesh = 'a.obj'|segments = 3", 3, "does not go with `mesh`"),
    ("[[objects]]|shape = 'sphere'|segments = 2", 3, "`objects[0].segments` must be from 3"),
    ("[[objects]]|shape = 'cube'|rotate = [0, inf, 0]", 3, "`objects[0].rotate` must be finite"),
];

#[test]
fn a_fault_is_told_with_its_line_its_text_and_its_cause() {
    for &(text, line, wanted) in FAULTS {
        let error = load(text.replace('|', "\n")).unwrap_err();
        let (message, at_fault) = (error.to_string(), text.split('|').nth(line - 1).unwrap());
        assert!(message.contains(&format!("scene.toml:{line}: ")), "{message}");
        assert!(message.contains(at_fault) && message.contains(wanted), "{message}");
    }
}

#[test]
fn a_missing_model_keeps_its_kind_of_error() {
    let error = load("objects = [{mesh = 'gone.obj'}]").unwrap_err();
    assert_eq!((error.kind(), error.line()), (LoadErrorKind::NotFound, Some(1)));
}

#[test]
fn a_texture_setting_without_a_texture_is_a_warning() {
    let warnings = load("[materials.m]\nwrap = 'clamp'").unwrap().warnings;
    assert_eq!(warnings.iter().map(|warning| warning.line()).collect::<Vec<_>>(), [Some(2)]);
}

proptest! {
    #[test]
    fn a_damaged_file_is_a_valid_scene_or_an_error_with_a_line(
        edits in prop::collection::vec((0..EVERY_KEY.len(), any::<u8>()), 1..4),
        length in 0..3 * EVERY_KEY.len(),
    ) {
        let mut bytes = EVERY_KEY.as_bytes().to_vec();
        edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        bytes.truncate(length);
        match load(bytes) {
            Ok(loaded) => prop_assert!(loaded.scene.validate().is_ok()),
            Err(error) => prop_assert!(error.line().is_some() && error.snippet().is_some()),
        }
    }
}
