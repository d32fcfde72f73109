//! Triangle meshes.

use std::fmt;

use glam::{Vec2, Vec3, Vec4};

use super::InvalidScene;
use super::cluster::Clusters;
use super::invalid::require;
use super::normals::{self, DEFAULT_CREASE_ANGLE, Smoothing};

/// The arrays that a [`Mesh`] is made from. Each attribute is empty or has one entry per position.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshData {
    /// Vertex positions.
    pub positions: Vec<Vec3>,
    /// Three indices of vertices each, counter-clockwise as seen from the front.
    pub triangles: Vec<[u32; 3]>,
    /// Vertex normals of any length. If there are none, [`Mesh::new`] generates them.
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

    fn validate(&self) -> Result<(), InvalidScene> {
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
        if let Some(&last) = self.triangles.as_flattened().iter().max() {
            require!(
                (last as usize) < count,
                "triangles",
                "use vertex {last}, but there are only {count}"
            );
        }
        let limit = super::Scene::MAX_TRIANGLES;
        require!(
            self.triangles.len() as u64 <= limit,
            "triangles",
            "number more than the limit, {limit}"
        );
        Ok(())
    }
}

/// Checked triangles, ready to draw. Share one through an [`Arc`](std::sync::Arc) to instance it.
pub struct Mesh {
    data: MeshData,
    clusters: Clusters,
}

impl Mesh {
    /// Checks the arrays and prepares them for drawing.
    ///
    /// If there are no normals they are generated, smooth except across edges that bend by 60
    /// degrees or more. Vertices on such edges are copied; triangles keep their order.
    ///
    /// A triangle with a corner that is not finite is never drawn and has no part in the bounds.
    pub fn new(mut data: MeshData) -> Result<Self, InvalidScene> {
        data.validate()?;
        if data.normals.is_empty() {
            let meshes = std::slice::from_mut(&mut data);
            normals::fill_missing(meshes, DEFAULT_CREASE_ANGLE, |_, _| Smoothing::ByAngle);
        }
        let clusters = Clusters::new(&data.positions, &data.triangles);
        Ok(Self { data, clusters })
    }

    /// The mesh's arrays.
    pub fn data(&self) -> &MeshData {
        &self.data
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.data.triangles.len()
    }

    pub(crate) fn clusters(&self) -> &Clusters {
        &self.clusters
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Mesh({} triangles)", self.triangle_count())
    }
}
