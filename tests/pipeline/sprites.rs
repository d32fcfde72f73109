//! Points and lines, against the pixels that their sizes call for.

use halfway::Renderer;
use halfway::glam::{DVec3, Vec3, Vec4, vec3};
use halfway::scene::{Background, Mesh, MeshData, Object, Scene};

use crate::stage::*;

fn area(scene: &Scene) -> f32 {
    covered_samples(scene).iter().sum::<u32>() as f32 / scene.image.samples as f32
}

fn line(start: Vec3, end: Vec3) -> MeshData {
    let mut data = MeshData::new(vec![start, end], Vec::new());
    data.lines = vec![[0, 1]];
    data
}

#[test]
fn a_point_is_a_square_of_its_size_at_any_distance_and_on_any_tile() {
    let mut scene = blank(128, 128, 4);
    look(&mut scene, DVec3::Z * 5.0, DVec3::ZERO);
    scene.point_size = Some(6.0);
    let points = vec![Vec3::ZERO, vec3(0.3, 0.3, 3.0), vec3(-9.0, 0.0, -40.0), vec3(0.0, 0.0, 9.0)];
    scene.objects = vec![painted(MeshData::cloud(points), Vec3::ONE)];
    assert_eq!(area(&scene), 3.0 * 36.0);
}

#[test]
fn a_line_has_its_width_and_blends_its_ends_colours() {
    let mut scene = canvas(100, 20, 1);
    let mut data = line(on_canvas(11.0, 10.0), on_canvas(89.0, 10.0));
    data.colors = vec![Vec4::new(1.0, 0.0, 0.0, 1.0), Vec4::new(0.0, 0.0, 1.0, 1.0)];
    (scene.objects, scene.line_width) = (vec![painted(data, Vec3::ONE)], 2.0);
    assert_eq!(area(&scene), 160.0);
    assert_near(render(&scene).pixel(29, 10), [1.0 - 19.5 / 80.0, 0.0, 19.5 / 80.0, 1.0]);
}

#[test]
fn a_line_that_passes_the_eye_keeps_its_width() {
    let mut scene = blank(64, 64, 4);
    look(&mut scene, DVec3::Z * 5.0, DVec3::ZERO);
    scene.objects = vec![painted(line(vec3(0.0, -1.0, -20.0), vec3(0.0, -1.0, 20.0)), Vec3::ONE)];
    scene.line_width = 3.0;
    for row in covered_samples(&scene).chunks(64).skip(40) {
        assert_eq!(row.iter().sum::<u32>(), 12);
    }
}

#[test]
fn a_scan_looks_closed_and_is_lit_by_its_shape() {
    let on_sphere = |i: u32| {
        let (z, turn) = (1.0 - (i as f32 + 0.5) / 2500.0, i as f32 * 2.399_963);
        vec3(turn.cos(), turn.sin(), 0.0) * (1.0 - z * z).sqrt() + Vec3::Z * z
    };
    let mesh = Mesh::new(MeshData::cloud((0..5000).map(on_sphere).collect())).unwrap();
    let agreement =
        mesh.data().normals.iter().zip(&mesh.data().positions).map(|(n, p)| n.dot(*p).abs());
    assert!(agreement.fold(1.0, f32::min) > 0.97);

    let mut scene = Scene::default();
    (scene.image.width, scene.image.height, scene.image.background) =
        (300, 300, Background::Transparent);
    scene.objects = vec![Object::new(mesh)];
    let depth = Renderer::new().render_depth(&scene).unwrap();
    let centre = scene.view().unwrap().position.length() as f32;
    assert!((80..220).all(|y| (80..220).all(|x| depth.get(x, y).unwrap() < centre)));
}
