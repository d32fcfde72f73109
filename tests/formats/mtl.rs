//! MTL materials.

use std::sync::Arc;

use halfway::glam::{Vec2, Vec3};
use halfway::scene::{Material, Shading, Wrap};
use image::ImageFormat;

use crate::folder::{Folder, TRIANGLE, picture};

fn material(statements: &str) -> Arc<Material> {
    let folder = Folder::with_material(statements);
    folder.write("my map.png", picture(ImageFormat::Png)).parts()[0].material.clone().unwrap()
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
    assert_eq!(material("Ks 1 1 1\nillum 1").specular, Vec3::ZERO);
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
    folder.write("model.obj", format!("mtllib m.mtl\n{TRIANGLE}{faces}"));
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
