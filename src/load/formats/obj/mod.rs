//! Wavefront OBJ models and their MTL materials.
//!
//! tobj parses vertices and materials, but it wants clean text, knows no line numbers and uses one
//! thread. So:
//!
//! 1. [`chunks`] cuts the file up as it is read, and [`scan`] normalises the chunks side by side.
//!    It keeps the faces, and [`vertices`] has tobj parse the rest while the text is in the cache.
//! 2. [`source`] joins the chunks and checks every index. Nothing after it needs a line number.
//! 3. [`groups`] sorts the faces into batches.
//! 4. [`geometry`] makes triangles of those side by side, while [`materials`] decodes the textures.

mod chunks;
mod corner;
mod distinct;
mod geometry;
mod groups;
mod map;
mod materials;
mod mtl;
mod scan;
mod seams;
mod source;
mod syntax;
mod textures;
mod vertices;

use std::collections::HashMap;
use std::path::Path;

use glam::{DAffine3, DVec3};

use super::polygon;
use crate::load::error::printable;
use crate::load::{LoadError, Loader, Model, Warning};
use crate::scene::{Mesh, Part};
use source::Source;

/// Few enough that no list outgrows an `i32` index.
const MAX_BYTES: u64 = 8 << 30;

pub(super) fn load(loader: &mut Loader, path: &Path) -> Result<Model, LoadError> {
    let source = Source::read(loader.files.open(path, MAX_BYTES)?, path)?;
    if let Some((line, why)) = source.notes(|scan| &scan.skipped).next() {
        loader.warn(Warning::new(path, format!("{why}; skipping such lines")).at_line(line));
    }
    let libraries: Vec<_> = source.notes(|scan| &scan.libraries).collect();
    let groups = groups::by_material(&source, loader.options.split_groups);
    // Groups may share a material.
    let (mut used, mut places) = (Vec::new(), HashMap::new());
    for material in groups.iter().map(|group| &group.material) {
        places.entry(&material.1).or_insert_with(|| {
            used.push(material);
            used.len() - 1
        });
    }
    let origin = source.origin();
    let has_uvs = source.total.lengths[vertices::UVS] > 0;

    let options = loader.options.clone();
    let (materials, meshes) = rayon::join(
        || materials::load(loader, path, &libraries, &used, has_uvs),
        || geometry::meshes(source, &groups, origin, &options, path),
    );
    let (meshes, is_simplified) = meshes?;
    if is_simplified {
        loader.warn(polygon::approximation_warning(path));
    }
    if meshes.iter().all(|mesh| mesh.clusters().clusters.is_empty()) {
        return Err(LoadError::invalid(
            path,
            "every face has a corner that is not a finite number",
        ));
    }
    if !meshes.iter().all(is_finite) {
        let cause = "some vertices are not finite numbers; their faces are not drawn";
        loader.warn(Warning::new(path, cause));
    }

    let transform = DAffine3::from_translation(origin);
    let (mut materials, mut users) = (materials?, vec![Vec::new(); used.len()]);
    meshes.iter().zip(&groups).for_each(|(mesh, it)| users[places[&it.material.1]].push(mesh));
    for (material, users) in materials.iter_mut().zip(users) {
        material.iter_mut().for_each(|it| seams::clamp_untiled(it, users.iter().copied()));
    }
    let part = |(mut mesh, group): (Mesh, &groups::Group)| {
        let material = materials[places[&group.material.1]].clone();
        // A scan's colours repeat its texture, and the product of the two would be too dark.
        if material.as_ref().is_some_and(|it| it.diffuse_map.is_some())
            && !mesh.data().uvs.is_empty()
        {
            mesh.drop_colors();
        }
        Part { name: printable(&group.name).into(), material, transform, ..Part::new(mesh) }
    };
    let parts = meshes.into_iter().zip(&groups).map(part).collect();
    Ok(Model { is_up_in_doubt: true, ..Model::new(parts, DVec3::Y) })
}

fn is_finite(mesh: &Mesh) -> bool {
    mesh.data().positions.iter().all(|position| position.is_finite())
}
