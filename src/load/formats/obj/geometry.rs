//! Batches of faces to meshes.

use std::path::Path;

use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::corner::Corner;
use super::distinct::DistinctCorners;
use super::groups::{Batch, Group};
use super::scan::Kind;
use super::source::Source;
use super::vertices::{NORMALS, POSITIONS, UVS};
use crate::load::formats::polygon::Triangulator;
use crate::load::{LoadError, LoadOptions};
use crate::scene::normals::{self, DEFAULT_CREASE_ANGLE, Smoothing};
use crate::scene::{Gamma, Mesh, MeshData};

/// A file with a brighter vertex colour than this has them from 0 to 255.
const BRIGHTEST_FRACTION: f32 = 2.0;
/// A file with a darker one has normals in their place.
const DARKEST_FRACTION: f32 = -0.25;

/// A mesh for each group, with positions measured from `origin`, and whether a face was simplified.
pub(super) fn meshes(
    source: Source,
    groups: &[Group],
    origin: DVec3,
    options: &LoadOptions,
    path: &Path,
) -> Result<(Vec<Mesh>, bool), LoadError> {
    // Numbers that are all 0, or that are no colours, are left out.
    let range =
        source.color_range().filter(|&[least, most]| most > 0.0 && least > DARKEST_FRACTION);
    let colors = range.map(|[_, most]| ColorScale {
        white: if most > BRIGHTEST_FRACTION { 255.0 } else { 1.0 },
        gamma: options.color_gamma(),
    });
    let batches: Vec<_> =
        groups.iter().flat_map(|group| group.batches.iter().map(|it| (it, group.kind))).collect();
    let built = batches.par_iter().with_max_len(1).map(|&it| build(&source, it, origin, colors));
    let (mut pieces, (smoothing, simplified)): (Vec<_>, (Vec<_>, Vec<_>)) =
        built.map(|piece| (piece.data, (piece.smoothing, piece.has_approximated))).unzip();
    drop(source);

    let crease_angle = options.crease_angle.unwrap_or(DEFAULT_CREASE_ANGLE);
    normals::fill_missing(&mut pieces, crease_angle, |piece, triangle| {
        match options.crease_angle {
            Some(_) => Smoothing::ByAngle,
            None => smoothing[piece][triangle],
        }
    });
    drop(smoothing);

    let mut pieces = pieces.into_iter();
    let of_group = |group: &Group| pieces.by_ref().take(group.batches.len()).collect();
    let pieces: Vec<Vec<MeshData>> = groups.iter().map(of_group).collect();
    let mesh = |pieces| Mesh::new(join(pieces)).map_err(|error| LoadError::invalid(path, error));
    Ok((pieces.into_par_iter().map(mesh).collect::<Result<_, _>>()?, simplified.contains(&true)))
}

/// How a file's vertex colours are written.
#[derive(Clone, Copy)]
struct ColorScale {
    white: f32,
    gamma: Gamma,
}

impl ColorScale {
    fn decode(self, color: Vec3) -> Vec4 {
        (color / self.white).map(|value| self.gamma.decode(value.clamp(0.0, 1.0))).extend(1.0)
    }
}

/// A batch as triangles.
struct Piece {
    data: MeshData,
    /// For each triangle.
    smoothing: Vec<Smoothing>,
    has_approximated: bool,
}

fn build(
    source: &Source,
    (batch, kind): (&Batch, Kind),
    origin: DVec3,
    colors: Option<ColorScale>,
) -> Piece {
    let mut distinct = DistinctCorners::new(batch.corner_count);
    let mut triangulator = Triangulator::default();
    let face_count: usize = batch.spans.iter().map(|span| span.faces.len()).sum();
    let mut triangles = Vec::with_capacity(if kind == Kind::Face {
        batch.corner_count - 2 * face_count
    } else {
        0
    });
    let (mut points, mut lines) = (Vec::new(), Vec::new());
    let mut smoothing = Vec::with_capacity(triangles.capacity());
    let (mut positions, mut indices) = (Vec::new(), Vec::new());
    for span in &batch.spans {
        let scan = &source.scans[span.scan];
        for face in &scan.faces[span.faces.clone()] {
            indices.clear();
            indices.extend(scan.corners_of(face).iter().map(|&corner| distinct.number(corner)));
            let new = distinct.corners[positions.len()..].iter();
            positions.extend(new.map(|corner| source.position(corner[POSITIONS])));
            match kind {
                Kind::Face => triangulator.triangulate(&indices, &positions, &mut triangles),
                Kind::Lines => lines.extend(indices.array_windows::<2>()),
                Kind::Points => points.extend(&indices),
            }
        }
        smoothing.resize(triangles.len(), span.smoothing);
    }

    let corners = &distinct.corners;
    let positions = positions.iter().map(|position| (position - origin).as_vec3()).collect();
    let color = |corner: &Corner| {
        let (scale, color) = (colors?, source.color(corner[POSITIONS]));
        (!color.is_nan()).then(|| scale.decode(color))
    };
    let data = MeshData {
        normals: attribute(corners, |corner| source.normal(corner[NORMALS]), Vec3::ZERO),
        uvs: attribute(corners, |corner| source.uv(corner[UVS]), Vec2::ZERO),
        colors: attribute(corners, color, Vec4::ONE),
        points,
        lines,
        ..MeshData::new(positions, triangles)
    };
    Piece { data, smoothing, has_approximated: triangulator.has_approximated }
}

/// Empty if no corner has the attribute; else `blank` for the corners that lack it.
fn attribute<T: Copy>(corners: &[Corner], of: impl Fn(&Corner) -> Option<T>, blank: T) -> Vec<T> {
    if corners.iter().all(|corner| of(corner).is_none()) {
        return Vec::new();
    }
    corners.iter().map(|corner| of(corner).unwrap_or(blank)).collect()
}

fn join(pieces: Vec<MeshData>) -> MeshData {
    let pieces = match <[_; 1]>::try_from(pieces) {
        Ok([only]) => return only,
        Err(pieces) => pieces,
    };
    let mut joined = MeshData::default();
    // Side by side, since most of the time goes to page faults.
    rayon::scope(|scope| {
        scope.spawn(|_| joined.positions = join_attribute(&pieces, |it| &it.positions, Vec3::ZERO));
        scope.spawn(|_| joined.normals = join_attribute(&pieces, |it| &it.normals, Vec3::ZERO));
        scope.spawn(|_| joined.uvs = join_attribute(&pieces, |it| &it.uvs, Vec2::ZERO));
        scope.spawn(|_| joined.colors = join_attribute(&pieces, |it| &it.colors, Vec4::ONE));
        joined.triangles.reserve_exact(pieces.iter().map(|piece| piece.triangles.len()).sum());
        let mut first = 0;
        for piece in &pieces {
            joined.triangles.extend(piece.triangles.iter().map(|it| it.map(|i| first + i)));
            joined.lines.extend(piece.lines.iter().map(|it| it.map(|i| first + i)));
            joined.points.extend(piece.points.iter().map(|i| first + i));
            first += piece.positions.len() as u32;
        }
    });
    joined
}

/// Empty if no piece has the attribute; else `blank` for the pieces that lack it.
fn join_attribute<T: Copy>(pieces: &[MeshData], of: fn(&MeshData) -> &[T], blank: T) -> Vec<T> {
    if pieces.iter().all(|piece| of(piece).is_empty()) {
        return Vec::new();
    }
    let mut joined = Vec::with_capacity(pieces.iter().map(|piece| piece.positions.len()).sum());
    for piece in pieces {
        let end = joined.len() + piece.positions.len();
        joined.extend_from_slice(of(piece));
        joined.resize(end, blank);
    }
    joined
}
