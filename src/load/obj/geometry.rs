//! Has tobj parse each batch of faces, and finishes the job behind it.

use std::path::Path;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::excerpt::Excerpt;
use super::groups::{Batch, Group};
use super::source::Source;
use crate::load::polygon::Triangulator;
use crate::load::{LoadError, LoadOptions};
use crate::scene::normals::{self, DEFAULT_CREASE_ANGLE, Smoothing};
use crate::scene::{Gamma, Mesh, MeshData};

/// A file with a brighter vertex colour than this has them from 0 to 255.
const BRIGHTEST_FRACTION: f64 = 2.0;
/// A file with a darker one has normals in their place.
const DARKEST_FRACTION: f64 = -0.25;

/// A mesh for each group, with positions measured from `origin`, and whether a face was simplified.
pub(super) fn meshes(
    source: Source,
    groups: &[Group],
    origin: DVec3,
    options: &LoadOptions,
    path: &Path,
) -> Result<(Vec<Mesh>, bool), LoadError> {
    let colors = source.color_range().map(|[least, most]| ColorScale {
        white: if most > BRIGHTEST_FRACTION { 255.0 } else { 1.0 },
        gamma: if most > BRIGHTEST_FRACTION { options.gamma } else { Gamma::None },
        is_meant: most > 0.0 && least > DARKEST_FRACTION,
    });
    let batches: Vec<&Batch> = groups.iter().flat_map(|group| &group.batches).collect();
    let parsed: Vec<_> = batches
        .par_iter()
        .with_max_len(1)
        .map(|batch| parse(&source, batch, origin, colors))
        .collect();
    let (mut pieces, smoothing, simplified): (Vec<_>, Vec<_>, Vec<_>) = parsed
        .into_iter()
        .collect::<Result<_, _>>()
        .map_err(|error| LoadError::invalid(path, error))?;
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
    white: f64,
    gamma: Gamma,
    /// False if the numbers are all 0, or are no colours.
    is_meant: bool,
}

impl ColorScale {
    fn decode(self, color: DVec3) -> Vec4 {
        let color = if color.is_nan() { DVec3::ONE } else { color / self.white };
        color.as_vec3().map(|value| self.gamma.decode(value.clamp(0.0, 1.0))).extend(1.0)
    }
}

/// A batch's triangles, the smoothing of each, and whether a face was simplified.
fn parse(
    source: &Source,
    batch: &Batch,
    origin: DVec3,
    colors: Option<ColorScale>,
) -> Result<(MeshData, Vec<Smoothing>, bool), tobj::LoadError> {
    let Excerpt { text, has_colors } = Excerpt::new(source, batch, colors.is_some());
    let options = tobj::LoadOptions { single_index: true, ..Default::default() };
    let (mut models, _) = tobj::load_obj_buf(&mut &*text, &options, |_| Ok(Default::default()))?;
    drop(text);
    let mesh = models.pop().ok_or(tobj::LoadError::GenericFailure)?.mesh;

    let positions: &[DVec3] = bytemuck::cast_slice(&mesh.positions);
    let mut data = MeshData::default();
    let mut smoothing = Vec::new();
    let mut triangulator = Triangulator::default();
    // tobj lists no arities where they are all 3.
    let (mut indices, mut arities) = (mesh.indices.as_slice(), mesh.face_arities.iter());
    for span in &batch.spans {
        for _ in span.faces.clone() {
            let arity = arities.next().map_or(3, |&arity| arity as usize);
            let face = indices.split_off(..arity).ok_or(tobj::LoadError::InvalidPolygon)?;
            triangulator.triangulate(face, positions, &mut data.triangles);
        }
        smoothing.resize(data.triangles.len(), span.smoothing);
    }

    data.positions = convert(&mesh.positions, |position: DVec3| (position - origin).as_vec3());
    data.normals = convert(&mesh.normals, |normal: DVec3| normal.normalize_or_zero().as_vec3());
    data.uvs = convert(&mesh.texcoords, |uv: DVec2| {
        uv.as_vec2().map(|value| if value.is_finite() { value } else { 0.0 })
    });
    if let Some(scale) = colors.filter(|scale| has_colors && scale.is_meant) {
        data.colors = convert(&mesh.vertex_color, |color| scale.decode(color));
    }
    Ok((data, smoothing, triangulator.has_approximated))
}

fn convert<From: bytemuck::Pod, To>(numbers: &[f64], convert: impl Fn(From) -> To) -> Vec<To> {
    bytemuck::cast_slice(numbers).iter().copied().map(convert).collect()
}

fn join(mut pieces: Vec<MeshData>) -> MeshData {
    let mut triangles = Vec::with_capacity(pieces.iter().map(|piece| piece.triangles.len()).sum());
    let mut first = 0;
    for piece in &mut pieces {
        let own = std::mem::take(&mut piece.triangles);
        triangles.extend(own.iter().map(|triangle| triangle.map(|vertex| first + vertex)));
        first += piece.positions.len() as u32;
    }
    MeshData {
        normals: join_attribute(&pieces, |piece| &piece.normals, Vec3::ZERO),
        uvs: join_attribute(&pieces, |piece| &piece.uvs, Vec2::ZERO),
        colors: join_attribute(&pieces, |piece| &piece.colors, Vec4::ONE),
        ..MeshData::new(join_attribute(&pieces, |piece| &piece.positions, Vec3::ZERO), triangles)
    }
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
