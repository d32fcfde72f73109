//! Depth, normals and ids, against rays cast at a ball and a wall.

use halfway::glam::{DAffine3, DVec3, Vec2, dvec3, vec3};
use halfway::scene::{Color, Projection};
use halfway::{Look, Pass, Renderer};

use crate::random;
use crate::stage::*;

#[test]
fn each_pass_holds_what_the_ray_through_the_pixels_centre_hits() {
    let (eye, side) = (dvec3(40.0, 0.0, 0.0), 90);
    let mut scene = blank(side, side, 8);
    look(&mut scene, eye, DVec3::ZERO);
    scene.camera.projection = Projection::Perspective { fov: 2.0 * 0.5f64.atan().to_degrees() };
    let mut wall = painted(rectangle(vec3(-100.0, 0.0, 0.0), Vec2::splat(200.0)), Color::ONE);
    wall.transform = DAffine3::from_translation(dvec3(-20.0, 0.0, 0.0))
        * DAffine3::from_rotation_y(90f64.to_radians());
    let mut glass = object(ball(400), material(|m| m.opacity = 0.1));
    glass.transform = DAffine3::from_scale(DVec3::splat(10.0));
    (scene.objects, scene.ground) = (vec![wall, glass], true);

    for mut renderer in renderers() {
        let (depths, ids) =
            (renderer.render_depth(&scene).unwrap(), renderer.render_ids(&scene).unwrap());
        for ((x, y), normal) in pixels(&renderer.render_normals(&scene, &Look::default()).unwrap())
        {
            let slope = |pixel: u32| 0.5 - (f64::from(pixel) + 0.5) / f64::from(side);
            let ray = dvec3(-1.0, slope(y), slope(x));
            let closest = -eye.dot(ray) / ray.length_squared();
            let miss = (eye + ray * closest).length();
            let (id, depth, direction) = match miss {
                9.9..10.01 => continue,
                ..9.9 => {
                    let depth = closest - ((100.0 - miss * miss) / ray.length_squared()).sqrt();
                    (2, depth, (eye + ray * depth) / 10.0)
                }
                _ if ray.y > 0.0 => (1, 60.0, DVec3::X),
                _ => {
                    assert_eq!(
                        (ids.get(x, y), depths.get(x, y), normal),
                        (Some(0), Some(f32::INFINITY), [0; 4])
                    );
                    continue;
                }
            };
            assert_eq!(ids.get(x, y), Some(id));
            assert!((f64::from(depths.get(x, y).unwrap()) - depth).abs() < 0.02, "({x}, {y})");
            assert_near(Some(normal), (direction.as_vec3() * 0.5 + 0.5).extend(1.0).into());
        }
    }
}

#[test]
fn passes_see_through_the_clear_part_of_a_texture() {
    let mut scene = canvas(8, 8, 4);
    let leaf = material(|m| m.diffuse_map = Some(texels(2, &[[255; 4], [255, 255, 255, 0]])));
    scene.objects =
        vec![object(backdrop(8.0, 8.0, 3.0), leaf), painted(backdrop(8.0, 8.0, 1.0), Color::ONE)];
    for mut renderer in renderers() {
        assert_eq!(renderer.render_ids(&scene).unwrap().values()[..8], [1, 1, 1, 1, 2, 2, 2, 2]);
        assert_eq!(renderer.render_depth(&scene).unwrap().values()[2..6], [5.0, 5.0, 7.0, 7.0]);
    }
}

#[test]
fn passes_that_are_drawn_together_are_those_drawn_apart() {
    let (mut renderer, look) = (Renderer::new(), Look::default());
    for seed in 0..12 {
        let mut scene = random::textured_scene(seed);
        std::sync::Arc::make_mut(scene.objects[0].material.as_mut().unwrap()).opacity =
            [1.0, 0.6][seed as usize % 2];
        scene.ground = seed % 4 == 3;
        let all = [Pass::Ids, Pass::Color, Pass::Normals, Pass::Depth];
        let together = renderer.render_passes(&scene, &look, &all).unwrap();
        assert_eq!(together.color, renderer.render(&scene).ok(), "seed {seed}");
        assert_eq!(together.depth, renderer.render_depth(&scene).ok(), "seed {seed}");
        assert_eq!(together.ids, renderer.render_ids(&scene).ok(), "seed {seed}");
        let (normals, ids) = (together.normals.unwrap(), together.ids.unwrap());
        for ((x, y), color) in pixels(&renderer.render_normals(&scene, &look).unwrap()) {
            let (normal, is_seen) = (normals.get(x, y).unwrap(), ids.get(x, y) != Some(0));
            assert!((normal.length() - f32::from(is_seen)).abs() < 1e-5, "seed {seed}: {normal}");
            assert_near(
                Some(color),
                ((normal * 0.5 + 0.5).extend(1.0) * f32::from(is_seen)).into(),
            );
        }
    }
}
