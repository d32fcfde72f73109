//! Faces in one plane: the front wins, and else the first.

use halfway::glam::{DAffine3, DVec3, Vec2, Vec3, dvec3, vec3};
use halfway::scene::{Background, Color, MeshData, Object, Scene};

use crate::stage::*;

fn square(cells: u32, half_side: f32) -> MeshData {
    let at = |i: u32| half_side * (2.0 * i as f32 / cells as f32 - 1.0);
    sheet(cells, |x, y| vec3(at(x), at(y), 0.0))
}

fn reversed(mut data: MeshData) -> MeshData {
    data.triangles.iter_mut().for_each(|triangle| triangle.reverse());
    data
}

/// The objects, tilted alike, from several sides of their front.
fn views(objects: &[Object]) -> impl Iterator<Item = Scene> {
    let tilt = DAffine3::from_axis_angle(dvec3(1.0, 2.0, 3.0).normalize(), 0.4);
    let eyes = [dvec3(0.0, 0.0, 4.0), dvec3(3.0, 1.0, 1.5), dvec3(-0.5, -1.5, 0.7)];
    eyes.into_iter().zip(SAMPLE_COUNTS).map(move |(eye, samples)| {
        let mut scene = blank(96, 96, samples);
        look(&mut scene, tilt.transform_point3(eye), DVec3::ZERO);
        scene.objects = objects.to_vec();
        scene.objects.iter_mut().for_each(|object| object.transform = tilt);
        scene
    })
}

#[test]
fn of_a_face_and_its_reversed_twin_the_front_shows_however_each_is_divided() {
    for (cells, opacity) in [([1, 3], 1.0), ([40, 1], 1.0), ([37, 50], 1.0), ([2, 7], 0.5)] {
        let paint = |color| material(|it| (it.diffuse, it.opacity) = (Some(color), opacity));
        let back = object(reversed(square(cells[0], 0.99)), paint(Color::Z));
        for scene in views(&[back, object(square(cells[1], 1.0), paint(Color::X))]) {
            let mut front = scene.clone();
            front.objects.remove(0);
            assert_eq!(
                count_differences(&render_exactly(&scene), &render(&front), 0),
                0,
                "{cells:?}"
            );
        }
    }
}

#[test]
fn an_inlay_shows_whole_if_it_comes_first_and_else_not_at_all() {
    let (inlay, slab) = (painted(square(5, 0.5), Color::X), painted(square(1, 1.0), Color::Z));
    let red = |scene: &Scene| {
        pixels(&render_exactly(scene)).map(|(_, pixel)| pixel[0]).collect::<Vec<_>>()
    };
    for mut scene in views(&[inlay, slab]) {
        scene.image.background = Background::Color(Color::ZERO);
        let mut alone = scene.clone();
        alone.objects.pop();
        assert!(red(&scene) == red(&alone) && red(&alone).contains(&255));
        scene.objects.reverse();
        assert!(red(&scene).iter().all(|&red| red == 0));
    }
}

#[test]
fn a_decal_just_above_a_slab_shows_although_it_comes_last() {
    let decal = painted(rectangle(vec3(-0.5, -0.5, 1e-3), Vec2::ONE), Vec3::X);
    for scene in views(&[painted(square(1, 1.0), Color::Z), decal]) {
        assert_eq!(render(&scene).pixel(48, 48), Some([255, 0, 0, 255]));
    }
}
