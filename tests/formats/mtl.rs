//! MTL materials.

use std::sync::Arc;

use halfway::glam::{Vec2, Vec3};
use halfway::scene::{AlphaMode, Material, Shading, Wrap};
use image::{ImageFormat, RgbaImage};

use crate::folder::{Folder, TRIANGLE, picture};

fn material(statements: &str) -> Arc<Material> {
    let folder = Folder::with_material(statements);
    folder.write("my map.png", picture(ImageFormat::Png)).parts()[0].material.clone().unwrap()
}

/// A material whose statements may name `map.tga`, a square with these texels.
fn painted(statements: &str, side: u32, texel: impl Fn(u32, u32) -> [u8; 4]) -> Arc<Material> {
    let folder = Folder::with_material(statements);
    RgbaImage::from_fn(side, side, |x, y| texel(x, y).into()).save(folder.path("map.tga")).unwrap();
    folder.parts()[0].material.clone().unwrap()
}

#[test]
fn values_are_read_in_any_spelling() {
    for text in [
        "Kd 0.5 0.5 0.5\nKs 0.1 0.2 0.3\nKe 0 2 0\nNs 12.5\nillum 2",
        "\tkd 0,5 # grey\r\nKS 0,1 \\\n 0,2 0,3\rKa 1 1 1\nTr 1\nke 0 2 -1\nns 1.25e1\nmap_Kd",
    ] {
        let found = material(text);
        assert_eq!((found.diffuse, found.ambient), (Some(Vec3::splat(0.5)), None));
        assert_eq!((found.specular, found.emissive), (Vec3::new(0.1, 0.2, 0.3), Vec3::Y * 2.0));
        assert_eq!((found.shininess, found.shading), (12.5, None));
    }
}

#[test]
fn exporter_habits_are_understood() {
    assert_eq!(material("Kd 0 0 0\nmap_Kd my map.png").diffuse, None);
    assert_eq!(material("Kd 0\nKs 0\nbump my map.png").diffuse, None);
    assert_eq!(material("Kd 0\nKs 1\nbump my map.png").diffuse, Some(Vec3::ZERO));
    assert_eq!(material("Kd 0 0 0").diffuse, Some(Vec3::ZERO));
    assert_eq!(material("Ke 0 0 0\nmap_Ke my map.png").emissive, Vec3::ONE);
    assert_eq!(material("Ks 1 1 1\nNs 0").specular, Vec3::ZERO);
    assert_eq!(material("Ks 1 1 1\nNs 1").specular, Vec3::splat(1.0 / 16.0));
    assert_eq!(material("Ks 1 1 1\nillum 1").specular, Vec3::ZERO);
    assert_eq!(material("Kd 255 51 0").diffuse, Some(Vec3::new(1.0, 0.2, 0.0)));
    assert_eq!(material("newmtl paint\nKd 1").diffuse, Some(Vec3::ONE));
    assert_eq!(material("illum 0").shading, Some(Shading::Unlit));
}

#[test]
fn map_options_are_told_from_the_file_name() {
    for text in
        ["-s 2 3 1 -o 0.5 -bm 1 -clamp on my map.png", "my map.png -clamp on -o .5 0 -s 2 3"]
    {
        let map = material(&format!("map_Ks {text}")).specular_map.clone().unwrap();
        assert_eq!(map.transform.transform_point2(Vec2::ONE), Vec2::new(2.5, 3.0));
        assert_eq!(map.wrap, [Wrap::Clamp; 2]);
    }
}

#[test]
fn a_bad_value_costs_only_its_line() {
    let loaded = Folder::with_material("Kd spectral x.rfl\nKs 1 0 0").open().unwrap();
    assert!(loaded.warnings[0].to_string().contains("paint.mtl:2: `Kd spectral x.rfl`"));
    assert_eq!(loaded.scene.objects[0].parts[0].material.as_ref().unwrap().specular, Vec3::X);
}

#[test]
fn names_match_whatever_they_hold() {
    let pairs: [[&[u8]; 2]; 6] = [
        [b"Material #26", b"Material #26"],
        [b"dark wood # note", b"dark wood"],
        [b"wood #note", b"wood"],
        [b"Dark_Wood", b"dark wood"],
        [b"\xb2\xc4\xd6\xca", b"\xb2\xc4\xd6\xca"],
        [b"b\xe9ton", "béton".as_bytes()],
    ];
    for [used, defined] in pairs {
        let folder = Folder::new();
        let rest = format!("\n{TRIANGLE}mtllib none.mtl two words.mtl");
        folder
            .write("model.obj", [b"usemtl ", used, rest.as_bytes()].concat())
            .write("none.mtl", "");
        let library = [b"newmtl Material #25\nKd 0\nnewmtl ", defined, b"\nKd 1"].concat();
        let parts = folder.write("two words.mtl", library).parts();
        assert_eq!(parts[0].material.as_ref().unwrap().diffuse, Some(Vec3::ONE));
    }
}

#[test]
fn faces_of_one_material_make_one_part_and_share_textures() {
    let folder = Folder::new();
    let faces = "usemtl a\nf 1 2 3\nusemtl b\nf 1 2 3\nusemtl a\nf 1 2 3\n";
    folder.write("model.obj", format!("mtllib m.mtl\nvt 0 0\n{TRIANGLE}{faces}"));
    folder.write(
        "m.mtl",
        "newmtl a\nmap_Kd x/t.png\nnewmtl b\nmap_Kd x/../x/T.PNG\nnewmtl c\nmap_Kd gone",
    );
    let parts = folder.write("x/t.png", picture(ImageFormat::Png)).parts();
    assert_eq!(parts.iter().map(|part| part.mesh.triangle_count()).collect::<Vec<_>>(), [1, 2, 1]);
    assert!(parts[0].material.is_none());
    let [a, b] = [1, 2].map(|i| parts[i].material.as_ref().unwrap().diffuse_map.clone().unwrap());
    assert!(Arc::ptr_eq(&a.texture, &b.texture));
}

#[test]
fn an_unknown_material_is_a_warning() {
    let folder = Folder::with_material("");
    let warnings = folder.write("paint.mtl", "newmtl other").open().unwrap().warnings;
    assert!(
        warnings[0].to_string().contains("model.obj:2: no MTL file defines the material `paint`")
    );
}

#[test]
fn opacity_comes_from_d_or_else_tr() {
    for text in ["d 0.25", "Tr 0.75", "d 0,25\nTr 0.25", "Tr 0\nd -halo 0.25"] {
        assert_eq!(material(text).opacity, 0.25, "{text}");
    }
    for text in ["", "Tr 1", "Tr 0", "d 100", "d 0\nmap_d my map.png"] {
        assert_eq!(material(text).opacity, 1.0, "{text}");
    }
}

#[test]
fn a_mask_is_its_alpha_or_else_its_brightness_and_counts_once() {
    for texel in [[70, 70, 70, 255], [9, 200, 9, 70], [70, 70, 70, 0]] {
        let mask = painted("map_d map.tga", 1, |_, _| texel).opacity_map.clone().unwrap();
        assert_eq!(mask.texture.pixels()[3], 70);
        assert!(painted("map_d map.tga\nmap_Kd map.tga", 1, |_, _| texel).opacity_map.is_none());
    }
}

#[test]
fn a_model_is_never_wholly_invisible() {
    let folder = Folder::with_material("d 0");
    let loaded = folder.open().unwrap();
    assert!(loaded.warnings[0].to_string().contains("wholly transparent"));
    let material = loaded.scene.objects[0].parts[0].material.as_ref().unwrap();
    assert_eq!(material.alpha_mode, AlphaMode::Opaque);

    folder.write("model.obj", format!("mtllib paint.mtl\n{TRIANGLE}usemtl paint\nf 1 2 3"));
    assert_eq!(folder.parts()[1].material.as_ref().unwrap().opacity, 0.0);
}

#[test]
fn heights_give_the_same_slope_at_any_resolution() {
    for (keyword, side) in [("bump", 16), ("map_Bump", 64), ("norm", 256)] {
        // A ramp from black to white across a sixteenth of the image, rising right and down.
        let ramp = |x: u32, y: u32| ((x + y) * 4096 / side).min(255) as u8;
        let grey = |x, y| [ramp(x, y), ramp(x, y), ramp(x, y), 255];
        let found = painted(&format!("{keyword} -bm 0.5 map.tga"), side, grey);
        let texel = found.normal_map.as_ref().unwrap().texture.pixels();
        let normal = Vec3::from_slice(&[0, 1, 2].map(|i| f32::from(texel[i]))) / 127.5 - 1.0;
        assert!(normal.abs_diff_eq(Vec3::new(-0.16, 0.16, 1.0).normalize(), 0.01), "{normal}");
        assert_eq!(found.normal_strength, 0.5);
    }
}

#[test]
fn a_bump_map_is_kept_only_if_it_holds_normals() {
    let first_texel = |texel: [u8; 4]| {
        let atlas = |x, _| if x < 4 { texel } else { [0, 0, 0, 255] };
        painted("bump map.tga", 16, atlas).normal_map.as_ref().unwrap().texture.pixels()[..4]
            .to_vec()
    };
    assert_eq!(first_texel([160, 110, 249, 255]), [160, 110, 249, 255]);
    for level in [[201, 201, 201, 255], [180, 90, 50, 255], [20, 60, 200, 255]] {
        assert_eq!(first_texel(level), [128, 128, 255, 255]);
    }
}

#[test]
fn a_lone_textured_material_needs_no_usemtl_but_does_need_uvs() {
    let folder = Folder::with_material("map_Kd t.png");
    folder.write("t.png", picture(ImageFormat::Png));
    for usemtl in ["", "usemtl", "usemtl default"] {
        folder.write("model.obj", format!("mtllib paint.mtl\n{usemtl}\nvt 0 0\n{TRIANGLE}"));
        assert!(folder.parts()[0].material.as_ref().unwrap().diffuse_map.is_some(), "{usemtl}");
    }
    folder.write("model.obj", format!("mtllib paint.mtl\n{TRIANGLE}"));
    assert!(folder.open().unwrap().warnings[0].to_string().contains("no `vt`"));
}

#[test]
fn a_second_definition_that_differs_is_a_warning() {
    assert_eq!(material("Kd 1\nnewmtl paint\nKd 1").diffuse, Some(Vec3::ONE));
    let warnings = Folder::with_material("Kd 1\nnewmtl paint\nKd 0").open().unwrap().warnings;
    assert!(warnings[0].to_string().contains("paint.mtl:3: the material `paint` is defined again"));
}

#[test]
fn a_map_that_covers_its_model_once_is_clamped_where_it_does_not_tile() {
    let wrap = |top: f32, overrides: &[&str]| {
        let folder = Folder::with_material("map_Kd ramp.png");
        let ramp = image::GrayImage::from_fn(8, 8, |_, y| [30 * y as u8].into());
        ramp.save(folder.path("ramp.png")).unwrap();
        let corners =
            format!("v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 {top}\nf 1/1 2/2 3/3");
        folder.write("model.obj", format!("mtllib paint.mtl\nusemtl paint\n{corners}"));
        let scene = folder.open_with(&crate::folder::setting(overrides)).unwrap().scene;
        scene.materials().next().unwrap().diffuse_map.as_ref().unwrap().wrap
    };
    assert_eq!(wrap(1.0, &[]), [Wrap::Repeat, Wrap::Clamp]);
    assert_eq!(wrap(2.0, &[]), [Wrap::Repeat; 2]);
    assert_eq!(wrap(1.0, &["materials.paint.uv_scale=3,3"]), [Wrap::Repeat; 2]);
}

#[test]
fn a_snapshot_outlives_its_files() {
    let folder = Folder::with_material("Kd 1 0 0");
    let (mut loaded, mut options) = (folder.open().unwrap(), halfway::load::LoadOptions::default());
    options.memory = loaded.snapshot().unwrap().clone();
    let path = folder.path("model.obj");
    drop(folder);
    for again in [loaded.reopen(&[]), halfway::load::open(path, &options)] {
        assert_eq!(again.unwrap().scene.materials().next().unwrap().diffuse, Some(Vec3::X));
    }
}
