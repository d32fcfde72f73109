//! Tangents by MikkTSpace, the convention that normal maps are baked in.

use bevy_mikktspace::{Geometry, TangentSpace, generate_tangents};
use glam::{Vec2, Vec3, Vec4};

use super::MeshData;

/// A tangent for each corner of each triangle; zero where the UVs give no direction.
pub(super) fn generate(mesh: &MeshData, uvs: &[Vec2]) -> Vec<[Vec4; 3]> {
    let mut corners = Corners { mesh, uvs, tangents: vec![[Vec4::ZERO; 3]; mesh.triangles.len()] };
    // If it fails, the tangents stay zero and the normal map has no effect, as without UVs.
    if !uvs.is_empty() {
        generate_tangents(&mut corners).ok();
    }
    corners.tangents
}

struct Corners<'a> {
    mesh: &'a MeshData,
    uvs: &'a [Vec2],
    tangents: Vec<[Vec4; 3]>,
}

impl Corners<'_> {
    fn vertex(&self, triangle: usize, corner: usize) -> usize {
        self.mesh.triangles[triangle][corner] as usize
    }
}

impl Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.triangles.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, triangle: usize, corner: usize) -> [f32; 3] {
        let position = self.mesh.positions[self.vertex(triangle, corner)];
        if position.is_finite() { position } else { Vec3::ZERO }.into()
    }

    fn normal(&self, triangle: usize, corner: usize) -> [f32; 3] {
        self.mesh.normals[self.vertex(triangle, corner)].normalize_or_zero().into()
    }

    fn tex_coord(&self, triangle: usize, corner: usize) -> [f32; 2] {
        let uv = self.uvs[self.vertex(triangle, corner)];
        if uv.is_finite() { uv } else { Vec2::ZERO }.into()
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, triangle: usize, corner: usize) {
        self.tangents[triangle][corner] =
            space.map_or(Vec4::ZERO, |space| space.tangent_encoded().into());
    }
}
