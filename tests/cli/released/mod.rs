//! What was written for the first release, commit 90a07eb, keeps working.
//!
//! `scenes/` holds its scene files, which are never edited. `pictures/` holds the pictures that it
//! drew of them, each pixel the mean of a block.

mod examples;

use std::fs;
use std::path::Path;

use image::imageops::{crop_imm, thumbnail};
use serde_json::Value;

use crate::Folder;
use crate::shipped::{PROJECT, files_in};

const BLOCK: u32 = 16;

/// With the released scenes in `scenes/`, and the models and textures that they name.
fn checkout() -> Folder {
    let (folder, project) = (Folder::new(), Path::new(PROJECT));
    let released = project.join("tests/cli/released");
    let assets = ["obj", "mtl", "png"].map(|kind| files_in(&project.join("scenes/assets"), kind));
    for (root, files) in [(&*released, files_in(&released, "toml")), (project, assets.concat())] {
        for file in files {
            let copy = folder.0.path().join(file.strip_prefix(root).unwrap());
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::copy(file, copy).unwrap();
        }
    }
    folder
}

#[test]
fn its_scenes_open_without_a_warning() {
    let folder = checkout();
    let scenes = files_in(&folder.path("scenes"), "toml");
    assert_eq!(scenes.len(), 13);
    for scene in scenes {
        let status = folder.command("render --size 64 --strict -q").arg(&scene).status().unwrap();
        assert!(status.success(), "{}", scene.display());
    }
}

#[test]
fn its_commands_draw_what_they_drew() {
    let folder = checkout();
    for (name, command) in [
        ("courtyard", "render scenes/showcase.toml"),
        (
            "wireframe",
            "render scenes/assets/knot.obj --ground --wireframe --color #f0b050 --background 0.85",
        ),
        ("cut-off", "compare scenes/shading/cut-off.toml --shininess 0.5,1 --plot"),
        (
            "exponent",
            "compare scenes/shading/exponent.toml --shading phong:8,blinn-phong:32 --diff",
        ),
        ("terms", "compare scenes/shading/terms.toml --terms"),
        ("coarse-mesh", "compare scenes/shading/coarse-mesh.toml --shading flat,gouraud,phong"),
        (
            "tinted",
            "compare scenes/shading/tinted.toml --shading lambert,blinn-phong --vertex-colors linear",
        ),
    ] {
        let now = image::load_from_memory(&folder.stdout(&format!("{command} -o -")))
            .unwrap()
            .into_rgb8();
        let (across, down) = (now.width() / BLOCK, now.height() / BLOCK);
        let now = thumbnail(&*crop_imm(&now, 0, 0, across * BLOCK, down * BLOCK), across, down);
        let then = Path::new(PROJECT).join(format!("tests/cli/released/pictures/{name}.png"));
        let then = image::open(then).unwrap().into_rgb8();
        assert_eq!(now.dimensions(), then.dimensions(), "{name}");
        let sum: usize =
            now.iter().zip(then.iter()).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
        let mean = sum as f64 / now.len() as f64;
        assert!(mean < 0.5, "{name} is off by {mean:.2} levels");
    }
}

#[test]
fn its_flags_write_the_files_that_they_wrote() {
    let folder = checkout();
    for (command, files) in [
        ("init output/mine.toml", "output/mine.toml"),
        (
            "render output/mine.toml --size 40x30 --samples 8 --shadows --threads 1",
            "output/mine.png",
        ),
        (
            "render scenes/assets/vase.obj --size 32 --up z --azimuth 10 --elevation -5",
            "output/vase.png",
        ),
        (
            "render tile.obj --size 32 --crease-angle 20 --root . --compression best -o a.png",
            "a.png",
        ),
        (
            "render tile.obj --size 32 --set materials.glaze.shininess=8 --shading phong:4 -o b.png",
            "b.png",
        ),
        (
            "render square.toml --passes depth,normals,ids -o c.png",
            "c.png c.depth.exr c.normals.png c.ids.png",
        ),
        (
            "render square.toml --turntable 4 --part 1/1 -o frames",
            "frames/square-0001.png frames/square-0004.png",
        ),
        ("render square.toml --turntable 4 --fps 10 -o d.gif", "d.gif"),
        (
            "render square.toml tile.obj --size 32 --skip-existing --memory 300 -o e",
            "e/square.png e/tile.png",
        ),
        ("compare square.toml --split --quiet -o f.png", "f.png"),
    ] {
        folder.run(command).success();
        assert!(files.split(' ').all(|file| folder.path(file).is_file()), "{command}");
    }
}

#[test]
fn its_json_has_the_keys_that_it_had() {
    let folder = checkout();
    for (command, pointers) in [
        (
            "info tile.obj --turntable 2",
            "triangles objects meshes bounds/min camera/position camera/up camera/world_to_view \
             camera/view_to_clip turntable/1 cameras lights materials/0/maps textures/0/width files warnings",
        ),
        (
            "bench square.toml --frames 1",
            "frame_ms fastest_ms slowest_ms stage_ms/shade triangles triangles_culled triangles_drawn \
             fragments_shaded frames threads simd width height samples",
        ),
        (
            "compare scenes/shading/exponent.toml --size 160x120 --match --diff --plot",
            "output width height match/factor plot/line panels/1/label panels/1/rect panels/1/rmse \
             panels/1/psnr panels/1/ssim panels/1/max_difference panels/1/heat_map panels/1/profile",
        ),
    ] {
        let json: Value =
            serde_json::from_slice(&folder.stdout(&format!("{command} --json"))).unwrap();
        for pointer in pointers.split_whitespace() {
            assert!(json.pointer(&format!("/{pointer}")).is_some(), "{command}: {pointer}");
        }
    }
}
