//! Geometry and picture sizes at the ends of their ranges.

use std::sync::Arc;

use halfway::glam::{DAffine3, DVec3, Vec2, Vec3, vec3};
use halfway::scene::{
    Background, Color, Light, LightKind, MeshData, Projection, Scene, Shading, Texture, TextureMap,
};

use crate::stage::{
    SAMPLE_COUNTS, assert_filled, ball, blank, canvas, count_differences, covered_samples, look,
    material, object, on_canvas, painted, pixels, rectangle, render, render_at_each_level,
    render_exactly, soup,
};
use crate::{agreement, random};

const WHITE: [u8; 4] = [255; 4];
const NOT_NUMBERS: [f32; 3] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY];

/// White triangles, seen from the origin looking down -Z.
fn ahead(triangles: &[[Vec3; 3]], samples: u32) -> Scene {
    let mut scene = blank(70, 66, samples);
    look(&mut scene, DVec3::ZERO, DVec3::NEG_Z);
    scene.objects.push(painted(soup(triangles), Color::ONE));
    scene
}

fn facing_triangle(size: f32, z: f32) -> [Vec3; 3] {
    [vec3(-size, -size, z), vec3(size, -size, z), vec3(0.0, size, z)]
}

#[test]
fn an_empty_scene_is_its_background() {
    let mut scene = blank(65, 3, 4);
    assert_filled(&render_exactly(&scene), [0; 4], "no objects");
    scene.image.background = Background::Color(vec3(0.2, 0.4, 7.0));
    scene.objects.push(painted(MeshData::default(), Color::ONE));
    assert_filled(&render_exactly(&scene), [51, 102, 255, 255], "no triangles");
}

#[test]
fn triangles_behind_or_through_the_eye_show_nothing() {
    let edge_on = [Vec3::ZERO, vec3(1.0, 0.0, -2.0), vec3(-1.0, 0.0, -2.0)];
    for triangle in [facing_triangle(5.0, 2.0), facing_triangle(5.0, 0.0), edge_on] {
        assert_filled(&render_exactly(&ahead(&[triangle], 8)), [0; 4], &format!("{triangle:?}"));
    }
}

#[test]
fn a_floor_that_passes_behind_the_eye_fills_the_lower_half() {
    for size in [1e3, 1e6, 1e8] {
        let floor = [vec3(-size, -1.0, -size), vec3(0.0, -1.0, size), vec3(size, -1.0, -size)];
        let expected = [vec![0; 70 * 33], vec![1; 70 * 33]].concat();
        assert!(covered_samples(&ahead(&[floor], 1)) == expected, "size {size}");
    }
}

#[test]
fn a_huge_triangle_fills_the_picture() {
    for samples in SAMPLE_COUNTS {
        for size in [10.0, 1e3, 1e5, 1e8, 1e12] {
            let scene = ahead(&[facing_triangle(size, -2.0)], samples);
            assert_filled(
                &render_exactly(&scene),
                WHITE,
                &format!("size {size}, {samples} samples"),
            );
        }
    }
}

#[test]
fn a_huge_triangle_keeps_its_edge_and_its_colours() {
    for size in [1e2, 1e3, 1e4] {
        let mut mesh = soup(&[[
            vec3(-size, -0.3 * size, -2.0),
            vec3(size, 0.3 * size, -2.0),
            vec3(0.0, size, -9.0),
        ]]);
        mesh.colors = Color::AXES.map(|color| color.extend(1.0)).into();
        let mut scene = ahead(&[], 4);
        (scene.camera.near, scene.camera.far) = (Some(0.1), Some(100.0));
        scene.objects.push(painted(mesh, Color::ONE));
        assert_eq!(agreement::disagreement(&scene), None, "size {size}");
    }
}

#[test]
fn degenerate_and_non_finite_triangles_leave_no_trace() {
    let good = facing_triangle(0.5, -2.0);
    let (a, b) = (vec3(-0.25, 0.0, -1.0), vec3(0.25, 0.0, -1.0));
    let mut triangles = vec![[a, a, a], [a, a, b], [a, b, a], [a, a.midpoint(b), b], good];
    for bad in NOT_NUMBERS {
        triangles.extend([[a, b, Vec3::splat(bad)], [a.with_y(bad), a, b], [a, b.with_z(bad), b]]);
    }
    for samples in SAMPLE_COUNTS {
        let clean = render_exactly(&ahead(&[good], samples));
        assert_eq!(clean.pixel(35, 33), Some(WHITE));
        assert_eq!(count_differences(&render_exactly(&ahead(&triangles, samples)), &clean, 0), 0);
    }
}

#[test]
fn bad_attributes_spoil_no_other_triangle() {
    let texture = Arc::new(Texture::new(3, 5, [200, 200, 200, 255].repeat(15)).unwrap());
    let textured = material(|m| m.diffuse_map = Some(TextureMap::new(texture)));
    let half = |x| rectangle(on_canvas(x, 8.0), Vec2::new(7.0, 8.0));
    for &shading in Shading::ALL {
        let mut scene = canvas(14, 8, 4);
        scene.shading = shading;
        scene.objects = vec![object(half(0.0), textured.clone()); 2];
        let clean: Vec<_> = render_at_each_level(&scene).collect();
        for bad in [0.0, f32::MAX, f32::MIN].into_iter().chain(NOT_NUMBERS) {
            let mut mesh = half(7.0);
            (mesh.normals, mesh.uvs) = (vec![Vec3::splat(bad); 4], vec![Vec2::splat(bad); 4]);
            mesh.uvs[0] = Vec2::ZERO;
            mesh.colors = vec![Color::splat(bad).extend(1.0); 4];
            scene.objects[1] = object(mesh, textured.clone());
            for ((level, frame), (_, clean)) in render_at_each_level(&scene).zip(&clean) {
                for ((x, y), pixel) in pixels(&frame) {
                    assert_eq!(pixel[3], 255, "{shading}, {bad}, {level}");
                    assert!(
                        x >= 7 || Some(pixel) == clean.pixel(x, y),
                        "{shading}, {bad}, {level}"
                    );
                }
            }
        }
    }
}

#[test]
fn an_object_scaled_flat_is_still_lit() {
    let mut scene = canvas(8, 8, 4);
    (scene.shading, scene.ambient) = (Shading::Lambert, Color::ZERO);
    scene.lights = Some(vec![Light::new(LightKind::Directional { direction: DVec3::NEG_Z })]);
    scene.objects.push(painted(rectangle(on_canvas(0.0, 8.0), Vec2::splat(8.0)), Color::ONE));
    scene.objects[0].transform = DAffine3::from_scale(DVec3::new(1.0, 1.0, 0.0));
    assert_filled(&render_exactly(&scene), WHITE, "scaled to a plane");
    scene.objects[0].transform = DAffine3::from_scale(DVec3::ZERO);
    assert_filled(&render_exactly(&scene), [0; 4], "scaled to a point");
}

#[test]
fn pictures_of_any_size_match_the_reference() {
    let sizes = [(1, 1), (1, 130), (130, 1), (2, 3), (63, 65), (64, 64), (129, 17)];
    for (seed, (width, height)) in (200..).zip(sizes) {
        for samples in SAMPLE_COUNTS {
            let mut scene = random::scene(seed);
            (scene.image.width, scene.image.height, scene.image.samples) = (width, height, samples);
            assert_eq!(agreement::disagreement(&scene), None, "{:?}", scene.image);
        }
    }
}

#[test]
fn the_longest_pictures_are_filled_to_their_ends() {
    for (width, height) in [(32768, 2), (2, 32768)] {
        let mut scene = canvas(width, height, 4);
        let size = Vec2::new(width as f32, height as f32);
        scene.objects.push(painted(rectangle(on_canvas(0.0, size.y), size), Color::ONE));
        let frame = render_exactly(&scene);
        assert_eq!((frame.width(), frame.height()), (width, height));
        assert_eq!((frame.pixel(width, 0), frame.pixel(0, height)), (None, None));
        assert_filled(&frame, WHITE, &format!("{width}x{height}"));
    }
}

/// `scene` with everything in it enlarged by `scale` and then moved by `offset`.
fn moved(mut scene: Scene, scale: f64, offset: DVec3) -> Scene {
    let change = DAffine3::from_translation(offset) * DAffine3::from_scale(DVec3::splat(scale));
    for object in &mut scene.objects {
        object.transform = change * object.transform;
    }
    for light in scene.lights.iter_mut().flatten() {
        if let LightKind::Point { position } | LightKind::Spot { position, .. } = &mut light.kind {
            *position = change.transform_point3(*position);
        }
        light.attenuation.linear /= scale as f32;
        light.attenuation.quadratic /= (scale * scale) as f32;
    }
    let camera = &mut scene.camera;
    for point in [&mut camera.position, &mut camera.target].into_iter().flatten() {
        *point = change.transform_point3(*point);
    }
    for distance in [&mut camera.near, &mut camera.far].into_iter().flatten() {
        *distance *= scale;
    }
    if let Projection::Orthographic { height } = &mut camera.projection {
        *height *= scale;
    }
    scene
}

#[test]
fn tiny_vast_and_distant_scenes_match_the_reference() {
    let far_away = DVec3::new(5e6, -3e5, 4e8);
    for (scale, offset) in [(1e-6, DVec3::ZERO), (1e6, DVec3::ZERO), (1.0, far_away)] {
        for seed in 100..106 {
            let scene = moved(random::textured_scene(seed), scale, offset);
            assert_eq!(agreement::disagreement(&scene), None, "seed {seed}, {scale}, {offset}");
        }
    }
}

#[test]
fn a_framed_mesh_looks_the_same_in_any_unit() {
    for &shading in Shading::ALL {
        let picture = |unit: f32| {
            let mut mesh = ball(10);
            mesh.positions.iter_mut().for_each(|position| *position *= unit);
            let mut scene = blank(80, 60, 4);
            scene.shading = shading;
            scene.objects.push(painted(mesh, Color::ONE));
            render(&scene)
        };
        // Powers of two, about 1e±6 and 1e±12, change no rounding.
        for unit in [-40, -20, 20, 40].map(|power| 2f32.powi(power)) {
            assert_eq!(count_differences(&picture(unit), &picture(1.0), 1), 0, "{shading}, {unit}");
        }
    }
}
