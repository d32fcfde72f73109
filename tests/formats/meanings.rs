//! What exporters mean, where a literal reading gives a wrong picture and no complaint.

use halfway::Renderer;
use halfway::glam::{DVec3, Vec3};
use halfway::load::{self, LoadOptions, Loaded};
use halfway::scene::{Background, Filter, Material, Shading};
use image::{GrayImage, ImageFormat, RgbaImage};
use serde_json::{Value, json};

use crate::folder::{Folder, TRIANGLE, corners, open, open_as, picture, setting, triangles};
use crate::gltf_file::Gltf;
use crate::stl;

fn material(loaded: &Loaded) -> &Material {
    let object = &loaded.scene.objects[0];
    object.material_of(&object.parts[0])
}

/// Inside the triangle, seen from the front.
fn alpha(file: &Gltf, shading: Shading) -> u8 {
    let mut scene = file.open().unwrap().scene;
    (scene.image.width, scene.image.height, scene.image.background) =
        (16, 16, Background::Transparent);
    (scene.shading, scene.camera.azimuth, scene.camera.elevation) = (shading, Some(0.0), Some(0.0));
    Renderer::new().render(&scene).unwrap().pixel(4, 11).unwrap()[3]
}

fn with_material(material: Value) -> Gltf {
    let mut file = Gltf::triangle();
    file.attribute("TEXCOORD_0", &[[0.0; 2]; 3]);
    file.primitive()["material"] = file.push("materials", material).into();
    file
}

#[test]
fn fractional_vertex_colours_are_srgb_unless_a_key_says_linear() {
    let ply = "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float z\n\
        property float red\nproperty float green\nproperty float blue\nend_header\n0 0 0 0.5 0.5 0.5\n";
    for (name, text) in [("a.obj", "v 0 0 0 0.5 0.5 0.5\n"), ("a.ply", ply)] {
        for (encoding, wanted) in [("srgb", 0.214), ("linear", 0.5)] {
            let options = setting(&[&format!("objects.0.vertex_colors={encoding}")]);
            let scene =
                load::open(Folder::new().write(name, text).path(name), &options).unwrap().scene;
            assert!((scene.objects[0].parts[0].mesh.data().colors[0].x - wanted).abs() < 1e-3);
        }
    }
}

#[test]
fn a_texture_takes_the_place_of_a_scans_colours() {
    let folder = Folder::with_material("map_Kd t.png");
    folder.write("model.obj", "mtllib paint.mtl\nusemtl paint\nv 0 0 0 1 0 0\nv 1 0 0 1 0 0\nv 0 1 0 1 0 0\nvt 0 0\nf 1/1 2/1 3/1\n");
    assert!(triangles(&folder.open().unwrap())[0][0].color.is_some());
    assert!(
        triangles(&folder.write("t.png", picture(ImageFormat::Png)).open().unwrap())[0][0]
            .color
            .is_none()
    );
}

#[test]
fn stl_colours_are_read_only_where_they_are_meant() {
    let colors = |title: &str, attributes: [u16; 2]| {
        let mut bytes = stl::binary(title, &stl::ROOF);
        for (at, bits) in [132, 182].into_iter().zip(attributes) {
            bytes[at..at + 2].copy_from_slice(&bits.to_le_bytes());
        }
        corners("a.stl", bytes)
            .iter()
            .step_by(3)
            .filter_map(|it| Some(it.color?.truncate()))
            .collect::<Vec<_>>()
    };
    assert_eq!(colors("COLOR=\0\0\x7f\x7f", [31, 31 << 5]), [Vec3::X, Vec3::Y]);
    assert_eq!(colors("COLOR=\0\0\x7f\x7f", [31, 0x8000])[1].normalize(), Vec3::Z);
    assert_eq!(colors("VisCAM", [0x8000 | 31, 0x8000 | 31 << 10]), [Vec3::Z, Vec3::X]);
    for junk in [[0, 0], [0x2020; 2], [0xffff; 2], [7, 0x9000]] {
        assert_eq!(colors("part", junk), []);
    }
}

#[test]
fn normals_join_across_a_seam_of_rounding() {
    let roof = |x: &str| {
        format!("v 0 0 0\nv 0 1 0\nv 1 0 0\nv {x} 0 0\nv {x} 1 0\nv -1 0 0.3\nf 1 3 2\nf 4 5 6\n")
    };
    let normals = |x| corners("a.obj", roof(x)).iter().map(|it| it.normal).collect::<Vec<_>>();
    assert!(normals("-2e-16").iter().zip(normals("0")).all(|(a, b)| a.distance(b) < 1e-6));
    assert_eq!(normals("0.01")[0], Vec3::Z);
}

#[test]
fn mtl_maps_of_one_number_read_the_channel_that_is_named() {
    for (option, wanted) in
        [("-imfchan r", 200), ("-imfchan b", 10), ("-imfchan m", 90), ("-imfchan l", 115), ("", 90)]
    {
        let folder = Folder::with_material(&format!("map_d {option} t.png"));
        RgbaImage::from_pixel(1, 1, [200, 100, 10, 90].into()).save(folder.path("t.png")).unwrap();
        assert_eq!(
            material(&folder.open().unwrap()).opacity_map.as_ref().unwrap().texture.pixels()[3],
            wanted
        );
    }
}

#[test]
fn map_ns_multiplies_ns_but_is_roughness_from_blender() {
    for (head, wanted) in [("", 400.0 * 0.2), ("# Blender 4.2 MTL File\n", 1000.0 * 0.8 * 0.8)] {
        let folder = Folder::with_material("");
        folder.write("paint.mtl", format!("{head}newmtl paint\nNs 400\nmap_Ns t.png\n"));
        GrayImage::from_pixel(1, 1, [51].into()).save(folder.path("t.png")).unwrap();
        let loaded = folder.open().unwrap();
        let Material { shininess, shininess_map, pbr, .. } = material(&loaded);
        let power = f32::from(shininess_map.as_ref().unwrap().texture.pixels()[0]) / 255.0;
        assert!((shininess.powf(power) / wanted - 1.0).abs() < 0.02);
        assert_eq!(pbr.roughness_map.is_some(), !head.is_empty());
    }
    let loaded = Folder::with_material("Pr 0.5\nPm 1").open().unwrap();
    let Material { shininess, pbr, .. } = material(&loaded);
    assert_eq!((pbr.roughness, pbr.metallic, *shininess), (Some(0.5), Some(1.0), 250.0));
}

#[test]
fn the_default_gltf_material_is_opaque() {
    let mut file = Gltf::triangle();
    file.attribute("COLOR_0", &[[1.0, 0.0, 0.0, 0.0]; 3]);
    assert_eq!(alpha(&file, Shading::Pbr), 255);
}

#[test]
fn glass_heeds_metal_and_the_alpha_mode_under_every_model() {
    let glass = |metallic: f32, mode: &str, alpha: f32| {
        let mut file = with_material(json!({
            "alphaMode": mode, "pbrMetallicRoughness": {"metallicFactor": metallic},
            "extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}},
        }));
        file.attribute("COLOR_0", &[[1.0, 1.0, 1.0, alpha]; 3]);
        file
    };
    assert_eq!(alpha(&glass(0.0, "OPAQUE", 1.0), Shading::Phong), 64);
    for shading in [Shading::Phong, Shading::Pbr] {
        let clear = alpha(&glass(0.0, "OPAQUE", 1.0), shading);
        assert_eq!(alpha(&glass(1.0, "OPAQUE", 1.0), shading), 255);
        assert_eq!(alpha(&glass(0.0, "OPAQUE", 0.1), shading), clear);
        assert_eq!(alpha(&glass(0.0, "MASK", 0.6), shading), clear);
        assert_eq!(alpha(&glass(0.0, "MASK", 0.4), shading), 0);
    }
}

#[test]
fn a_mirrored_joint_keeps_the_front_the_front() {
    for joint in [0.0, 1.0] {
        let mut file = with_material(json!({}));
        file.json["nodes"] = json!([{"mesh": 0, "skin": 0}, {"scale": [1, 1, -1]}, {}]);
        file.json["skins"] = json!([{"joints": [1, 2]}]);
        file.attribute("JOINTS_0", &[[joint, 0.0, 0.0, 0.0]; 3]);
        file.attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0]; 3]);
        assert_eq!(alpha(&file, Shading::Unlit), if joint == 0.0 { 0 } else { 255 });
    }
}

#[test]
fn a_small_base_texture_does_not_blur_a_large_metal_texture() {
    let textures =
        json!({"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 1}});
    let mut file = with_material(json!({"pbrMetallicRoughness": textures}));
    for image in [
        RgbaImage::from_pixel(1, 1, [255; 4].into()),
        RgbaImage::from_fn(2, 1, |x, _| [0, 255, 255 * x as u8, 255].into()),
    ] {
        let mut png = std::io::Cursor::new(Vec::new());
        image.write_to(&mut png, ImageFormat::Png).unwrap();
        let view = file.view(png.get_ref());
        let source = file.push("images", json!({"bufferView": view}));
        file.push("textures", json!({"source": source, "sampler": 0}));
    }
    file.push("samplers", json!({"magFilter": 9728, "minFilter": 9987}));
    let loaded = file.open().unwrap();
    let map = material(&loaded).diffuse_map.as_ref().unwrap();
    assert_eq!(
        (map.texture.pixels(), map.filter),
        (&[255, 255, 255, 255, 188, 188, 188, 255][..], Filter::Pixelated)
    );
}

#[test]
fn geometry_is_drawn_whatever_look_or_version_a_file_requires() {
    let mut file = Gltf::triangle();
    file.json["extensionsRequired"] = json!(["KHR_materials_iridescence"]);
    file.json["asset"] = json!({"version": "2.1", "minVersion": "2.1"});
    let Loaded { scene, warnings, .. } = file.open().unwrap();
    assert!(warnings[0].message().contains("2.1") && warnings[1].message().contains("iridescence"));
    assert_eq!(scene.triangle_count(), 1);
}

#[test]
fn the_bulk_is_framed_without_strays_and_helpers_but_with_a_mast() {
    let distance = |loaded: &Loaded| loaded.scene.view().unwrap().position.length();
    let alone = distance(&open(TRIANGLE).unwrap());
    let stray =
        open(format!("{TRIANGLE}v 900 0 0\nv 900.01 0 0\nv 900 0.01 0\nf 4 5 6\n")).unwrap();
    let folder = Folder::with_material("d 0");
    folder.write(
        "model.obj",
        format!(
            "mtllib paint.mtl\n{TRIANGLE}usemtl paint\nv 50 0 0\nv 0 50 0\nv -50 0 0\nf 4 5 6\n"
        ),
    );
    for (loaded, word) in [(stray, "stray"), (folder.open().unwrap(), "invisible")] {
        assert!(
            (distance(&loaded) - alone).abs() < 1e-9 && loaded.warnings[0].message().contains(word)
        );
        assert!(loaded.scene.bounds().unwrap().max.x >= 50.0);
    }
    for rest in ["v 0 30 0\nv 0.0001 0 0\nf 1 5 4\n", "v 90 0 0\nv 91 0 0\nv 90 1 0\nf 4 5 6\n"] {
        let whole = open(format!("{TRIANGLE}{rest}")).unwrap();
        assert!(distance(&whole) > 10.0 * alone && whole.warnings.is_empty());
    }
}

#[test]
fn a_survey_stands_up_and_a_landscape_gets_a_hint() {
    let terrain = |east: f64| {
        let vertex = |i: u32| {
            format!(
                "v {} {} {}\n",
                east + f64::from(i % 6),
                8.0 * east + f64::from(i / 6),
                9.0 + f64::from(i % 5) / 9.0
            )
        };
        let faces =
            (1..30).filter(|i| i % 6 > 0).map(|i| format!("f {i} {} {} {}\n", i + 1, i + 7, i + 6));
        (0..36).map(vertex).chain(faces).collect::<String>()
    };
    let (survey, local) = (open(terrain(500_000.0)).unwrap(), open(terrain(0.0)).unwrap());
    assert_eq!((survey.scene.camera.up, survey.warnings.len()), (DVec3::Z, 0));
    assert!(local.scene.camera.up == DVec3::Y && local.warnings[0].message().contains("--up z"));
    let told =
        Folder::new().write("model.obj", terrain(0.0)).open_with(&setting(&["camera.up=0,1,0"]));
    assert_eq!(told.unwrap().warnings, []);
    let ply = "ply\nformat ascii 1.0\ncomment Created in Blender version 4.2\nelement vertex 1\nproperty float x\nproperty float y\nproperty float z\nend_header\n0 0 0\n";
    assert_eq!(open_as("a.ply", ply).unwrap().scene.camera.up, DVec3::Z);
}

#[test]
fn files_in_memory_are_searched_like_those_on_a_disk() {
    let mut options = LoadOptions::default();
    options.memory.is_exclusive = true;
    options
        .memory
        .insert("in/a.obj", format!("mtllib A.MTL\nusemtl a\nvt 0 0\n{TRIANGLE}").into_bytes());
    options.memory.insert("in/a.mtl", &b"newmtl a\nmap_Kd C:\\art\\Wood.png\n"[..]);
    options.memory.insert("textures/wood.png", picture(ImageFormat::Png));
    let loaded = load::open("./in/a.obj", &options).unwrap();
    assert_eq!(
        (material(&loaded).diffuse_map.as_ref().unwrap().texture.width(), loaded.warnings.len()),
        (3, 0)
    );
    assert_eq!(
        load::open("Cargo.toml", &options).unwrap_err().kind(),
        load::LoadErrorKind::NotFound
    );
}
