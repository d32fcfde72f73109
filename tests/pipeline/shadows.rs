//! Shadows, against the geometry of a ball or a sheet over a floor.

use halfway::glam::{DAffine3, DVec3, Vec2, dvec3};
use halfway::scene::{
    AlphaMode, Color, Light, LightKind, Material, Object, Projection, Scene, Shading, Shadows,
    Shape,
};

use crate::stage::*;

const SIDE: u32 = 240;
const VIEW: f64 = 6.0;
const RADIUS: f64 = 0.6;

fn shape(shape: Shape, scale: f64, position: DVec3) -> Object {
    let mut object = Object::new(shape.mesh(shape.default_segments()).unwrap());
    object.transform =
        DAffine3::from_translation(position) * DAffine3::from_scale(DVec3::splat(scale));
    object
}

fn casting(kind: LightKind) -> Light {
    let mut light = Light::new(kind);
    light.shadows = Some(Shadows::default());
    light
}

/// A view straight down on `VIEW` units around the origin, all scaled by `scale`.
fn from_above(scale: f64, light: Light, objects: Vec<Object>) -> Scene {
    let mut scene = blank(SIDE, SIDE, 1);
    look(&mut scene, 10.0 * scale * DVec3::Y, DVec3::ZERO);
    scene.camera.up = DVec3::NEG_Z;
    scene.camera.projection = Projection::Orthographic { height: VIEW * scale };
    (scene.shading, scene.ambient) = (Shading::Lambert, Color::ZERO);
    (scene.lights, scene.objects) = (Some(vec![light]), objects);
    scene
}

fn on_floor((x, y): (u32, u32)) -> DVec3 {
    let along = |pixel: u32| ((f64::from(pixel) + 0.5) / f64::from(SIDE) - 0.5) * VIEW;
    dvec3(along(x), 0.0, along(y))
}

fn without_shadows(scene: &Scene) -> Scene {
    let mut scene = scene.clone();
    scene.lights.iter_mut().flatten().for_each(|light| light.shadows = None);
    scene
}

/// Holds each pixel of the floor against whether its ray to the light passes through a ball.
fn assert_balls_cast_exactly(scene: &Scene, balls: &[DVec3], to_light: impl Fn(DVec3) -> DVec3) {
    let (shadowed, plain) = (render(scene), render(&without_shadows(scene)));
    let mut in_shadow = 0;
    for ((place, pixel), (_, lit)) in pixels(&shadowed).zip(pixels(&plain)) {
        let (point, ray) = (on_floor(place), to_light(on_floor(place)));
        let miss = |ball: &DVec3| {
            (*ball
                - point
                - ray * ((*ball - point).dot(ray) / ray.length_squared()).clamp(0.0, 1.0))
            .length()
        };
        let miss = balls.iter().map(miss).fold(f64::INFINITY, f64::min);
        if balls.iter().any(|ball| (*ball - point).with_y(0.0).length() < RADIUS + 0.03) {
            continue;
        } else if miss < RADIUS - 0.02 {
            assert_eq!(pixel[0], 0, "light leaks in at {place:?}");
            in_shadow += 1;
        } else if miss > RADIUS + 0.02 {
            assert_eq!(pixel, lit, "the floor is darkened at {place:?}");
        }
    }
    assert!(in_shadow > 500, "only {in_shadow} pixels were in shadow");
}

#[test]
fn a_ball_on_a_floor_casts_its_exact_shadow_at_any_scale_and_floor_size() {
    let (lamp, ball) = (dvec3(-3.0, 3.0, 0.5), dvec3(-1.0, RADIUS, 0.0));
    for (scale, floor) in [(1.0, 5.0), (1e-5, 5.0), (1e6, 5.0), (1.0, 2000.0)] {
        let (position, direction) = (lamp * scale, ball - lamp);
        for kind in [
            LightKind::Directional { direction },
            LightKind::Point { position },
            LightKind::Spot { position, direction, inner_angle: 40.0, outer_angle: 50.0 },
            LightKind::Spot { position, direction, inner_angle: 80.0, outer_angle: 100.0 },
        ] {
            let objects = vec![
                shape(Shape::Plane, floor * scale, DVec3::ZERO),
                shape(Shape::Sphere, RADIUS * scale, ball * scale),
            ];
            let is_distant = matches!(kind, LightKind::Directional { .. });
            let to_light = |point| if is_distant { direction * -10.0 } else { lamp - point };
            assert_balls_cast_exactly(
                &from_above(scale, casting(kind), objects),
                &[ball],
                to_light,
            );
        }
    }
}

#[test]
fn a_lamp_of_any_distance_casts_the_exact_shadow_and_no_acne() {
    let ball = dvec3(-1.0, RADIUS, 0.0);
    for distance in [1e2, 1e3, 1e4, 1e5, 1e7] {
        let position = dvec3(-1.0, 1.0, 0.2) * distance;
        let objects =
            vec![shape(Shape::Plane, 5.0, DVec3::ZERO), shape(Shape::Sphere, RADIUS, ball)];
        let mut scene = from_above(1.0, casting(LightKind::Point { position }), objects);
        assert_balls_cast_exactly(&scene, &[ball], |point| position - point);
        scene.objects.remove(0);
        let acne = count_differences(&render(&scene), &render(&without_shadows(&scene)), 2);
        assert_eq!(acne, 0, "{distance}");
    }
}

#[test]
fn a_huge_wall_does_not_blur_the_shadow_of_what_stands_before_it() {
    let light = casting(LightKind::Directional { direction: dvec3(1.0, -1.0, -0.5) });
    let ball = shape(Shape::Sphere, RADIUS, dvec3(-0.5, RADIUS, 0.0));
    let mut scene = from_above(1.0, light, vec![shape(Shape::Plane, 500.0, DVec3::ZERO), ball]);
    scene.camera.projection = Projection::Perspective { fov: 45.0 };
    scene.camera.up = DVec3::Y;
    look(&mut scene, dvec3(0.0, 2.0, 4.0), DVec3::ZERO);
    let open = render(&scene);

    let mut wall = shape(Shape::Plane, 500.0, dvec3(0.0, 0.0, -6.0));
    wall.transform *= DAffine3::from_rotation_x(90f64.to_radians());
    scene.objects.push(wall);
    let walled = render(&scene);
    let is_dark = |x, y| open.pixel(x, y).unwrap()[0] == 0;
    let mut in_shadow = 0;
    for ((x, y), pixel) in pixels(&walled) {
        // Below the wall, and two pixels or more from the edge of a shadow.
        let is_inside = (2..SIDE - 2).contains(&x) && (SIDE / 3..SIDE - 2).contains(&y);
        if is_inside && (0..25).all(|i| is_dark(x + i % 5 - 2, y + i / 5 - 2) == is_dark(x, y)) {
            assert!(pixel[0].abs_diff(open.pixel(x, y).unwrap()[0]) < 8, "at {x}, {y}");
            in_shadow += u32::from(is_dark(x, y));
        }
    }
    assert!(in_shadow > 1000, "{in_shadow}");
}

#[test]
fn a_point_light_among_balls_casts_all_round_with_no_seams() {
    let lamp = dvec3(0.1, 1.2, 0.0);
    let balls: Vec<DVec3> = (0..5)
        .map(|i| f64::from(i) * 1.257)
        .map(|a| dvec3(1.5 * a.cos(), RADIUS, 1.5 * a.sin()))
        .collect();
    let mut objects = vec![shape(Shape::Plane, 5.0, DVec3::ZERO)];
    objects.extend(balls.iter().map(|&ball| shape(Shape::Sphere, RADIUS, ball)));
    let scene = from_above(1.0, casting(LightKind::Point { position: lamp }), objects);
    assert_balls_cast_exactly(&scene, &balls, |point| lamp - point);
}

#[test]
fn a_convex_shape_has_no_acne_however_low_the_light_or_soft_the_shadow() {
    for (height, softness) in [(0.1, 2.0), (1.0, 0.0), (0.4, 12.0)] {
        let mut light = casting(LightKind::Directional { direction: dvec3(1.0, -height, 0.3) });
        light.shadows.iter_mut().for_each(|shadows| shadows.softness = softness);
        let scene = from_above(1.0, light, vec![shape(Shape::Sphere, 2.5, DVec3::ZERO)]);
        assert_eq!(
            count_differences(&render(&scene), &render(&without_shadows(&scene)), 2),
            0,
            "{height}, {softness}"
        );
    }
}

/// The light on the floor along the middle row, with a sheet whose shadow covers x from 0 to 2.
fn under_a_sheet(sheet_material: Material, settings: Shadows) -> Vec<f32> {
    let mut sheet = object(rectangle([-1.0, -1.0, 0.0].into(), Vec2::splat(2.0)), sheet_material);
    sheet.transform = DAffine3::from_translation(dvec3(-2.0, 3.0, 0.0))
        * DAffine3::from_rotation_x(-90f64.to_radians());
    let mut light = Light::new(LightKind::Directional { direction: dvec3(1.0, -1.0, 0.0) });
    (light.shadows, light.intensity) = (Some(settings), 2f32.sqrt() / 0.8);
    let frame = render(&from_above(1.0, light, vec![shape(Shape::Plane, 5.0, DVec3::ZERO), sheet]));
    (0..SIDE).map(|x| f32::from(frame.pixel(x, SIDE / 2).unwrap()[0]) / 255.0).collect()
}

#[test]
fn glass_casts_a_shadow_as_strong_as_it_is_opaque() {
    let light = under_a_sheet(material(|m| m.opacity = 0.25), Shadows::default());
    assert!(light[122..198].iter().all(|light| (light - 0.75).abs() < 0.01), "{light:?}");
}

#[test]
fn holes_in_a_texture_cut_the_shadow_too() {
    for mode in [AlphaMode::Blend, AlphaMode::Cutout { cutoff: 0.5 }] {
        let map = texels(2, &[[255; 4], [255, 255, 255, 0]]);
        let light = under_a_sheet(
            material(|m| (m.diffuse_map, m.alpha_mode) = (Some(map), mode)),
            Shadows::default(),
        );
        assert!(light[122..158].iter().all(|&light| light == 0.0), "{light:?}");
        assert!(light[162..].iter().all(|&light| light == 1.0), "{light:?}");
    }
}

#[test]
fn the_penumbra_is_as_wide_as_softness_and_resolution_say() {
    let penumbra = |resolution, softness| {
        let mut settings = Shadows::default();
        (settings.resolution, settings.softness) = (resolution, softness);
        let light = under_a_sheet(Material::default(), settings);
        light[90..160].iter().filter(|&&light| light > 0.0 && light < 1.0).count() as f32
    };
    let narrow = penumbra(128, 4.0);
    assert!(narrow >= 5.0, "{narrow}");
    assert!((penumbra(128, 8.0) - 2.0 * narrow).abs() <= 2.0);
    assert!((penumbra(64, 4.0) - 2.0 * narrow).abs() <= 2.0);
}

#[test]
fn an_object_can_opt_out_of_shadows() {
    let light = casting(LightKind::Directional { direction: dvec3(1.0, -1.0, 0.0) });
    for opted_out in 0..2 {
        let mut scene = from_above(
            1.0,
            light,
            vec![shape(Shape::Plane, 5.0, DVec3::ZERO), shape(Shape::Cube, 0.5, DVec3::Y)],
        );
        scene.objects[opted_out].shadows = false;
        assert_eq!(count_differences(&render(&scene), &render(&without_shadows(&scene)), 0), 0);
    }
}

#[test]
fn the_ground_shows_only_the_shadow_and_that_starts_at_the_foot() {
    let light = Light::new(LightKind::Directional { direction: dvec3(1.0, -1.0, 0.0) });
    let mut scene = from_above(1.0, light, vec![shape(Shape::Cube, 0.5, dvec3(0.0, 7.0, 0.0))]);
    scene.ground = true;
    for (place, pixel) in pixels(&render(&scene)) {
        let DVec3 { x, z, .. } = on_floor(place);
        match (x, z.abs() < 0.5) {
            (-0.5..0.5, true) => assert_eq!(pixel[3], 255),
            (0.5..1.5, true) => assert_near(Some(pixel), [0.0, 0.0, 0.0, 0.55]),
            _ => assert_eq!(pixel[3], 0, "{place:?}"),
        }
    }
}

#[test]
fn effects_agree_on_every_instruction_set_and_thread_count() {
    let mut scene = blank(200, 150, 4);
    let mut glass = shape(Shape::Sphere, 0.7, dvec3(0.8, 0.4, 0.8));
    glass.material = Some(material(|m| m.opacity = 0.4).into());
    scene.objects = vec![shape(Shape::Torus, 1.0, DVec3::ZERO), glass];
    (scene.shading, scene.ground, scene.wireframe) =
        (Shading::BlinnPhong, true, Some(Default::default()));
    scene.image.background = halfway::scene::Background::Color(Color::ONE);
    let first = render(&scene);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    assert_eq!(pool.install(|| render(&scene)), first);
    assert_simd_levels_agree(&scene, "glass, ground and wireframe");
}

#[test]
fn no_line_runs_along_an_inner_corner() {
    // A floor and a wall at x = 0, lit from the open side or from behind the wall.
    for (side, samples) in [(1.0, 1), (1.0, 4), (-1.0, 1), (-1.0, 4)] {
        let (mut floor, mut wall) =
            (shape(Shape::Plane, 1.0, DVec3::X), shape(Shape::Plane, 1.0, DVec3::Y));
        floor.transform *= DAffine3::from_scale(dvec3(1.0, 1.0, 4.0));
        wall.transform *= DAffine3::from_rotation_z(90f64.to_radians())
            * DAffine3::from_scale(dvec3(1.0, 1.0, 4.0));
        let light = casting(LightKind::Directional { direction: dvec3(-side, -1.0, -0.1) });
        let mut scene = from_above(0.25, light, vec![floor, wall]);
        look(&mut scene, dvec3(3.0, 3.0, 0.0), DVec3::ZERO);
        (scene.camera.up, scene.image.samples) = (dvec3(0.0, 0.3, -1.0), samples);
        let (shadowed, plain) = (render(&scene), render(&without_shadows(&scene)));
        for ((place, pixel), (_, lit)) in pixels(&shadowed).zip(pixels(&plain)) {
            let expected = if side > 0.0 { lit[0] } else { 0 };
            assert!(pixel[0].abs_diff(expected) <= 6, "{pixel:?} at {place:?}, {side}, {samples}");
        }
    }
}
