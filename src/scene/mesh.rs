//! Triangle meshes.

use std::fmt;
use std::sync::OnceLock;

use glam::Vec4;

use super::cluster::Clusters;
use super::normals::{self, DEFAULT_CREASE_ANGLE, Smoothing};
use super::{InvalidScene, MeshData};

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
