//! Blending and cut-outs, against the "over" operator worked out by hand.

use halfway::glam::{DVec3, Vec2, Vec4, dvec3, vec3};
use halfway::scene::{AlphaMode, Background, Color, MeshData, Object, Shading};
use halfway::{Look, Renderer};

use crate::stage::*;

fn glass(data: MeshData, color: Color, opacity: f32) -> Object {
    object(data, material(|m| (m.diffuse, m.opacity) = (Some(color), opacity)))
}

#[test]
fn crossing_sheets_are_ordered_at_every_pixel() {
    let tilted = |slope: f32| {
        let mut data = backdrop(100.0, 70.0, 0.0);
        data.positions.iter_mut().for_each(|p| p.z = slope * (p.x - 50.0));
        data
    };
    for samples in SAMPLE_COUNTS {
        let mut scene = canvas(100, 70, samples);
        scene.image.background = Background::Color(Color::Y);
        scene.objects = vec![glass(tilted(0.1), Color::X, 0.5), glass(tilted(-0.1), Color::Z, 0.5)];
        for ((x, _), pixel) in pixels_at_each_level(&scene) {
            assert_near(
                Some(pixel),
                if x < 50 { [0.25, 0.25, 0.5, 1.0] } else { [0.5, 0.25, 0.25, 1.0] },
            );
        }
    }
}

#[test]
fn any_number_of_layers_blend_in_depth_order_whatever_order_they_come_in() {
    let color =
        |layer: u32| Color::new((layer % 2) as f32, (layer % 3) as f32 / 2.0, layer as f32 / 200.0);
    let mut scene = canvas(9, 9, 4);
    scene.objects = (0..200)
        .map(|i| i * 37 % 200)
        .map(|i| glass(backdrop(9.0, 9.0, i as f32 / 50.0), color(i), 0.02))
        .collect();
    let over = (0..200).fold(Vec4::ZERO, |behind, i| behind.lerp(color(i).extend(1.0), 0.02));
    for (_, frame) in render_at_each_level(&scene) {
        assert_near(frame.pixel(4, 4), (over.truncate() / over.w).extend(over.w).into());
    }
}

#[test]
fn glass_covers_only_its_own_samples_and_hides_behind_solids() {
    for samples in [4, 8] {
        let mut scene = canvas(4, 1, samples);
        let strip = |from: f32, to: f32, z: f32| {
            rectangle(on_canvas(from, 1.0).with_z(z), Vec2::new(to - from, 1.0))
        };
        scene.objects = vec![
            glass(strip(0.5, 4.0, 1.0), Color::X, 0.5),
            painted(strip(0.0, 4.0, 0.0), Color::Z),
            painted(strip(2.5, 4.0, 2.0), Color::Y),
        ];
        for (_, frame) in render_at_each_level(&scene) {
            assert_near(frame.pixel(0, 0), [0.25, 0.0, 0.75, 1.0]);
            assert_near(frame.pixel(1, 0), [0.5, 0.0, 0.5, 1.0]);
            assert_near(frame.pixel(2, 0), [0.25, 0.5, 0.25, 1.0]);
            assert_near(frame.pixel(3, 0), [0.0, 1.0, 0.0, 1.0]);
        }
    }
}

#[test]
fn a_fine_translucent_mesh_is_blended_once_at_every_sample() {
    for samples in SAMPLE_COUNTS {
        let mut scene = canvas(90, 90, samples);
        scene.objects = vec![glass(
            sheet(61, |x, y| on_canvas(x as f32 * 1.5, y as f32 * 1.5)),
            Color::ONE,
            0.4,
        )];
        assert_filled(&render_exactly(&scene), [255, 255, 255, 102], "one layer");
    }
}

#[test]
fn each_alpha_mode_reads_texture_times_vertex_times_opacity() {
    let alphas = [0, 51, 153, 255];
    for (mode, expected) in [
        (AlphaMode::Blend, [0.0, 0.08, 0.24, 0.4]),
        (AlphaMode::Cutout { cutoff: 0.2 }, [0.0, 0.0, 1.0, 1.0]),
        (AlphaMode::Opaque, [1.0; 4]),
    ] {
        let mut data = backdrop(80.0, 8.0, 1.0);
        data.colors = vec![Vec4::new(1.0, 0.0, 0.0, 0.5); 4];
        let map = texels(4, &alphas.map(|alpha| [255, 255, 255, alpha]));
        let veil = material(|m| (m.diffuse_map, m.opacity, m.alpha_mode) = (Some(map), 0.8, mode));
        let mut scene = canvas(80, 8, 4);
        scene.objects = vec![object(data, veil), painted(backdrop(80.0, 8.0, 0.0), Color::Z)];
        for ((x, _), pixel) in pixels_at_each_level(&scene) {
            let alpha = expected[x as usize / 20];
            assert_near(Some(pixel), [alpha, 0.0, 1.0 - alpha, 1.0]);
        }
    }
}

#[test]
fn looks_drawn_together_equal_looks_drawn_alone() {
    let mut scene = blank(120, 90, 4);
    scene.objects = vec![glass(ball(24), Color::X, 0.5)];
    scene.ground = true;
    let looks: Vec<Look> = Shading::ALL
        .iter()
        .map(|&shading| {
            let mut look = Look::default();
            look.shading = Some(shading);
            look
        })
        .collect();
    let (mut renderer, mut together) = (Renderer::new(), Vec::new());
    renderer.render_looks(&scene, &looks, &mut together).unwrap();
    for (look, frame) in looks.iter().zip(&together) {
        let mut alone = Default::default();
        renderer.render_into(&scene, look, &mut alone).unwrap();
        assert_eq!(count_differences(frame, &alone, 0), 0, "{look:?}");
    }
}

#[test]
fn a_floor_hides_glass_in_its_own_plane_but_not_just_above_it() {
    for (samples, size) in SAMPLE_COUNTS.into_iter().zip([3.0, 40.0, 500.0]) {
        let mut scene = blank(320, 240, samples);
        look(&mut scene, dvec3(3.0, -5.0, 4.0), dvec3(0.0, 0.0, 0.5));
        (scene.camera.up, scene.shading) = (DVec3::Z, Shading::Unlit);
        let square = |half: f32, z| rectangle(vec3(-half, -half, z), Vec2::splat(2.0 * half));
        let with = |objects: &[Object]| {
            let mut scene = scene.clone();
            scene.objects = objects.to_vec();
            render_at_each_level(&scene).map(|(_, frame)| frame).collect::<Vec<_>>()
        };
        let floor = painted(square(size, 0.0), Color::Z);
        let bare = with(std::slice::from_ref(&floor));
        let changed_by_pane = |z| {
            let pane = glass(square(1.0, z), Color::X, 0.5);
            let glazed = with(&[pane, floor.clone()]);
            let counts: Vec<_> =
                glazed.iter().zip(&bare).map(|(a, b)| count_differences(a, b, 0)).collect();
            assert!(counts.iter().all(|&count| count == counts[0]), "{size}, {z}: {counts:?}");
            counts[0]
        };
        assert_eq!(changed_by_pane(0.0), 0, "{size}");
        let (low, high) = (changed_by_pane(0.001), changed_by_pane(0.01));
        assert!(low > 3000 && low.abs_diff(high) < 100, "{size}: {low} and {high}");
    }
}

#[test]
fn more_layers_than_a_thread_holds_at_once_are_still_ordered_at_every_pixel() {
    let color =
        |layer: u32| Color::new((layer % 2) as f32, (layer % 3) as f32 / 2.0, layer as f32 / 300.0);
    let slope = |layer: u32| (layer % 7) as f32 * 0.001_37;
    let depth = |layer: u32, x: f32| layer as f32 / 100.0 + slope(layer) * x;
    let mut scene = canvas(70, 64, 1);
    scene.image.background = Background::Color(Color::ZERO);
    for layer in (0..300).map(|i| i * 37 % 300) {
        let mut data = backdrop(70.0, 64.0, 0.0);
        data.positions.iter_mut().for_each(|p| p.z = depth(layer, p.x));
        scene.objects.push(glass(data, color(layer), 0.1));
    }
    for ((x, _), pixel) in pixels_at_each_level(&scene) {
        let mut layers: Vec<u32> = (0..300).collect();
        layers.sort_by(|&a, &b| depth(a, x as f32 + 0.5).total_cmp(&depth(b, x as f32 + 0.5)));
        let over =
            layers.into_iter().fold(Color::ZERO, |behind, layer| behind.lerp(color(layer), 0.1));
        assert_color(color_of(pixel), over, 0.012, &format!("column {x}"));
    }
}

#[test]
fn opaque_texels_hide_what_is_behind_them_from_the_shader() {
    let leaf = material(|m| m.diffuse_map = Some(texels(4, &[[255; 4], [255; 4], [0; 4], [0; 4]])));
    let mut scene = canvas(64, 64, 4);
    scene.objects = (0..50)
        .map(|i| {
            object(rectangle(vec3(0.0, -64.0, i as f32 / 50.0), Vec2::splat(64.0)), leaf.clone())
        })
        .collect();
    scene.set_filter(halfway::scene::Filter::Nearest);
    let mut renderer = Renderer::new();
    let frame = renderer.render(&scene).unwrap();
    assert_eq!((frame.pixel(5, 9), frame.pixel(60, 9)), (Some([255; 4]), Some([0; 4])));
    assert!(renderer.stats().fragments_shaded < 33 * 64 + 64);
}

#[test]
fn the_edge_of_a_cut_out_covers_the_samples_that_a_triangle_would() {
    for samples in SAMPLE_COUNTS {
        let (mut cut, mut whole) = (canvas(40, 40, samples), canvas(40, 40, samples));
        let mut data = rectangle(vec3(0.0, 0.0, 0.0), Vec2::splat(40.0));
        data.colors = data
            .positions
            .iter()
            .map(|p| Vec4::ONE.with_w(0.5 + (p.y - 0.375 * p.x - 10.01) / 100.0))
            .collect();
        cut.objects =
            vec![object(data, material(|m| m.alpha_mode = AlphaMode::Cutout { cutoff: 0.5 }))];
        let above = [vec3(-8.0, 7.01, 0.0), vec3(48.0, 28.01, 0.0), vec3(-8.0, 400.0, 0.0)];
        whole.objects = vec![painted(soup(&[above]), Color::ONE)];
        assert!(covered_samples(&cut) == covered_samples(&whole), "{samples}");
    }
}
