//! `--passes`, the camera's matrices, and the flags that add to a picture.

use exr::prelude::{FlatSamples, read_first_flat_layer_from_file};
use halfway::glam::{DMat4, DVec3};
use image::{DynamicImage, ImageBuffer, Luma};
use serde_json::Value;

use crate::{Folder, SQUARE};

impl Folder {
    pub fn ids(&self, name: &str) -> ImageBuffer<Luma<u16>, Vec<u16>> {
        let Ok(DynamicImage::ImageLuma16(ids)) = image::open(self.path(name)) else {
            panic!("{name} is not 16-bit grey");
        };
        ids
    }

    pub fn depth(&self, name: &str) -> Vec<f32> {
        let layer = read_first_flat_layer_from_file(self.path(name)).unwrap().layer_data;
        let [channel] = &layer.channel_data.list[..] else { panic!("not one channel") };
        let FlatSamples::F32(values) = &channel.sample_data else { panic!("not 32-bit floats") };
        assert!(channel.name.eq("Z") && layer.attributes.layer_name.is_none());
        values.clone()
    }
}

#[test]
fn passes_hold_the_distance_the_normal_and_the_number_of_a_square() {
    let folder = Folder::new();
    let names = "p.png\np.depth.exr\np.normals.png\np.ids.png\n";
    folder
        .run("render square.toml --size 40x40 --passes ids,depth,normals,ids -o p.png")
        .stdout(names);
    let (ids, depth) = (folder.ids("p.ids.png"), folder.depth("p.depth.exr"));
    let normals = image::open(folder.path("p.normals.png")).unwrap().into_rgba8();
    for ((x, y, id), depth) in ids.enumerate_pixels().zip(depth) {
        let [r, g, b, alpha] = normals[(x, y)].0;
        if (10..30).contains(&x) && (10..30).contains(&y) {
            assert!(id[0] == 1 && (depth - 5.0).abs() < 1e-4, "{x},{y}: {depth}");
            assert!(r.abs_diff(128) <= 1 && g.abs_diff(128) <= 1 && [b, alpha] == [255; 2]);
        } else {
            assert_eq!((id[0], depth, alpha), (0, f32::INFINITY, 0), "{x},{y}");
        }
    }
}

#[test]
fn the_last_id_is_65535() {
    let folder = Folder::new();
    let hidden = "[[objects]]\nshape = 'plane'\nscale = 0.1\n";
    let scene = |count| SQUARE.replace("[[objects]]", &(hidden.repeat(count) + "[[objects]]"));
    folder.write("most.toml", &scene(65534));
    folder.write("more.toml", &scene(65535));
    let said = folder.stderr("render most.toml more.toml --passes ids", 1);
    assert!(said.contains("more.toml: has 65536 objects"), "{said}");
    assert_eq!(folder.ids("output/most.ids.png")[(5, 5)].0, [65535]);
    assert!(!folder.path("output/more.png").exists());
}

#[test]
fn a_pass_replaces_neither_an_input_nor_another_picture() {
    let folder = Folder::new();
    folder.write("tile.mtl", "newmtl glaze\nmap_Kd a.normals.png\n");
    std::fs::rename(folder.path("tile.png"), folder.path("a.normals.png")).unwrap();
    let said = folder.stderr("render tile.obj --passes normals -o a.png", 1);
    assert!(said.contains("a.normals.png: it is read as input") && !folder.path("a.png").exists());

    folder.write("square.ids.toml", SQUARE);
    folder
        .run("render square.toml square.ids.toml --passes ids -o .")
        .stdout("./square.png\n./square.ids.png\n./square.ids-2.png\n./square.ids-2.ids.png\n");
}

#[test]
fn the_matrices_project_a_point_onto_its_pixel_and_depth() {
    let folder = Folder::new();
    let ball = "[[objects]]\nshape = 'sphere'\nscale = 0.05\nposition = [1, 0.5, -0.7]\n";
    for lens in ["fov = 40", "ortho_height = 4"] {
        folder.write("ball.toml", &format!("[camera]\nposition = [2, 3, 4]\n{lens}\n{ball}"));
        folder.run("render ball.toml --size 300x200 --passes depth,ids -o b.png").success();
        let json = folder.stdout("info ball.toml --size 300x200 --json");
        let camera = &serde_json::from_slice::<Value>(&json).unwrap()["camera"];
        let [to_view, to_clip] = ["world_to_view", "view_to_clip"].map(|key| {
            let rows = serde_json::from_value(camera[key].clone()).unwrap();
            DMat4::from_cols_array_2d(&rows).transpose()
        });
        assert_eq!([&camera["width"], &camera["height"]], [300, 200]);
        let seen = to_view.transform_point3(DVec3::new(1.0, 0.5, -0.7));
        let projected = to_clip.project_point3(seen);
        let (x, y) = ((1.0 + projected.x) * 150.0, (1.0 - projected.y) * 100.0);

        let ids = folder.ids("b.ids.png");
        let covered = ids.enumerate_pixels().filter(|(.., id)| id[0] == 1);
        let sum: DVec3 = covered.map(|(x, y, _)| DVec3::new(x.into(), y.into(), 1.0)).sum();
        let centre = sum / sum.z + 0.5;
        assert!((centre.x - x).hypot(centre.y - y) < 0.4, "{lens}: {centre} and {x},{y}");
        let depth = folder.depth("b.depth.exr")[y as usize * 300 + x as usize];
        assert!((f64::from(depth) + seen.z + 0.05).abs() < 0.01, "{lens}: {depth} and {seen}");
    }
}

#[test]
fn shadows_and_ground_put_the_shadow_along_the_light() {
    let folder = Folder::new();
    // Seen from above, a lid at the height 1 throws its shadow one unit, or 8 pixels, to the right.
    let scene = "image = {width = 32, height = 32, background = 'transparent'}
        render = {ambient = 0}
        camera = {position = [0, 9, 0], ortho_height = 4}
        lights = [{type = 'directional', direction = [1, -1, 0]}]
        objects = [{shape = 'plane', scale = 0.4, position = [0, 1, 0]}, {shape = 'plane', FLOOR}]";
    folder.write("floor.toml", &scene.replace("FLOOR", "scale = 2"));
    folder.write("none.toml", &scene.replace("FLOOR", "scale = 0.1"));
    let (lit, shaded) = (folder.render("floor.toml"), folder.render("floor.toml --shadows"));
    assert!(lit[(24, 16)][0] > 150 && shaded[(8, 16)] == lit[(8, 16)]);
    assert_eq!(shaded[(24, 16)].0, [0, 0, 0, 255]);
    let grounded = folder.render("none.toml --ground");
    assert!(grounded[(24, 16)][3] > 50 && grounded[(8, 16)][3] == 0);
    assert_eq!(folder.render("none.toml")[(24, 16)][3], 0);
}

#[test]
fn a_wireframe_darkens_one_diagonal_of_a_square() {
    let picture = Folder::new().render("square.toml --size 64x64 --shading unlit --wireframe");
    let dark = [(24, 24), (39, 24), (32, 22)].map(|at| picture[at][0] < 100);
    assert!(dark[0] != dark[1] && !dark[2], "{dark:?}");
}
