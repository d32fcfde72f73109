//! glTF 2.0 models, as JSON or as GLB.
//!
//! 1. [`container`] finds the JSON and reads it into the plain structs of [`schema`], and
//!    [`unpack`] undoes any compression.
//! 2. [`hierarchy`] checks the nodes, and [`plan`] counts what they draw before any of it is read.
//! 3. [`geometry`] decodes the meshes side by side, while [`materials`] decodes the textures.

mod accessor;
mod buffers;
mod cameras;
mod container;
mod fault;
mod finish;
mod geometry;
mod hierarchy;
mod lights;
mod materials;
mod pbr;
mod plan;
mod pose;
mod schema;
mod textures;
mod unpack;
mod uri;

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use crate::load::model::PartNames;
use crate::load::{LoadError, Loader, Model, Warning};
use crate::scene::{AlphaMode, Material, Part, Shading, TextureMap};
use accessor::Accessors;
use buffers::Buffers;
pub(super) use container::is_recognised;
use fault::{Notes, Result};
use hierarchy::Hierarchy;
use plan::Plan;

/// The most that the header of a GLB file can state.
const MAX_BYTES: u64 = 4 << 30;

pub(super) fn load(loader: &mut Loader, path: &Path) -> Result<Model, LoadError> {
    let notes = Notes::default();
    let model = read(loader, path, &notes).map_err(|fault| fault.in_file(path))?;
    notes.into_sorted().for_each(|note| loader.warn(Warning::new(path, note)));
    Ok(model)
}

fn read(loader: &mut Loader, path: &Path, notes: &Notes) -> Result<Model> {
    let bytes = loader.files.open(path, MAX_BYTES)?.read_all(path)?;
    let (mut document, binary) = container::read(bytes, path, notes)?;
    let hierarchy = Hierarchy::new(&document)?;
    let mut buffers = Buffers::read(&document, binary, &loader.files, path)?;
    unpack::all(&mut document, &mut buffers, path)?;
    let plan = Plan::new(&document, &hierarchy, path)?;
    let accessors = Accessors::new(&document, &buffers);
    let skeletons = pose::skeletons(&document, &plan, &hierarchy, &accessors)?;

    let crease_angle = loader.options.crease_angle;
    let (materials, meshes) = rayon::join(
        || materials::load(&document, &plan, &buffers, loader, path, notes),
        || geometry::meshes(&document, &plan, &accessors, &skeletons, crease_angle, notes),
    );
    let (meshes, materials) = (meshes?, materials?);

    for (piece, mesh) in plan.pieces.iter().zip(&meshes) {
        let lacks_uvs = |map: &TextureMap| mesh.data().uv_set(map.second_uvs).is_empty();
        if let Some(index) = piece.material
            && materials[&index].maps().any(|(_, map)| lacks_uvs(map))
        {
            notes.add(format!("materials[{index}] has textures, but a mesh has no UVs for them"));
        }
    }

    // Without a material, the alpha of vertex colours means nothing.
    let opaque = Arc::new(Material { alpha_mode: AlphaMode::Opaque, ..Material::DEFAULT });
    let material_of = |piece: usize| match plan.pieces[piece].material {
        Some(index) => Some(Arc::clone(&materials[&index])),
        None => meshes[piece].has_alpha().then(|| Arc::clone(&opaque)),
    };
    let (mut parts, mut names) = (Vec::new(), PartNames::default());
    for placement in &plan.placements {
        let to_model = placement.skin.map_or(placement.to_model, |skin| skeletons[&skin].to_model);
        for instance in pose::instances(placement.instancing, &accessors)? {
            let name = names.next(if placement.name.is_empty() { "mesh" } else { placement.name });
            parts.extend(placement.pieces.clone().map(|piece| Part {
                name: Arc::clone(&name),
                material: material_of(piece),
                transform: to_model * instance,
                ..Part::new(Arc::clone(&meshes[piece]))
            }));
        }
    }
    let parts: Arc<[Part]> = parts.into();
    let cameras = cameras::all(&document, &hierarchy, &parts);
    let lights = lights::all(&document, &hierarchy).map_err(|fault| fault.in_file(path));
    Ok(Model { cameras, lights, shading: Shading::Pbr, ..Model::new(parts, DVec3::Y) })
}
