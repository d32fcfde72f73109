//! An object's triangles, as one mesh for each material.

use std::collections::HashMap;

use super::document::{Object, Paint};
use super::properties::{Group, Properties};
use crate::load::formats::surface::{self, Surface};
use crate::scene::MeshData;

/// What the triangles of one mesh have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Look {
    Plain,
    Colored,
    Base { group: u32, entry: u32 },
    Textured { group: u32 },
}

/// The meshes, still without materials, and the look of each.
pub fn split(object: &Object, properties: &Properties) -> (Surface, Vec<Look>) {
    let origin = surface::local_origin(object.vertices.iter(), object.vertices.len(), |&it| it);
    let (mut meshes, mut looks) = (Vec::<MeshData>::new(), Vec::new());
    let mut mesh_by_look = HashMap::new();
    // Most vertices are painted one way only, so the first copy of each needs no hashing.
    let mut first_copies = vec![None; object.vertices.len()];
    let mut other_copies = HashMap::new();
    let mut latest = None;
    for triangle in &object.triangles {
        let painted = triangle.paint.and_then(|it| Some((it, properties.groups.get(&it.group)?)));
        let look = painted.map_or(Look::Plain, |(paint, group)| look_of(paint, group));
        let index = match latest {
            Some((same, index)) if same == look => index,
            _ => *mesh_by_look.entry(look).or_insert_with(|| {
                looks.push(look);
                meshes.push(MeshData::new(Vec::new(), Vec::new()));
                meshes.len() - 1
            }),
        };
        latest = Some((look, index));
        let mesh = &mut meshes[index];
        let varying = painted.filter(|_| !matches!(look, Look::Base { .. }));
        let corners = [0, 1, 2].map(|corner| {
            let vertex = triangle.vertices[corner] as usize;
            let mut copy = || {
                mesh.positions.push((object.vertices[vertex] - origin).as_vec3());
                if let Some((paint, group)) = varying {
                    let entry = paint.entries[corner] as usize;
                    // Alpha says how a colour covers lower layers, not that the part is clear.
                    mesh.colors.push(group.colors[entry].with_w(1.0));
                    mesh.uvs.extend(group.uvs.get(entry));
                }
                mesh.positions.len() as u32 - 1
            };
            let variant = (index as u32, varying.map(|(it, _)| (it.group, it.entries[corner])));
            match *first_copies[vertex].get_or_insert_with(|| (variant, copy())) {
                (first, copy) if first == variant => copy,
                _ => *other_copies.entry((vertex, variant)).or_insert_with(copy),
            }
        });
        mesh.triangles.push(corners);
    }
    for mesh in meshes.iter_mut().filter(|mesh| !mesh.uvs.is_empty()) {
        if mesh.colors.iter().all(|color| color.min_element() == 1.0) {
            mesh.colors = Vec::new();
        }
    }
    (Surface { meshes, materials: Vec::new(), origin, has_approximated: false }, looks)
}

fn look_of(paint: Paint, group: &Group) -> Look {
    if group.image.is_some() {
        Look::Textured { group: paint.group }
    } else if group.names.len() == group.colors.len() {
        Look::Base { group: paint.group, entry: paint.entries[0] }
    } else {
        Look::Colored
    }
}
