//! Finding, confining and decoding the files that a model names.

use std::sync::Arc;

use halfway::load::{self, LoadErrorKind, LoadOptions};
use image::ImageFormat;

use crate::folder::{Folder, TRIANGLE, picture};

fn texels(folder: &Folder) -> Vec<u8> {
    let material = folder.parts()[0].material.clone().unwrap();
    material.diffuse_map.as_ref().unwrap().texture.pixels().to_vec()
}

#[test]
fn textures_are_found_under_names_from_other_machines() {
    for (written, on_disk) in [
        (r"maps\wood.png", "maps/wood.png"),
        ("\"Maps/WOOD 2.PNG\"", "maps/wood 2.png"),
        (r"C:\Users\Art\maps\wood.png", "maps/wood.png"),
        ("/no/such/folder/wood.png", "wood.png"),
        (r"old\ wood.png", "old wood.png"),
        ("//wood.png", "wood.png"),
        ("wood.png #oak", "Textures/wood.png"),
        ("wood #2.png", "wood #2.png"),
        ("che\u{302}ne.png", "chêne.png"),
        ("ch%C3%AAne.png", "chêne.png"),
        ("wood.JPG", "textures/wood.jpeg"),
    ] {
        let folder = Folder::with_material(&format!("map_Kd {written}"));
        assert_eq!(texels(folder.write(on_disk, picture(ImageFormat::Png))).len(), 24, "{written}");
    }
    let folder = Folder::with_material("");
    folder.write("paint.mtl", b"newmtl paint\nmap_Kd \xb2\xc4\xd6\xca.png");
    assert_eq!(texels(folder.write("材质.png", picture(ImageFormat::Png))).len(), 24);
}

#[test]
fn images_are_recognised_by_content() {
    use ImageFormat::{Bmp, Jpeg, Png, Tga, Tiff, WebP};
    let folder = Folder::with_material("map_Kd wood.gif");
    for format in [Png, Tga, Bmp, WebP, Tiff] {
        let found = texels(folder.write("wood.gif", picture(format)));
        assert_eq!(found[8..16], [200, 0, 50, 255, 0, 200, 50, 255], "{format:?}");
    }
    assert_eq!(texels(folder.write("wood.gif", picture(Jpeg))).len(), 24);
}

#[test]
fn a_missing_or_broken_texture_is_a_warning_and_is_watched() {
    let folder = Folder::with_material("Kd 0 0 0\nmap_Kd wood.png");
    let check = |cause: &str| {
        let loaded = folder.open().unwrap();
        let warning = loaded.warnings[0].to_string();
        assert!(warning.contains("paint.mtl:3: ") && warning.contains(cause), "{warning}");
        assert_eq!(loaded.scene.objects[0].parts[0].material.as_ref().unwrap().diffuse, None);
        assert!(loaded.files.contains(&folder.path("wood.png")));
    };
    check("wood.png: no such file");
    folder.write("wood.png", "version https://git-lfs.github.com/spec/v1");
    check("Git LFS");
    folder.write("wood.png", &picture(ImageFormat::Png)[..50]);
    check("cannot be decoded");
}

#[test]
fn a_renamed_library_is_found_with_a_warning() {
    let folder = Folder::new();
    folder.write("model.obj", format!("mtllib old.mtl\nusemtl a\n{TRIANGLE}"));
    let loaded = folder.write("model.mtl", "newmtl a").open().unwrap();
    assert!(loaded.warnings[0].message().contains("old.mtl: no such file"));
    assert!(loaded.scene.objects[0].parts[0].material.is_some());
}

#[test]
fn a_header_that_claims_a_huge_image_is_refused() {
    let mut tga = picture(ImageFormat::Tga);
    tga[12..16].fill(0xff);
    let error = Folder::with_material("map_Kd big.tga").write("big.tga", tga).open().unwrap_err();
    assert_eq!(error.kind(), LoadErrorKind::TooLarge, "{error}");
}

#[test]
fn only_regular_files_are_read() {
    let error = Folder::new().write("model.obj/inside", "").open().unwrap_err();
    assert_eq!(error.kind(), LoadErrorKind::Unreadable, "{error}");
}

#[test]
fn nothing_outside_the_root_is_read() {
    let outside = Folder::new();
    outside.write("secret.png", picture(ImageFormat::Png));
    let open = |folder: &Folder| {
        let mut options = LoadOptions::default();
        options.root = Some(folder.path(""));
        folder.open_with(&options).map(|loaded| loaded.warnings.len()).map_err(|error| error.kind())
    };
    for name in ["secret.png", "absent.png"] {
        let folder = Folder::with_material(&format!("map_Kd {}", outside.path(name).display()));
        assert_eq!(open(&folder), Err(LoadErrorKind::OutsideRoot));
        assert_eq!(open(folder.write(name, picture(ImageFormat::Png))), Ok(0));
    }
    #[cfg(unix)]
    {
        let folder = Folder::with_material("map_Kd link.png");
        std::os::unix::fs::symlink(outside.path("secret.png"), folder.path("link.png")).unwrap();
        assert_eq!(open(&folder), Err(LoadErrorKind::OutsideRoot));
    }
}

#[test]
fn the_images_of_all_models_share_one_budget() {
    // The header of a grey 16384x16384 TGA, without its texels.
    let header = [0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 64, 0, 64, 8, 0];
    let open = |count: usize| {
        let (folder, mut scene) = (Folder::new(), String::new());
        for i in 0..count {
            folder.write(&format!("{i}.obj"), format!("mtllib {i}.mtl\nusemtl m\n{TRIANGLE}"));
            folder.write(&format!("{i}.mtl"), format!("newmtl m\nmap_Kd {i}.tga"));
            folder.write(&format!("{i}.tga"), header);
            scene += &format!("[[objects]]\nmesh = '{i}.obj'\n");
        }
        load::open(folder.write("s.toml", scene).path("s.toml"), &LoadOptions::default())
    };
    let warnings = open(8).unwrap().warnings;
    assert_eq!(warnings.len(), 8);
    for (i, warning) in warnings.iter().enumerate() {
        assert!(warning.message().contains(&format!("{i}.tga: cannot be decoded")), "{warning}");
    }
    let error = open(9).unwrap_err();
    assert_eq!(error.kind(), LoadErrorKind::TooLarge);
    assert!(error.to_string().contains("texels of all images"), "{error}");
}

#[test]
fn models_that_load_side_by_side_share_their_images() {
    let folder = Folder::with_material("map_Kd a.png");
    folder.write("a.png", picture(ImageFormat::Png));
    let scene = (0..8).map(|i| format!("[[objects]]\nmesh = 'model.obj'\ncrease_angle = {i}\n"));
    folder.write("s.toml", scene.collect::<String>());
    let objects = load::open(folder.path("s.toml"), &LoadOptions::default()).unwrap().scene.objects;
    let materials = objects.iter().map(|object| object.parts[0].material.as_ref().unwrap());
    let textures: Vec<_> = materials.map(|it| &it.diffuse_map.as_ref().unwrap().texture).collect();
    assert!(textures.len() == 8 && textures.iter().all(|it| Arc::ptr_eq(it, textures[0])));
}

#[test]
fn an_image_loads_by_itself_under_the_same_rules() {
    let folder = Folder::with_material("map_Kd wood.png");
    let path = folder.write("wood.png", picture(ImageFormat::Png)).path("wood.png");
    let mut options = LoadOptions::default();
    assert_eq!(load::texture(&path, &options).unwrap().pixels(), texels(&folder));

    let elsewhere = Folder::new();
    options.root = Some(elsewhere.path(""));
    assert_eq!(load::texture(&path, &options).unwrap_err().kind(), LoadErrorKind::OutsideRoot);
}
