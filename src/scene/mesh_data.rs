//! The arrays of a mesh.

use glam::{Vec2, Vec3, Vec4};

use super::InvalidScene;
use super::invalid::require;

/// The arrays that a [`Mesh`](super::Mesh) is made from. Each attribute is empty or has one entry per position.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshData {
    /// Vertex positions.
    pub positions: Vec<Vec3>,
    /// Three indices of vertices each, counter-clockwise as seen from the front.
    pub triangles: Vec<[u32; 3]>,
    /// In place of triangles: the vertices that are drawn as dots.
    pub points: Vec<u32>,
    /// In place of triangles: the two vertices of each line.
    pub lines: Vec<[u32; 2]>,
    /// Vertex normals of any length. If there are none, [`Mesh::new`](super::Mesh::new)
    /// generates them.
    pub normals: Vec<Vec3>,
    /// Texture coordinates; `v = 0` is the bottom row of a texture.
    pub uvs: Vec<Vec2>,
    /// A second set of texture coordinates, for maps that ask for it.
    pub second_uvs: Vec<Vec2>,
    /// Linear vertex colours, with alpha in `w`.
    pub colors: Vec<Vec4>,
    /// Tangents along growing u for normal maps. `w` is ±1: the bitangent is `w * normal × tangent`.
    pub tangents: Vec<Vec4>,
}

impl MeshData {
    /// Triangles with no attributes yet.
    pub fn new(positions: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self { positions, triangles, ..Self::default() }
    }

    /// A dot at each position, with no attributes yet.
    pub fn cloud(positions: Vec<Vec3>) -> Self {
        Self { points: (0..positions.len() as u32).collect(), positions, ..Self::default() }
    }

    pub(crate) fn primitive_count(&self) -> usize {
        self.triangles.len() + self.points.len() + self.lines.len()
    }

    /// The vertices of a triangle, or those of a point or a line with the last repeated.
    pub(crate) fn primitive(&self, index: usize) -> [u32; 3] {
        match (self.triangles.get(index), self.lines.get(index)) {
            (Some(&triangle), _) => triangle,
            (_, Some(&[start, end])) => [start, end, end],
            _ => [self.points[index]; 3],
        }
    }

    /// The first set stands in for a second that is missing.
    pub(crate) fn uv_set(&self, second: bool) -> &[Vec2] {
        if second && !self.second_uvs.is_empty() { &self.second_uvs } else { &self.uvs }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidScene> {
        let count = self.positions.len();
        for (key, found) in [
            ("normals", self.normals.len()),
            ("uvs", self.uvs.len()),
            ("second_uvs", self.second_uvs.len()),
            ("colors", self.colors.len()),
            ("tangents", self.tangents.len()),
        ] {
            require!(
                found == 0 || found == count,
                key,
                "has {found} entries for {count} positions"
            );
        }
        let (mut kinds, limit) = (0, super::Scene::MAX_TRIANGLES);
        for (key, length, vertices) in [
            ("triangles", self.triangles.len(), self.triangles.as_flattened()),
            ("points", self.points.len(), &self.points[..]),
            ("lines", self.lines.len(), self.lines.as_flattened()),
        ] {
            let Some(&last) = vertices.iter().max() else { continue };
            kinds += 1;
            require!(kinds == 1, key, "need a mesh of their own");
            require!((last as usize) < count, key, "use vertex {last}, but there are only {count}");
            require!(length as u64 <= limit, key, "number more than the limit, {limit}");
        }
        Ok(())
    }
}
