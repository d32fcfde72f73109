//! Which of several surfaces shows, at every SIMD level.

use halfway::glam::{DAffine3, DVec3, Vec2, Vec3, vec3};
use halfway::scene::{Color, MeshData, Object, Part, Scene};

use crate::random::Dice;
use crate::stage::{
    SAMPLE_COUNTS, assert_filled, blank, canvas, look, on_canvas, painted, pixels, rectangle,
    render_exactly, sheet, soup,
};

const RED: [u8; 4] = [255, 0, 0, 255];

/// A slanted view that a square from -10 to 10 in x and y fills.
fn slanted_view(samples: u32) -> Scene {
    let mut scene = blank(100, 70, samples);
    look(&mut scene, DVec3::new(1.0, 2.0, 5.0), DVec3::ZERO);
    scene
}

fn wall(cells: u32) -> MeshData {
    let along = |i: u32| i as f32 * 20.0 / cells as f32 - 10.0;
    sheet(cells, |column, row| vec3(along(column), along(row), 0.0))
}

#[test]
fn the_first_of_two_equal_objects_or_parts_shows() {
    for samples in SAMPLE_COUNTS {
        for cells in [1, 70] {
            let mut scene = slanted_view(samples);
            scene.objects = Color::AXES.map(|color| painted(wall(cells), color)).into();
            assert_filled(&render_exactly(&scene), RED, "objects");

            let as_part = |object: &Object| {
                let mut part = Part::new(object.parts[0].mesh.clone());
                part.material = object.material.clone();
                part
            };
            let parts: Vec<_> = scene.objects.iter().map(as_part).collect();
            scene.objects = vec![Object::from_parts(parts)];
            assert_filled(&render_exactly(&scene), RED, "parts");
        }
    }
}

#[test]
fn the_first_of_equal_triangles_in_a_large_mesh_shows() {
    let mut mesh = MeshData::default();
    for color in Color::AXES {
        let (layer, first) = (wall(70), mesh.positions.len() as u32);
        mesh.triangles.extend(layer.triangles.iter().map(|corners| corners.map(|i| first + i)));
        mesh.positions.extend(layer.positions);
        mesh.colors.resize(mesh.positions.len(), color.extend(1.0));
    }
    for samples in SAMPLE_COUNTS {
        let mut scene = slanted_view(samples);
        scene.objects.push(painted(mesh.clone(), Color::ONE));
        assert_filled(&render_exactly(&scene), RED, &format!("{samples} samples"));
    }
}

#[test]
fn overlapping_triangles_in_one_plane_stack_in_drawing_order() {
    let dice = &mut Dice(3);
    let triangles: [[Vec3; 3]; 250] = std::array::from_fn(|_| {
        let (centre, reach) = (dice.point(50.0) + 50.0, dice.pick(&[3.0, 12.0, 40.0]));
        let [a, b, c] = [(); 3]
            .map(|()| (centre + dice.point(reach)).as_vec3())
            .map(|at| on_canvas(at.x, at.y));
        // All face the eye, since a front would win over an earlier back.
        if (b - a).cross(c - a).z > 0.0 { [a, b, c] } else { [a, c, b] }
    });
    // Lifting the earlier triangles towards the eye makes the order a matter of depth.
    let picture = |lift: f32| {
        let mut mesh = soup(&triangles);
        for (i, position) in mesh.positions.iter_mut().enumerate() {
            position.z = -lift * (i / 3) as f32;
            mesh.colors.push(Color::splat((i / 3) as f32 / 255.0).extend(1.0));
        }
        let mut scene = canvas(100, 100, 1);
        scene.objects.push(painted(mesh, Color::ONE));
        render_exactly(&scene)
    };
    let (level, lifted) = (picture(0.0), picture(0.01));
    assert_eq!(pixels(&level).zip(pixels(&lifted)).find(|(a, b)| a != b), None);
}

#[test]
fn a_surface_a_hair_nearer_shows_whenever_it_is_drawn() {
    let mut scene = slanted_view(4);
    scene.objects = vec![painted(wall(3), Color::Y), painted(wall(5), Color::X)];
    scene.objects[1].transform = DAffine3::from_translation(0.002 * DVec3::Z);
    assert_filled(&render_exactly(&scene), RED, "drawn last");
    scene.objects.reverse();
    assert_filled(&render_exactly(&scene), RED, "drawn first");
}

#[test]
fn depth_is_tested_at_each_sample() {
    // The two cross at x = 1.5, which has two of that pixel's four samples on each side.
    let mut scene = canvas(3, 1, 4);
    let level = rectangle(on_canvas(-1.0, 2.0), Vec2::new(5.0, 3.0));
    let mut slanted = level.clone();
    slanted.positions.iter_mut().for_each(|corner| corner.z = corner.x - 1.5);
    scene.objects = vec![painted(level, Color::X * 0.8), painted(slanted, Color::Y * 0.8)];
    assert_eq!(render_exactly(&scene).pixels(), [204, 0, 0, 255, 102, 102, 0, 255, 0, 204, 0, 255]);
}
