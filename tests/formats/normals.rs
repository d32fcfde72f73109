//! Normals that a file leaves out.

use std::f32::consts::TAU;

use halfway::glam::{Vec2, Vec3};
use halfway::load::LoadOptions;
use halfway::scene::{Mesh, MeshData};

use crate::folder::{Corner, Folder, area, open, triangles};

const CUBE_VERTICES: &str =
    "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\n";
const CUBE_SIDES: &str = "f 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";
const CUBE_ENDS: &str = "f 4 3 2 1\nf 5 6 7 8\n";

fn cube(before_sides: &str, before_ends: &str) -> String {
    format!("{CUBE_VERTICES}{before_sides}\n{CUBE_SIDES}{before_ends}\n{CUBE_ENDS}")
}

fn is_flat(triangle: &[Corner; 3]) -> bool {
    triangle.iter().all(|c| c.normal.abs_diff_eq(area(triangle).normalize().as_vec3(), 1e-5))
}

/// Whether the normals point away from the origin, along the axes that `axes` keeps.
fn is_round(triangle: &[Corner; 3], axes: Vec3) -> bool {
    triangle.iter().all(|c| c.normal.abs_diff_eq((c.position.as_vec3() * axes).normalize(), 1e-5))
}

#[test]
fn a_cube_is_crisp_unless_the_crease_angle_is_wider() {
    let folder = Folder::new();
    assert!(
        triangles(&folder.write("model.obj", cube("", "")).open().unwrap()).iter().all(is_flat)
    );
    let mut options = LoadOptions::default();
    options.crease_angle = Some(100.0);
    let found = triangles(&folder.open_with(&options).unwrap());
    assert!(found.iter().all(|triangle| is_round(triangle, Vec3::ONE)));
}

#[test]
fn smoothing_groups_decide_where_there_are_any() {
    for ends in ["s 2", "s off"] {
        let found = triangles(&open(cube("s 1", ends)).unwrap());
        assert!(found[..8].iter().all(|triangle| is_round(triangle, Vec3::new(1.0, 1.0, 0.0))));
        assert!(found[8..].iter().all(is_flat));
    }
}

#[test]
fn no_seam_shows_between_materials() {
    let loaded = open(cube("s 1\nusemtl a", "usemtl b")).unwrap();
    assert_eq!(loaded.scene.objects[0].parts.len(), 2);
    assert!(triangles(&loaded).iter().all(|triangle| is_round(triangle, Vec3::ONE)));
}

#[test]
fn given_normals_are_kept_beside_generated_ones() {
    let found = triangles(&open("v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 1 0 0\nf 1//1 2 3").unwrap());
    assert_eq!(found[0].map(|corner| corner.normal), [Vec3::X, Vec3::Z, Vec3::Z]);
}

/// A cone whose apex is at `height`, in triangles that share no vertex.
fn cone(sides: u32, height: f32) -> Mesh {
    let rim = |i: u32| Vec2::from_angle(TAU * (i % sides) as f32 / sides as f32).extend(0.0);
    let positions = (0..sides).flat_map(|i| [Vec3::Z * height, rim(i), rim(i + 1)]).collect();
    let triangles = (0..sides).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]).collect();
    Mesh::new(MeshData::new(positions, triangles)).unwrap()
}

#[test]
fn a_mesh_built_in_code_is_smoothed_across_equal_positions() {
    let mesh = cone(24, 1.0);
    let MeshData { positions, normals, .. } = mesh.data();
    for (position, normal) in positions.iter().zip(normals).filter(|(p, _)| p.z == 0.0) {
        assert!(normal.truncate().normalize().abs_diff_eq(position.truncate(), 1e-4), "{normal}");
    }
}

#[test]
fn a_vertex_may_have_a_hundred_thousand_neighbours() {
    let mesh = cone(100_000, 0.2);
    for &[apex, ..] in &mesh.data().triangles {
        let normal = mesh.data().normals[apex as usize];
        assert!(normal.abs_diff_eq(Vec3::Z, 1e-2), "{normal}");
    }
}
