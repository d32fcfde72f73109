//! Primitives to meshes.

use std::ops::{AddAssign, Mul};
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::accessor::Accessors;
use super::fault::{Fault, Notes, Result};
use super::materials;
use super::plan::{Piece, Plan};
use super::pose::{Skeletons, first};
use super::schema::Document;
use crate::scene::normals::{self, DEFAULT_CREASE_ANGLE, Smoothing};
use crate::scene::{Mesh, MeshData};

/// A mesh for each piece of the plan.
pub fn meshes(
    document: &Document,
    plan: &Plan,
    accessors: &Accessors,
    skeletons: &Skeletons,
    crease_angle: Option<f32>,
    notes: &Notes,
) -> Result<Vec<Arc<Mesh>>> {
    let build = |piece: &Piece| {
        let material = piece.material.and_then(|index| document.materials.get(index));
        let mut data =
            read(piece, material.and_then(materials::second_uv_set), accessors, skeletons)?;
        if !data.positions.iter().all(|position| position.is_finite()) {
            notes.add("some vertices are not finite numbers; their triangles are not drawn");
        }
        let is_flat = data.normals.is_empty() && crease_angle.is_none();
        let smoothing = if is_flat { Smoothing::Flat } else { Smoothing::ByAngle };
        let angle = crease_angle.unwrap_or(DEFAULT_CREASE_ANGLE);
        normals::fill_missing(std::slice::from_mut(&mut data), angle, |_, _| smoothing);
        Mesh::new(data).map(Arc::new).map_err(Fault::invalid)
    };
    let named = |piece: &Piece| {
        let (mesh, primitive) = piece.source;
        build(piece).map_err(|f| f.within(format_args!("meshes[{mesh}].primitives[{primitive}]")))
    };
    // Collected twice, so that it is always the first fault that is reported.
    let meshes: Vec<_> = plan.pieces.par_iter().map(named).collect();
    let meshes = meshes.into_iter().collect::<Result<Vec<_>>>()?;
    if meshes.iter().all(|mesh| mesh.clusters().clusters.is_empty()) {
        return Err(Fault::invalid("every triangle has a corner that is not a finite number"));
    }
    Ok(meshes)
}

fn read(
    piece: &Piece,
    second_uv_set: Option<usize>,
    accessors: &Accessors,
    skeletons: &Skeletons,
) -> Result<MeshData> {
    let (vertices, corners) = vertices_and_corners(piece, accessors)?;
    let reader = Reader { piece, accessors, vertices: &vertices };
    let mut mesh = piece.topology.connect(corners);
    mesh.positions = reader.attribute::<3, Vec3>("POSITION", 3)?;
    mesh.normals = reader.attribute::<3, Vec3>("NORMAL", 3)?;
    if !mesh.normals.is_empty() {
        mesh.tangents = reader.attribute::<4, Vec4>("TANGENT", 3)?;
    }
    mesh.uvs = reader.uvs(0)?;
    mesh.second_uvs = second_uv_set.map_or(Ok(Vec::new()), |set| reader.uvs(set))?;
    mesh.colors = reader.attribute::<4, Vec4>("COLOR_0", 3)?;
    if let Some(skin) = piece.skin {
        skeletons[&skin].bend(&mut mesh, &piece.primitive.attributes, &vertices, accessors)?;
    }

    for color in &mut mesh.colors {
        *color = if color.is_nan() { Vec4::ONE } else { color.clamp(Vec4::ZERO, Vec4::ONE) };
    }
    mesh.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
    let unit = |t: &Vec4| Some(t.truncate().try_normalize()?.extend(1f32.copysign(t.w)));
    // If any is unusable, all are left to be generated.
    mesh.tangents = mesh.tangents.iter().map(unit).collect::<Option<_>>().unwrap_or_default();
    Ok(mesh)
}

/// The elements to read from each attribute, and the index list in terms of those.
fn vertices_and_corners(piece: &Piece, accessors: &Accessors) -> Result<(Vec<u32>, Vec<u32>)> {
    let count = accessors.open(piece.positions, 3)?.count;
    let Some(indices) = piece.primitive.indices else { return Ok((first(count), first(count))) };
    let mut corners = accessors.open(indices, 1)?.integers()?;
    if let Some(&last) = corners.iter().max().filter(|&&last| last as usize >= count) {
        return Err(Fault::invalid(format!("uses vertex {last}, but there are only {count}")));
    }
    if corners.len() >= count {
        return Ok((first(count), corners));
    }
    // Thousands of primitives may share one long list of vertices: each takes only its own.
    let mut vertices = corners.clone();
    vertices.sort_unstable();
    vertices.dedup();
    for corner in &mut corners {
        *corner = vertices.partition_point(|vertex| vertex < corner) as u32;
    }
    Ok((vertices, corners))
}

struct Reader<'a> {
    piece: &'a Piece<'a>,
    accessors: &'a Accessors<'a>,
    vertices: &'a [u32],
}

impl Reader<'_> {
    /// An attribute with its morph targets added; empty if the primitive lacks it.
    fn attribute<const N: usize, T>(&self, name: &str, least_width: usize) -> Result<Vec<T>>
    where
        T: From<[f32; N]> + AddAssign + Mul<f32, Output = T>,
    {
        let primitive = self.piece.primitive;
        let Some(&index) = primitive.attributes.get(name) else { return Ok(Vec::new()) };
        let open = |index| {
            let mut accessor = self.accessors.open(index, least_width)?;
            // Integer colours can mean nothing else, though exporters forget to say so.
            accessor.normalized |= name == "COLOR_0";
            Ok::<_, Fault>(accessor)
        };
        let mut values: Vec<T> = open(index)?.floats(self.vertices)?;
        for (target, &weight) in primitive.targets.iter().zip(self.piece.morph_weights) {
            let Some(&index) = target.get(name).filter(|_| weight != 0.0) else { continue };
            let accessor = open(index)?;
            for (value, mut step) in
                values.iter_mut().zip(accessor.floats::<N, [f32; N]>(self.vertices)?)
            {
                step[accessor.width.min(N)..].fill(0.0);
                *value += T::from(step) * weight;
            }
        }
        Ok(values)
    }

    /// In glTF, `v = 0` is the top row.
    fn uvs(&self, set: usize) -> Result<Vec<Vec2>> {
        let uvs = self.attribute::<2, Vec2>(&format!("TEXCOORD_{set}"), 2)?.into_iter();
        Ok(uvs.map(|uv| if uv.is_finite() { uv.with_y(1.0 - uv.y) } else { Vec2::ZERO }).collect())
    }
}
