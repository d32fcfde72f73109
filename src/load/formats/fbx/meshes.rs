//! A mesh's polygons, as one triangle mesh for each material slot.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use glam::{DVec3, Vec2, Vec3, Vec4};
use ufbx::{Mesh, UvSet, VertexVec2};

use crate::load::formats::polygon::Triangulator;
use crate::load::formats::surface::{self, MAX_CORNERS, Surface};
use crate::load::{LoadError, LoadErrorKind};
use crate::scene::{Gamma, MeshData};

/// The meshes, none of them empty, and the material slot of each.
pub fn split(
    mesh: &Mesh,
    second_uvs: Option<&UvSet>,
    gamma: Gamma,
    path: &Path,
) -> Result<(Surface, Vec<usize>), LoadError> {
    if mesh.max_face_triangles + 2 > MAX_CORNERS {
        let cause = format!("has a face with more than {MAX_CORNERS} corners");
        return Err(LoadError::new(LoadErrorKind::TooLarge, path, cause));
    }
    let posed = &mesh.skinned_position;
    let position = |corner| at(&posed.values, &posed.indices, corner).map_or(DVec3::NAN, vector);
    let origin = surface::local_origin(0..mesh.num_indices, mesh.num_indices, position);
    let attributes = Attributes::new(mesh, second_uvs, gamma);

    let mut slots = BTreeMap::<usize, Builder>::new();
    let mut triangulator = Triangulator::default();
    let (mut outline, mut order, mut vertices) = (Vec::new(), Vec::new(), Vec::new());
    let mut triangles = Vec::new();
    for (index, face) in mesh.faces.iter().enumerate().filter(|(_, face)| face.num_indices >= 3) {
        let slot = mesh.face_material.get(index).map_or(0, |&slot| slot as usize);
        let builder = slots.entry(slot).or_default();
        for corner in (face.index_begin as usize..).take(face.num_indices as usize) {
            let position = position(corner);
            order.push(outline.len() as u32);
            outline.push(position);
            vertices.push(builder.vertex((position - origin).as_vec3(), attributes.at(corner)));
        }
        triangulator.triangulate(&order, &outline, &mut triangles);
        let triangles = triangles.drain(..).map(|it| it.map(|corner| vertices[corner as usize]));
        builder.data.triangles.extend(triangles);
        outline.clear();
        order.clear();
        vertices.clear();
    }
    let (slots, meshes) = slots.into_iter().map(|(slot, builder)| (slot, builder.data)).unzip();
    let has_approximated = triangulator.has_approximated;
    Ok((Surface { meshes, materials: Vec::new(), origin, has_approximated }, slots))
}

fn at<'a, T>(values: &'a [T], indices: &[u32], corner: usize) -> Option<&'a T> {
    values.get(*indices.get(corner)? as usize)
}

fn vector(value: &ufbx::Vec3) -> DVec3 {
    DVec3::new(value.x, value.y, value.z)
}

/// What a corner has beside its position. Each is there for all corners of a mesh, or for none.
struct Corner {
    normal: Option<Vec3>,
    uvs: [Option<Vec2>; 2],
    color: Option<Vec4>,
}

struct Attributes<'a> {
    mesh: &'a Mesh,
    uvs: [Option<&'a VertexVec2>; 2],
    /// Decoded, in the order of the file's values.
    colors: Vec<Vec4>,
}

impl<'a> Attributes<'a> {
    fn new(mesh: &'a Mesh, second_uvs: Option<&'a UvSet>, gamma: Gamma) -> Self {
        let level =
            |value: f64| if value > 0.0 { gamma.decode(value.min(1.0) as f32) } else { 0.0 };
        // Alpha is left out: in FBX it mostly holds a mask for some game's shader.
        let decode = |it: &ufbx::Vec4| Vec3::from([it.x, it.y, it.z].map(level)).extend(1.0);
        let mut colors: Vec<_> = mesh.vertex_color.values.iter().map(decode).collect();
        // A layer that nobody has painted would blacken the mesh.
        if colors.iter().all(|&color| color == Vec4::W) {
            colors.clear();
        }
        let uvs = [Some(&mesh.vertex_uv), second_uvs.map(|set| &set.vertex_uv)];
        Self { mesh, uvs: uvs.map(|set| set.filter(|set| set.exists)), colors }
    }

    fn at(&self, corner: usize) -> Corner {
        let Mesh { vertex_normal, skinned_normal: normals, vertex_color, .. } = self.mesh;
        let normal = || at(&normals.values, &normals.indices, corner).map_or(DVec3::ZERO, vector);
        let uv = |set: &VertexVec2| {
            let uv = at(&set.values, &set.indices, corner);
            let uv = uv.map(|uv| Vec2::new(uv.x as f32, uv.y as f32));
            uv.filter(|uv| uv.is_finite()).unwrap_or_default()
        };
        let color = || *at(&self.colors, &vertex_color.indices, corner).unwrap_or(&Vec4::ONE);
        Corner {
            normal: vertex_normal.exists.then(|| normal().normalize_or_zero().as_vec3()),
            uvs: self.uvs.map(|set| set.map(uv)),
            color: (!self.colors.is_empty()).then(color),
        }
    }
}

/// Shares vertices by value, since exporters write the attributes of every corner anew.
struct Builder {
    data: MeshData,
    known: HashMap<[u32; 13], u32>,
}

impl Default for Builder {
    fn default() -> Self {
        Self { data: MeshData::new(Vec::new(), Vec::new()), known: HashMap::new() }
    }
}

impl Builder {
    fn vertex(&mut self, position: Vec3, Corner { normal, uvs, color }: Corner) -> u32 {
        let [x, y, z] = position.to_array();
        let [nx, ny, nz] = normal.unwrap_or_default().to_array();
        let [[u, v], [s, t]] = uvs.map(|uv| uv.unwrap_or_default().to_array());
        let [r, g, b, _] = color.unwrap_or_default().to_array();
        let key = [x, y, z, nx, ny, nz, u, v, s, t, r, g, b].map(f32::to_bits);
        *self.known.entry(key).or_insert_with(|| {
            self.data.positions.push(position);
            self.data.normals.extend(normal);
            self.data.uvs.extend(uvs[0]);
            self.data.second_uvs.extend(uvs[1]);
            self.data.colors.extend(color);
            self.data.positions.len() as u32 - 1
        })
    }
}
