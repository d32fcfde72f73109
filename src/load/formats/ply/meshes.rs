//! Faces to triangles, in a mesh for each texture.

use std::sync::Arc;

use glam::DVec3;

use super::body::Body;
use crate::load::formats::polygon::Triangulator;
use crate::load::formats::surface::{self, Surface};
use crate::scene::{Material, MeshData};

/// `materials` has an entry for each texture that the file names.
pub(super) fn surface(mut body: Body, materials: Vec<Option<Arc<Material>>>) -> Surface {
    if body.arities.is_empty() {
        return without_faces(body, materials);
    }
    let origin = surface::local_origin(body.corners.iter(), body.corners.len(), |&i| {
        body.positions[i as usize]
    });
    // Of two sets of colours, one that is the same everywhere is a placeholder.
    if !body.face_colors.is_empty() && body.colors.array_windows().all(|[a, b]| a == b) {
        body.colors.clear();
    } else {
        body.face_colors.clear();
    }
    let shares_vertices =
        body.corner_uvs.is_empty() && body.face_colors.is_empty() && body.face_textures.is_empty();
    let mut triangulator = Triangulator::default();
    let mut meshes = match shares_vertices {
        true => vec![with_shared_vertices(body, origin, &mut triangulator)],
        false => with_a_vertex_per_corner(&body, origin, materials.len(), &mut triangulator),
    };
    // A scan's colours repeat its texture, and the product of the two would be too dark.
    for (mesh, _) in meshes.iter_mut().zip(&materials).filter(|(_, material)| material.is_some()) {
        mesh.colors = Vec::new();
    }
    Surface { meshes, materials, origin, has_approximated: triangulator.has_approximated }
}

/// Lines if there are edges, and else a point cloud.
fn without_faces(body: Body, materials: Vec<Option<Arc<Material>>>) -> Surface {
    let Body { positions, normals, uvs, colors, edges, edge_colors, .. } = body;
    let origin = surface::local_origin(positions.iter(), positions.len(), |&position| position);
    let positions: Vec<_> =
        positions.into_iter().map(|position| (position - origin).as_vec3()).collect();
    let mesh = match (&edges[..], &edge_colors[..]) {
        ([], _) => MeshData { normals, uvs, colors, ..MeshData::cloud(positions) },
        (_, []) => MeshData { positions, uvs, colors, lines: edges, ..MeshData::default() },
        _ => MeshData {
            positions: edges
                .as_flattened()
                .iter()
                .map(|&vertex| positions[vertex as usize])
                .collect(),
            colors: edge_colors.iter().flat_map(|&color| [color; 2]).collect(),
            lines: (0..edges.len() as u32).map(|i| [2 * i, 2 * i + 1]).collect(),
            ..MeshData::default()
        },
    };
    let materials = materials.into_iter().take(usize::from(mesh.colors.is_empty())).collect();
    Surface { materials, ..Surface::plain(mesh, origin) }
}

/// The range of each face's corners.
fn faces(body: &Body) -> impl Iterator<Item = std::ops::Range<usize>> {
    body.arities.iter().scan(0, |end, &arity| {
        *end += arity as usize;
        Some(*end - arity as usize..*end)
    })
}

fn with_shared_vertices(body: Body, origin: DVec3, triangulator: &mut Triangulator) -> MeshData {
    let mut triangles = Vec::with_capacity(body.arities.len());
    for face in faces(&body) {
        triangulator.triangulate(&body.corners[face], &body.positions, &mut triangles);
    }
    let Body { positions, normals, uvs, colors, .. } = body;
    let positions = positions.iter().map(|position| (position - origin).as_vec3()).collect();
    MeshData { normals, uvs, colors, ..MeshData::new(positions, triangles) }
}

/// The last mesh takes the faces that have no texture.
fn with_a_vertex_per_corner(
    body: &Body,
    origin: DVec3,
    texture_count: usize,
    triangulator: &mut Triangulator,
) -> Vec<MeshData> {
    let mut meshes = vec![MeshData::default(); texture_count + 1];
    let (mut outline, mut order, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
    for (face, corners) in faces(body).enumerate() {
        let texture = body.face_textures.get(face).map_or(0, |&texture| texture as usize);
        let mesh = &mut meshes[texture.min(texture_count)];
        let first = mesh.positions.len() as u32;
        for corner in corners {
            let vertex = body.corners[corner] as usize;
            order.push(outline.len() as u32);
            outline.push(body.positions[vertex]);
            mesh.normals.extend(body.normals.get(vertex));
            mesh.uvs.extend(body.corner_uvs.get(corner).or(body.uvs.get(vertex)));
            mesh.colors.extend(body.face_colors.get(face).or(body.colors.get(vertex)));
        }
        triangulator.triangulate(&order, &outline, &mut triangles);
        mesh.triangles.extend(triangles.drain(..).map(|triangle| triangle.map(|i| first + i)));
        mesh.positions.extend(outline.drain(..).map(|position| (position - origin).as_vec3()));
        order.clear();
    }
    meshes
}
