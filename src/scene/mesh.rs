//! Meshes of triangles, points or lines.

use std::fmt;
use std::sync::OnceLock;

use glam::Vec4;

use super::cluster::Clusters;
use super::normals::{self, DEFAULT_CREASE_ANGLE, Smoothing};
use super::{InvalidScene, MeshData, cloud};

/// Checked triangles, points or lines, ready to draw. Share one through an [`Arc`](std::sync::Arc) to instance it.
pub struct Mesh {
    data: MeshData,
    clusters: Clusters,
    /// The side that its points need to leave no gaps.
    point_side: f32,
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
    /// Points and lines that have no normals are unlit, except that a cloud with no colours either
    /// gets normals from each point's neighbours.
    ///
    /// A triangle with a corner that is not finite is never drawn and has no part in the bounds.
    pub fn new(mut data: MeshData) -> Result<Self, InvalidScene> {
        data.validate()?;
        let mut point_side = 0.0;
        let clusters = if data.points.is_empty() && data.lines.is_empty() {
            if data.normals.is_empty() {
                let meshes = std::slice::from_mut(&mut data);
                normals::fill_missing(meshes, DEFAULT_CREASE_ANGLE, |_, _| Smoothing::ByAngle);
            }
            Clusters::new(&data.positions, &data.normals, &data.triangles)
        } else {
            Clusters::of_sprites(&data)
        };
        if !data.points.is_empty() {
            point_side = cloud::closing_side(&clusters);
            if data.normals.is_empty() && data.colors.is_empty() && data.uvs.is_empty() {
                data.normals = cloud::normals(&clusters, &data, point_side);
            }
        }
        let has_alpha = data.colors.iter().any(|color| color.w < 1.0);
        Ok(Self { data, clusters, point_side, has_alpha, generated_tangents: Default::default() })
    }

    /// The mesh's arrays.
    pub fn data(&self) -> &MeshData {
        &self.data
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.data.triangles.len()
    }

    pub(crate) fn primitive_count(&self) -> usize {
        self.data.primitive_count()
    }

    /// Whether it is of points or lines.
    pub(crate) fn has_sprites(&self) -> bool {
        self.data.triangles.is_empty()
    }

    pub(crate) fn point_side(&self) -> f32 {
        self.point_side
    }

    /// The vertices of a triangle as a packet numbers it. A sprite is two triangles.
    #[inline(always)]
    pub(crate) fn vertices(&self, triangle: usize) -> [u32; 3] {
        self.data.triangles.get(triangle).copied().unwrap_or_else(|| {
            let [start, end, _] = self.data.primitive(triangle / 2);
            if triangle.is_multiple_of(2) { [start, start, end] } else { [end, end, start] }
        })
    }

    pub(crate) fn drop_colors(&mut self) {
        (self.data.colors, self.has_alpha) = (Vec::new(), false);
    }

    /// Whether any vertex colour is less than opaque.
    pub(crate) fn has_alpha(&self) -> bool {
        self.has_alpha
    }

    /// The tangents at a triangle's corners: the mesh's own, or else MikkTSpace's, made on first use.
    pub(crate) fn tangents(&self, triangle: usize, second_uvs: bool) -> [Vec4; 3] {
        let data = &self.data;
        if !data.tangents.is_empty() || self.has_sprites() {
            return self
                .vertices(triangle)
                .map(|i| *data.tangents.get(i as usize).unwrap_or(&Vec4::ZERO));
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
