//! What the renderer chooses when a scene leaves the camera or the lights open.

use halfway::glam::{DAffine3, DVec3, UVec2, Vec2, dvec3, vec3};
use halfway::scene::{Color, Object, Scene};

use crate::random;
use crate::stage::{
    ball, blank, count_differences, look, painted, pixels, rectangle, render, render_exactly,
};

fn ball_at(centre: DVec3, radius: f64, color: Color) -> Object {
    let mut ball = painted(ball(16), color);
    ball.transform =
        DAffine3::from_translation(centre) * DAffine3::from_scale(DVec3::splat(radius));
    ball
}

#[test]
fn a_framed_scene_is_whole_and_large() {
    for seed in 0..12 {
        let size = [UVec2::new(160, 90), UVec2::new(60, 150)][seed as usize % 2];
        let mut scene = blank(size.x, size.y, 8);
        scene.objects = random::scene(seed).objects;
        scene.objects.iter_mut().for_each(|object| object.material = None);
        scene.camera.azimuth = Some(47.0 * seed as f64);
        scene.camera.elevation = Some([20.0, -35.0, 90.0][seed as usize % 3]);

        let frame = render(&scene);
        let covered = pixels(&frame).filter(|(_, pixel)| pixel[3] > 0);
        let from_centre =
            |at| (2.0 * (UVec2::from(at).as_vec2() + 0.5) / size.as_vec2() - 1.0).abs();
        let reach = covered.map(|(at, _)| from_centre(at).max_element()).fold(0.0, f32::max);
        assert!((0.75..0.97).contains(&reach), "seed {seed} reaches {reach} of the way out");
    }
}

#[test]
fn automatic_planes_cut_nothing_off() {
    for seed in 0..12 {
        let mut scene = random::scene(seed);
        (scene.camera.near, scene.camera.far) = (Some(1e-4), Some(1e3));
        let generous = render(&scene);
        (scene.camera.near, scene.camera.far) = (None, None);
        // Cutting at another distance rounds differently, which may flip a sample on an edge.
        let changed = count_differences(&render(&scene), &generous, 2);
        assert!(changed <= 12, "seed {seed}: {changed} pixels changed");
    }
}

#[test]
fn automatic_planes_hold_a_speck_and_two_planets() {
    let mut scene = blank(90, 30, 1);
    look(&mut scene, DVec3::ZERO, DVec3::NEG_Z);
    scene.objects = vec![
        ball_at(dvec3(0.0, 0.0, -1.001e5), 3e4, Color::Z),
        ball_at(dvec3(0.0, 0.0, -1e5), 3e4, Color::Y),
        ball_at(dvec3(-0.008, 0.0, -0.01), 0.002, Color::X),
    ];
    let frame = render_exactly(&scene);
    assert_eq!(frame.pixel(16, 15), Some([255, 0, 0, 255]));
    assert_eq!(frame.pixel(45, 15), Some([0, 255, 0, 255]));
}

#[test]
fn a_flat_model_is_framed_head_on() {
    let mut scene = blank(40, 40, 1);
    (scene.camera.azimuth, scene.camera.elevation) = (Some(0.0), Some(0.0));
    scene.objects.push(painted(rectangle(vec3(7.0, 8.0, 9.0), Vec2::ONE), Color::ONE));
    let frame = render(&scene);
    let alphas = [0, 4, 35, 39].map(|at| frame.pixel(at, at).unwrap()[3]);
    assert_eq!(alphas, [0, 255, 255, 0]);
}

#[test]
fn the_default_lights_are_bright_from_every_side() {
    for (azimuth, elevation) in [(0.0, 0.0), (130.0, 40.0), (250.0, -70.0), (0.0, 90.0)] {
        let mut scene = Scene::default();
        (scene.image.width, scene.image.height) = (32, 32);
        (scene.camera.azimuth, scene.camera.elevation) = (Some(azimuth), Some(elevation));
        scene.objects.push(ball_at(DVec3::ZERO, 1.0, Color::splat(0.8)));
        let centre = render(&scene).pixel(16, 16).unwrap();
        assert!((180..250).contains(&centre[0]), "{centre:?} from {azimuth}, {elevation}");
    }
}

#[test]
fn what_has_collapsed_does_not_widen_the_framing() {
    let mut scene = blank(64, 48, 4);
    scene.objects = vec![painted(ball(8), Color::ONE)];
    let alone = render(&scene);

    let mut stray = ball(8);
    let far = stray.positions.len() as u32;
    stray.positions.push(vec3(900.0, 0.0, 0.0));
    stray.normals.push(vec3(1.0, 0.0, 0.0));
    stray.uvs.extend(stray.uvs.first().copied());
    stray.triangles.extend([[far; 3], [0, 0, far]]);
    scene.objects = vec![painted(stray, Color::ONE), ball_at(DVec3::Y * 500.0, 0.0, Color::ONE)];
    assert_eq!(count_differences(&render(&scene), &alone, 0), 0);
}
