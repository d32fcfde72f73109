//! Points and lines, in each format that has them.

use halfway::glam::{Vec3, Vec4, vec3};
use halfway::scene::MeshData;

use crate::folder::open_as;
use crate::gltf_file::Gltf;

const VERTICES: &str = "v 0 0 0 1 0 0\nv 1 0 0 1 0 0\nv 0 1 0 1 0 0\n";

fn meshes(name: &str, content: impl AsRef<[u8]>) -> Vec<MeshData> {
    let loaded = open_as(name, content).unwrap();
    assert_eq!(loaded.warnings, []);
    loaded.scene.parts().map(|(_, part)| part.mesh.data().clone()).collect()
}

fn ends(mesh: &MeshData) -> Vec<[Vec3; 2]> {
    mesh.lines.iter().map(|line| line.map(|vertex| mesh.positions[vertex as usize])).collect()
}

#[test]
fn an_obj_without_faces_shows_its_lines_and_points_or_else_its_vertices() {
    let [cloud] = &meshes("a.obj", VERTICES)[..] else { panic!() };
    assert_eq!((&cloud.points, cloud.colors[2]), (&vec![0, 1, 2], Vec4::new(1.0, 0.0, 0.0, 1.0)));
    let [lines, points] = &meshes("a.obj", format!("{VERTICES}l 1 2 -1\np 3\n"))[..] else {
        panic!()
    };
    assert_eq!(ends(lines), [[Vec3::ZERO, Vec3::X], [Vec3::X, Vec3::Y]]);
    assert_eq!((&points.points, &points.positions), (&vec![0], &vec![Vec3::Y]));
}

#[test]
fn an_obj_with_faces_ignores_its_lines_wherever_they_are() {
    let padding = "l 1 2\n".repeat(30_000);
    let text = format!("{VERTICES}l 1 9\n{padding}p 1\nf 1 2 3\n{padding}l x\n");
    assert_eq!(meshes("a.obj", text), meshes("a.obj", format!("{VERTICES}f 1 2 3\n")));
}

#[test]
fn a_ply_without_faces_shows_its_edges_or_else_its_vertices() {
    let head = "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\n";
    let cloud = meshes("a.ply", format!("{head}element face 0\nend_header\n0 0 0\n1 2 3\n"));
    assert_eq!((&cloud[0].points, cloud[0].positions[1]), (&vec![0, 1], vec3(1.0, 2.0, 3.0)));
    let edge = "element edge 1\nproperty int vertex1\nproperty int vertex2\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n";
    let wire = meshes("a.ply", format!("{head}{edge}end_header\n0 0 0\n1 2 3\n1 0 0 255 0\n"));
    assert_eq!(
        (ends(&wire[0]), wire[0].colors[0].truncate()),
        (vec![[vec3(1.0, 2.0, 3.0), Vec3::ZERO]], Vec3::Y)
    );
    let error =
        open_as("a.ply", format!("{head}{edge}end_header\n0 0 0\n1 2 3\n1 2 0 0 0\n")).unwrap_err();
    assert!(
        error.message().contains("there is no vertex 2") && error.line() == Some(16),
        "{error}"
    );
}

#[test]
fn gltf_has_points_lines_loops_and_strips() {
    let wanted: [(usize, &[[u32; 2]]); 4] =
        [(3, &[]), (0, &[[0, 1]]), (0, &[[0, 1], [1, 2], [2, 0]]), (0, &[[0, 1], [1, 2]])];
    for (mode, wanted) in wanted.into_iter().enumerate() {
        let mut file = Gltf::triangle();
        file.primitive()["mode"] = mode.into();
        let mesh = &meshes("a.glb", file.glb())[0];
        assert_eq!((mesh.points.len(), &mesh.lines[..]), wanted);
    }
}
