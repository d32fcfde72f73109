//! Light from all around: how much of it a surface returns, and where it comes from.

use std::f32::consts::{PI, TAU};

use halfway::glam::{DVec3, Quat, Vec2, Vec3, vec3};
use halfway::scene::{Color, Environment, Light, LightKind, Material, Projection, Scene, Shading};

use crate::stage::{
    SKY_SIZE, assert_color, ball, color_of, count_differences, dark, look, material,
    middle_at_each_level, object, painted, pixels_at_each_level, rectangle, render, sky,
    sky_direction,
};

const SIDE: u32 = 96;

fn white(metallic: f32, roughness: f32) -> Material {
    let mut white = Material::colored(Color::ONE);
    (white.pbr.metallic, white.pbr.roughness) = (Some(metallic), Some(roughness));
    white
}

/// A unit ball that fills the picture, seen from +Z.
fn ball_under(environment: Environment, material: Material) -> Scene {
    let mut scene = dark(SIDE, Shading::Pbr);
    (scene.environment, scene.objects) = (Some(environment), vec![object(ball(96), material)]);
    look(&mut scene, 5.0 * DVec3::Z, DVec3::ZERO);
    scene.camera.projection = Projection::Orthographic { height: 2.0 };
    scene
}

/// The normal in view space and the colour of each pixel of the ball, short of its very edge.
fn ball_pixels(scene: &Scene) -> impl Iterator<Item = (Vec3, Color)> {
    pixels_at_each_level(scene).filter_map(|((x, y), pixel)| {
        let at = (Vec2::new(x as f32, y as f32) + 0.5) / (SIDE / 2) as f32 - 1.0;
        let normal = vec3(at.x, -at.y, (1.0 - at.length_squared()).sqrt());
        (at.length() < 0.95).then(|| (normal, color_of(pixel)))
    })
}

#[test]
fn white_neither_gains_nor_loses_light_under_a_uniform_sky() {
    let (grey, tolerance) = (Color::splat(0.5), 0.03 * 0.5);
    let uniform = sky(|_| grey);
    for metallic in [0.0, 1.0] {
        for roughness in [0.0, 0.2, 0.45, 0.7, 1.0] {
            let scene = ball_under(uniform.clone(), white(metallic, roughness));
            let case = format!("metallic {metallic}, roughness {roughness}");
            ball_pixels(&scene).for_each(|(_, found)| assert_color(found, grey, tolerance, &case));
        }
    }
}

/// A colour that tells the direction.
fn compass(direction: Vec3) -> Color {
    0.5 + 0.4 * direction
}

/// Up axes and turns of the map, each with the map's direction for one in the world.
fn orientations() -> impl Iterator<Item = (DVec3, Environment, impl Fn(Vec3) -> Vec3)> {
    let unturned = sky(compass);
    [(DVec3::Y, 0.0), (DVec3::Y, 70.0), (DVec3::Z, 0.0), (DVec3::Z, 70.0)].into_iter().map(
        move |(up, degrees)| {
            let mut environment = unturned.clone();
            environment.rotate = degrees;
            let back = Quat::from_axis_angle(up.as_vec3(), -degrees.to_radians() as f32);
            let in_map = move |world: Vec3| {
                let d = back * world;
                if up == DVec3::Z { vec3(d.x, d.z, -d.y) } else { d }
            };
            (up, environment, in_map)
        },
    )
}

#[test]
fn a_visible_map_lies_as_the_formula_says() {
    for (up, mut environment, in_map) in orientations() {
        let (mut scene, case) = (dark(9, Shading::Pbr), format!("{up}, {}", environment.rotate));
        environment.visible = true;
        (scene.environment, scene.camera.up) = (Some(environment), up);
        for ahead in [Vec3::X, Vec3::NEG_X, vec3(0.0, 0.6, 0.8), vec3(0.48, -0.8, -0.36)] {
            look(&mut scene, DVec3::ZERO, ahead.as_dvec3());
            for found in middle_at_each_level(&scene) {
                assert_color(found, compass(in_map(ahead)), 0.01, &case);
            }
        }
    }
}

#[test]
fn a_mirror_ball_shows_the_map_as_the_formula_says() {
    for (up, environment, in_map) in orientations() {
        let case = format!("{up}, {}", environment.rotate);
        let mut scene = ball_under(environment, white(1.0, 0.0));
        scene.camera.up = up;
        look(&mut scene, DVec3::new(3.0, 2.0, 1.0), DVec3::ZERO);
        let to_world = scene.view().unwrap().world_to_view().inverse();
        for (normal, found) in ball_pixels(&scene) {
            let mirrored = to_world.transform_vector3(Vec3::NEG_Z.reflect(normal).as_dvec3());
            assert_color(found, compass(in_map(mirrored.as_vec3())), 0.03, &case);
        }
    }
}

#[test]
fn a_sun_of_one_pixel_lights_a_rough_ball_like_a_directional_light() {
    const INTENSITY: f32 = 0.6;
    let to_sun = sky_direction(170, 40);
    let pixel_at_equator = TAU / SKY_SIZE.0 as f32 * PI / SKY_SIZE.1 as f32;
    let radiance = INTENSITY * PI / (pixel_at_equator * to_sun.with_y(0.0).length());
    let sunny = sky(|direction| Color::splat(if direction == to_sun { radiance } else { 0.0 }));

    let mut matt = white(0.0, 1.0);
    matt.pbr.specular = 0.0;
    for shading in [Shading::Pbr, Shading::Lambert] {
        let mut scene = ball_under(sunny.clone(), matt.clone());
        scene.shading = shading;
        for (normal, found) in ball_pixels(&scene) {
            let expected = Color::splat(INTENSITY * normal.dot(to_sun).max(0.0));
            assert_color(found, expected, 0.02, shading.name());
        }
    }

    // Not a metal, which under a sun also reflects what bounces between its facets.
    let under_sun = ball_under(sunny, white(0.0, 0.7));
    let mut light = Light::new(LightKind::Directional { direction: -to_sun.as_dvec3() });
    light.intensity = INTENSITY;
    let mut under_light = under_sun.clone();
    (under_light.environment, under_light.lights) = (None, Some(vec![light]));
    assert_eq!(count_differences(&render(&under_sun), &render(&under_light), 6), 0);
}

#[test]
fn thin_glass_tints_what_lies_behind_it() {
    let (tint, behind) = (Color::new(0.9, 0.5, 0.1), Color::new(0.6, 0.8, 1.0));
    let pane = |z| rectangle(vec3(-1.0, -1.2, z), Vec2::splat(2.0));
    let glass = material(|m| {
        m.diffuse = Some(tint);
        (m.pbr.transmission, m.pbr.roughness) = (1.0, Some(0.0));
    });
    let mut scene = dark(9, Shading::Pbr);
    scene.objects = vec![painted(pane(-1.0), behind), object(pane(0.0), glass)];
    scene.objects[0].shading = Some(Shading::Unlit);
    look(&mut scene, 5.0 * DVec3::Z, DVec3::ZERO);
    for found in middle_at_each_level(&scene) {
        // Seen head-on, glass reflects 4%, and here there is nothing to mirror.
        assert_color(found, 0.96 * tint * behind, 0.01, "glass");
    }
}
