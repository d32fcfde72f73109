//! Triangle meshes.

use std::fmt;
use std::sync::OnceLock;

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

    /// The first set stands in for a second that is missing.
    pub(crate) fn uv_set(&self, second: bool) -> &[Vec2] {
        if second && !self.second_uvs.is_empty() { &self.second_uvs } else { &self.uvs }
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
    has_alpha: bool,
    /// For the first and the second UV set.
    generated_tangents: [OnceLock<Vec<[Vec4; 3]>>; 2],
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
        let clusters = Clusters::new(&data.positions, &data.normals, &data.triangles);
        let has_alpha = data.colors.iter().any(|color| color.w < 1.0);
        Ok(Self { data, clusters, has_alpha, generated_tangents: Default::default() })
    }

    /// The mesh's arrays.
    pub fn data(&self) -> &MeshData {
        &self.data
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.data.triangles.len()
    }

    /// Whether any vertex colour is less than opaque.
    pub(crate) fn has_alpha(&self) -> bool {
        self.has_alpha
    }

    /// The tangents at a triangle's corners: the mesh's own, or else MikkTSpace's, made on first use.
    pub(crate) fn tangents(&self, triangle: usize, second_uvs: bool) -> [Vec4; 3] {
        let data = &self.data;
        if !data.tangents.is_empty() {
            return data.triangles[triangle].map(|i| data.tangents[i as usize]);
        }
        let generate = || super::tangents::generate(data, data.uv_set(second_uvs));
        self.generated_tangents[usize::from(second_uvs)].get_or_init(generate)[triangle]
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
