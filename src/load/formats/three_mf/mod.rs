//! 3MF: a [`package`] of [`xml`] parts. Each model part is a [`document`] of objects and their
//! [`properties`]. The [`plan`] says which objects are drawn where, less those that a [`slicer`]
//! keeps to itself, and [`meshes`] builds them with their [`materials`].

mod document;
mod materials;
mod meshes;
mod package;
mod plan;
mod properties;
mod slicer;
mod xml;

use std::collections::HashMap;
use std::path::Path;

use glam::DVec3;

use super::assembly;
use super::surface::{self, MAX_FILE_BYTES};
use crate::load::model::PartNames;
use crate::load::{LoadError, Loader, Model, Warning};
use crate::scene::Part;
use materials::Materials;
use package::Package;
use plan::Plan;

/// As for STL, since both hold machined and printed parts.
const CREASE_ANGLE: f32 = 30.0;

pub(super) fn load(loader: &mut Loader, path: &Path) -> Result<Model, LoadError> {
    let bytes = loader.files.open(path, MAX_FILE_BYTES)?.read_all(path)?;
    let mut package = Package::open(&bytes, path)?;
    let Plan { mut documents, placements, stored_triangles } =
        Plan::read(&mut package, loader.options.gamma)?;
    for remark in documents.values_mut().flat_map(|document| document.remarks.drain(..)) {
        loader.warn(Warning::new(path, remark));
    }
    if placements.is_empty() {
        return Err(LoadError::invalid(path, "has no faces in the objects that it builds"));
    }
    surface::check_triangle_count(stored_triangles, path)?;

    let mut materials = Materials::new(package);
    let mut built = HashMap::new();
    for (key, _) in &placements {
        let Some(document) = documents.get_mut(&key.part) else { continue };
        let Some(object) = document.objects.remove(&key.id) else { continue };
        let (surface, looks) = meshes::split(&object, &document.properties);
        let name = object.name.clone().unwrap_or_else(|| format!("object {}", key.id));
        drop(object);
        let looks = looks.into_iter().map(|it| materials.get(it, key.part, document, loader));
        let surface = surface::Surface { materials: looks.collect::<Result<_, _>>()?, ..surface };
        built.insert(*key, (name, surface.into_model(loader, path, CREASE_ANGLE, DVec3::Z)?.parts));
    }

    let count = placements.iter().map(|(key, _)| built[key].1.len() as u64).sum();
    assembly::check_size(count, stored_triangles, path)?;
    let mut names = PartNames::default();
    let parts = placements.iter().flat_map(|(key, transform)| {
        let name = names.next(&built[key].0);
        built[key].1.iter().map(move |part| {
            Ok(Part { name: name.clone(), ..assembly::place(part, *transform, path)? })
        })
    });
    Ok(Model::new(parts.collect::<Result<_, LoadError>>()?, DVec3::Z))
}
