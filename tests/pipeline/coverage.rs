//! Triangles that share edges cover each sample exactly once, at every SIMD level.

use halfway::glam::{DAffine3, DQuat, DVec2, DVec3, Vec3, dvec3};
use halfway::scene::{Color, MeshData, Projection, Scene};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::random::Dice;
use crate::stage::{
    SAMPLE_COUNTS, blank, canvas, covered_samples, look, on_canvas, painted, rectangle, sheet, soup,
};

/// Three tiles by two, with the last ones cut short.
const WIDTH: u32 = 140;
const HEIGHT: u32 = 76;

/// The covered samples of each pixel, having checked that none is covered twice: drawn one at a
/// time, the triangles must add up to what they cover together.
fn cover_without_overlap(mut scene: Scene, mesh: &MeshData, transform: DAffine3) -> Vec<u32> {
    let mut draw = |triangles: &[[u32; 3]]| {
        let data = MeshData::new(mesh.positions.clone(), triangles.to_vec());
        scene.objects = vec![painted(data, Color::ONE)];
        scene.objects[0].transform = transform;
        covered_samples(&scene)
    };
    let together = draw(&mesh.triangles);
    let mut apart = vec![0; together.len()];
    for &triangle in &mesh.triangles {
        apart.iter_mut().zip(draw(&[triangle])).for_each(|(sum, count)| *sum += count);
    }
    for (i, (apart, together)) in (0..).zip(apart.iter().zip(&together)) {
        assert_eq!(apart, together, "samples covered in ({}, {})", i % WIDTH, i / WIDTH);
    }
    together
}

/// A perspective view from the origin down -Z.
fn view_from_origin(samples: u32, fov: f64, near: f64, far: f64) -> Scene {
    let mut scene = blank(WIDTH, HEIGHT, samples);
    look(&mut scene, DVec3::ZERO, DVec3::NEG_Z);
    scene.camera.projection = Projection::Perspective { fov };
    (scene.camera.near, scene.camera.far) = (Some(near), Some(far));
    scene
}

/// A square from -1 to 1 in x and y, whose inner corners are moved about without folding it.
fn crumpled_square(cells: u32, dice: &mut Dice) -> MeshData {
    sheet(cells, |column, row| {
        let is_inner = column % cells != 0 && row % cells != 0;
        let jitter = if is_inner { dice.point(0.15) } else { DVec3::ZERO };
        let at = dvec3(column.into(), row.into(), 0.0) + jitter;
        (at * 2.0 / f64::from(cells) - 1.0).with_z(0.0).as_vec3()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        max_shrink_iters: 32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Corners lie on a coarse lattice, so that many edges and corners fall exactly on samples.
    #[test]
    fn a_patch_across_tile_borders_is_covered_once(
        seed: u64,
        samples in select(&SAMPLE_COUNTS),
        cells in 2..6u32,
        half_side in select(&[3.0f32, 10.0, 60.0, 300.0]),
        step in select(&[0.0625f32, 0.125, 0.25]),
    ) {
        let mut mesh = crumpled_square(cells, &mut Dice(seed));
        for corner in &mut mesh.positions {
            *corner = on_canvas(64.0, 64.0) + (*corner * half_side / step).round() * step;
        }
        let scene = canvas(WIDTH, HEIGHT, samples);
        for (i, count) in (0..).zip(cover_without_overlap(scene, &mesh, DAffine3::IDENTITY)) {
            let is_inside = |at: u32| (at as f32 + 0.5 - 64.0).abs() < half_side;
            let expected = if is_inside(i % WIDTH) && is_inside(i / WIDTH) { samples } else { 0 };
            prop_assert_eq!(count, expected, "pixel ({}, {})", i % WIDTH, i / WIDTH);
        }
    }

    /// The triangles pass behind the eye and, in a narrow view, far beyond any guard band.
    #[test]
    fn a_shell_around_the_eye_is_covered_once(
        seed: u64,
        samples in select(&SAMPLE_COUNTS),
        fov in select(&[0.05, 2.0, 60.0, 150.0]),
        near in select(&[1e-5, 0.05]),
    ) {
        // An octahedron with one corner in view.
        let dice = &mut Dice(seed);
        let off_axis = dice.point(f64::to_radians(fov).min(1.0) / 4.0);
        let mut corner = |direction: DVec3| (direction * dice.between(1.0, 20.0)).as_vec3();
        let mut positions = vec![corner(DVec3::NEG_Z + off_axis), corner(DVec3::Z)];
        positions.extend([DVec3::X, DVec3::Y, DVec3::NEG_X, DVec3::NEG_Y].map(&mut corner));
        let rim = [(2, 3), (3, 4), (4, 5), (5, 2)];
        let triangles = rim.into_iter().flat_map(|(a, b)| [[0, a, b], [1, b, a]]).collect();
        let roll = DAffine3::from_rotation_z(dice.between(0.0, 6.0));

        let scene = view_from_origin(samples, fov, near, 100.0);
        let counts = cover_without_overlap(scene, &MeshData::new(positions, triangles), roll);
        prop_assert_eq!(counts.iter().position(|&count| count != samples), None);
    }

    #[test]
    fn a_slope_through_the_near_and_far_planes_is_covered_once(
        seed: u64,
        samples in select(&SAMPLE_COUNTS),
        cells in 2..6u32,
        size in select(&[8.0, 300.0]),
        tilt in 0.6..1.1f64,
        roll in 0.0..6.3f64,
    ) {
        let (near, far) = (1.7, 2.6);
        let transform = DAffine3::from_translation(2.0 * DVec3::NEG_Z)
            * DAffine3::from_rotation_z(roll)
            * DAffine3::from_rotation_x(tilt)
            * DAffine3::from_scale(DVec3::splat(size));
        let mesh = crumpled_square(cells, &mut Dice(seed));
        let scene = view_from_origin(samples, 60.0, near, far);
        let counts = cover_without_overlap(scene, &mesh, transform);

        let normal = transform.matrix3.z_axis;
        let size = DVec2::new(WIDTH.into(), HEIGHT.into());
        let distance = |pixel: DVec2| {
            let ray = (2.0 * pixel - size) / size.y * 30f64.to_radians().tan();
            normal.dot(transform.translation) / normal.dot(dvec3(ray.x, -ray.y, -1.0))
        };
        for (i, count) in (0..).zip(counts) {
            let pixel = DVec2::new((i % WIDTH).into(), (i / WIDTH).into());
            let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
            let kept = corners.map(|corner| (near..far).contains(&distance(pixel + corner)));
            prop_assert!(kept != [true; 4] || count == samples, "a gap in {pixel}");
            prop_assert!(kept != [false; 4] || count == 0, "{pixel} is not clipped");
        }
    }

    #[test]
    fn triangles_smaller_than_a_pixel_leave_no_gap(seed: u64, samples in select(&SAMPLE_COUNTS)) {
        let dice = &mut Dice(seed);
        let mut scene = view_from_origin(samples, 45.0, 0.1, 10.0);
        (scene.image.width, scene.image.height) = (20, 20);
        scene.objects.push(painted(crumpled_square(60, dice), Color::ONE));
        scene.objects[0].transform = DAffine3::from_translation(DVec3::NEG_Z)
            * DAffine3::from_quat(DQuat::from_scaled_axis(dice.point(0.3)));
        prop_assert_eq!(covered_samples(&scene), vec![samples; 400]);
    }
}

#[test]
fn centres_on_the_top_and_left_edges_are_inside() {
    let mut scene = canvas(4, 4, 1);
    let square = rectangle(on_canvas(0.5, 2.5), [2.0, 2.0].into());
    scene.objects.push(painted(square, Color::ONE));
    assert_eq!(covered_samples(&scene), [[1, 1, 0, 0], [1, 1, 0, 0], [0; 4], [0; 4]].concat());
}

#[test]
fn the_four_samples_lie_on_a_rotated_grid() {
    let samples = [(1, 0), (3, 1), (0, 2), (2, 3)];
    for (column, row) in (0..16).map(|i| (i % 4, i / 4)) {
        let centre = on_canvas(column as f32 + 0.5, row as f32 + 0.5) / 4.0;
        let speck = [Vec3::X, Vec3::Y, -Vec3::X - Vec3::Y].map(|corner| centre + corner / 64.0);
        let mut scene = canvas(1, 1, 4);
        scene.objects.push(painted(soup(&[speck]), Color::ONE));
        let expected = u32::from(samples.contains(&(column, row)));
        assert_eq!(covered_samples(&scene), [expected], "column {column}, row {row}");
    }
}
