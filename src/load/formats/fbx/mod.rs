//! FBX, binary and ASCII: ufbx reads the file, [`nodes`] finds what is shown where, [`meshes`]
//! makes triangles, and [`materials`] dresses them with [`textures`].

mod materials;
mod meshes;
mod nodes;
mod textures;

use std::collections::BTreeMap;
use std::path::Path;

use ufbx::{AllocatorOpts, ErrorType, FileFormat, LoadOpts, SceneRoot, WarningType};

use super::assembly;
use super::surface::{self, MAX_FILE_BYTES};
use crate::load::limits::guard;
use crate::load::model::PartNames;
use crate::load::{LoadError, LoadErrorKind, Loader, Model, Warning};
use crate::scene::Part;
use crate::scene::normals::DEFAULT_CREASE_ANGLE;
use materials::Materials;
use nodes::Instance;

const MAX_DEPTH: u32 = 1024;
/// ufbx may take this much for any file, and [`MAX_RATIO`] times the file's size on top.
const FREE_BYTES: u64 = 256 << 20;
const MAX_RATIO: u64 = 100;
const MAX_MEMORY_BYTES: u64 = 16 << 30;

pub(super) fn load(loader: &mut Loader, path: &Path) -> Result<Model, LoadError> {
    let scene = parse(&loader.files.open(path, MAX_FILE_BYTES)?.read_all(path)?, path)?;
    if scene.metadata.warnings.iter().any(|it| it.type_ == WarningType::IndexClamped) {
        loader.warn(Warning::new(path, "has indices out of range; some faces may be misshapen"));
    }
    let (up, to_right_handed) = nodes::axes(&scene);
    let mut by_mesh = BTreeMap::<u32, Vec<Instance>>::new();
    for instance in nodes::instances(&scene) {
        by_mesh.entry(instance.mesh.element.typed_id).or_default().push(instance);
    }
    check_size(&by_mesh, path)?;

    let (mut materials, mut parts) = (Materials::new(path), Vec::new());
    let mut names = PartNames::default();
    for instances in by_mesh.values() {
        let mesh = instances[0].mesh;
        let second_uvs = materials::second_uv_set(mesh, instances.iter().map(|it| it.node));
        let (surface, slots) = meshes::split(mesh, second_uvs, loader.options.gamma, path)?;
        let shared = surface.into_model(loader, path, DEFAULT_CREASE_ANGLE, up)?.parts;
        for instance in instances {
            let name = names.next(&instance.node.element.name);
            for (part, &slot) in shared.iter().zip(&slots) {
                let source = instance.node.materials.get(slot).or(mesh.materials.get(slot));
                let material =
                    source.map(|it| materials.get(it, second_uvs, loader)).transpose()?;
                let part = assembly::place(part, to_right_handed * instance.transform, path)?;
                parts.push(Part { name: name.clone(), material, ..part });
            }
        }
    }
    if parts.is_empty() {
        return Err(LoadError::invalid(path, "has no faces that are visible"));
    }
    Ok(Model::new(parts.into(), up))
}

fn check_size(by_mesh: &BTreeMap<u32, Vec<Instance>>, path: &Path) -> Result<(), LoadError> {
    let (mut parts, mut drawn, mut stored) = (0u64, 0u64, 0);
    for instances in by_mesh.values() {
        let (mesh, count) = (instances[0].mesh, instances.len() as u64);
        let slots = mesh.material_parts.iter().filter(|part| part.num_triangles > 0).count();
        parts = parts.saturating_add(count * slots.max(1) as u64);
        drawn = drawn.saturating_add(count * mesh.num_triangles as u64);
        stored += mesh.num_triangles as u64;
    }
    assembly::check_size(parts, drawn, path)?;
    surface::check_triangle_count(stored, path)
}

fn parse(bytes: &[u8], path: &Path) -> Result<SceneRoot, LoadError> {
    let limit = (FREE_BYTES + MAX_RATIO * bytes.len() as u64).min(MAX_MEMORY_BYTES);
    let allocator = || AllocatorOpts {
        memory_limit: usize::try_from(limit).unwrap_or(usize::MAX),
        ..AllocatorOpts::default()
    };
    let options = LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        node_depth_limit: MAX_DEPTH,
        file_format: FileFormat::Fbx,
        // Every other file is opened through the loader, which holds it to the root folder.
        load_external_files: false,
        ignore_animation: true,
        evaluate_skinning: true,
        use_blender_pbr_material: true,
        ..LoadOpts::default()
    };
    let read = || ufbx::load_memory(bytes, options).map_err(|error| explain(&error, limit, path));
    guard::unless_it_panics(read).unwrap_or_else(|| Err(LoadError::invalid(path, "is damaged")))
}

fn explain(error: &ufbx::Error, memory_limit: u64, path: &Path) -> LoadError {
    use LoadErrorKind::{Invalid, TooLarge, Unsupported};
    let (kind, cause) = match error.type_ {
        ErrorType::MemoryLimit | ErrorType::AllocationLimit => {
            (TooLarge, format!("unpacks to more than {} MiB, its limit", memory_limit >> 20))
        }
        ErrorType::OutOfMemory => (TooLarge, "needs more memory than is free".into()),
        ErrorType::NodeDepthLimit => (TooLarge, format!("nests nodes more than {MAX_DEPTH} deep")),
        ErrorType::UnsupportedVersion => (Unsupported, "is in an unknown version of FBX".into()),
        ErrorType::TruncatedFile => (Invalid, "is cut short".into()),
        _ => (Invalid, format!("is damaged, or is not FBX: {}", error.description)),
    };
    LoadError::new(kind, path, cause)
}
