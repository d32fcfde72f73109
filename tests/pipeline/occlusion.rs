//! A floor that loses light to what stands on it, against the closed forms.

use std::f64::consts::TAU;

use halfway::glam::{DAffine3, DVec3, Vec2, dvec3, vec3};
use halfway::scene::{Color, Material, Object, Projection, Scene, Shading, Shape};

use crate::stage::{
    assert_color, ball, dark, look, middle_at_each_level, painted, rectangle, render, sky,
};

const LIGHT: f32 = 0.8;
/// Of the share of the sky, which is judged from 64 directions.
const TOLERANCE: f32 = 0.05;
/// Of the centre of a unit ball.
const BALL_HEIGHT: f64 = 1.5;

/// `occluder` over a white floor, under the ambient light and under a uniform sky.
fn scenes(occluder: Object) -> [Scene; 2] {
    let mut floor = Object::new(Shape::Plane.mesh(1).unwrap());
    floor.transform = DAffine3::from_scale(DVec3::splat(30.0));
    let mut ambient = dark(9, Shading::Lambert);
    ambient.objects = vec![floor.with_material(Material::colored(Color::ONE)), occluder];
    ambient.occlusion = true;
    let mut under_sky = ambient.clone();
    ambient.ambient = Color::splat(LIGHT);
    under_sky.environment = Some(sky(|_| Color::splat(LIGHT)));
    [ambient, under_sky]
}

fn hovering_ball() -> Object {
    let mut object = painted(ball(48), Color::ONE);
    object.transform = DAffine3::from_translation(BALL_HEIGHT * DVec3::Y);
    object
}

/// Looks closely at a point of the floor, from low enough to see under the ball.
fn aim(scene: &mut Scene, point: DVec3, azimuth: f64) {
    let (x, z) = azimuth.to_radians().sin_cos();
    look(scene, point + 8.0 * dvec3(x, 0.25, z), point);
    scene.camera.projection = Projection::Orthographic { height: 0.05 };
}

#[track_caller]
fn assert_hidden_share(scene: &mut Scene, point: DVec3, hidden: f64) {
    aim(scene, point, 0.0);
    let case = format!("{point}, {:?}", scene.environment);
    for found in middle_at_each_level(scene) {
        assert_color(found / LIGHT, Color::splat(1.0 - hidden as f32), TOLERANCE, &case);
    }
}

#[test]
fn the_floor_beside_a_wall_loses_the_walls_form_factor() {
    let wall = rectangle(vec3(-3.0, 0.0, 0.0), Vec2::new(6.0, 2.0));
    for mut scene in scenes(painted(wall.clone(), Color::ONE)) {
        for point in [0.25, 1.0, 2.5].map(|z| dvec3(0.4, 0.0, z)) {
            // Lambert's formula for a polygon.
            let corner = |i: usize| wall.positions[i % 4].as_dvec3() - point;
            let edges = (0..4).map(|i| (corner(i), corner(i + 1)));
            let sum: f64 = edges.map(|(a, b)| a.angle_between(b) * a.cross(b).normalize().y).sum();
            assert_hidden_share(&mut scene, point, sum.abs() / TAU);
        }
    }
}

#[test]
fn the_floor_under_a_ball_loses_the_balls_form_factor() {
    for mut scene in scenes(hovering_ball()) {
        for x in [0.0, 1.0, 2.5] {
            let hidden = BALL_HEIGHT / BALL_HEIGHT.hypot(x).powi(3);
            assert_hidden_share(&mut scene, x * DVec3::X, hidden);
        }
    }
}

#[test]
fn a_point_is_as_dark_from_every_side() {
    for mut scene in scenes(hovering_ball()) {
        let [first, others @ ..] = [0.0, 77.0, 160.0, 285.0].map(|azimuth| {
            aim(&mut scene, dvec3(0.6, 0.0, 0.3), azimuth);
            render(&scene).pixel(4, 4).unwrap()[0]
        });
        assert!(others.iter().all(|other| other.abs_diff(first) <= 1), "{first}, {others:?}");
    }
}

#[test]
fn any_number_of_threads_gives_the_same_occlusion() {
    let [first, others @ ..] = [1, 2, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        // Each pool also prepares the sky for itself.
        pool.install(|| {
            scenes(hovering_ball()).map(|mut scene| {
                (scene.image.width, scene.image.height) = (200, 150);
                look(&mut scene, dvec3(2.0, 3.0, 6.0), DVec3::Y);
                render(&scene)
            })
        })
    });
    assert!(others.iter().all(|frames| *frames == first));
}
