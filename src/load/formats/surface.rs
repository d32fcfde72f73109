//! The last steps for a format that holds one surface and no hierarchy.

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::polygon;
use crate::load::limits::guard;
use crate::load::{LoadError, LoadErrorKind, Loader, Model, Warning};
use crate::scene::normals::{self, Smoothing};
use crate::scene::{Material, Mesh, MeshData, Part, Scene};

pub(super) const MAX_FILE_BYTES: u64 = 8 << 30;
pub(super) const MAX_CORNERS: usize = 1_000_000;

/// Triangles as they were read.
pub(super) struct Surface {
    pub meshes: Vec<MeshData>,
    /// The materials of the first meshes. The others get the default.
    pub materials: Vec<Option<Arc<Material>>>,
    /// The point that positions are measured from.
    pub origin: DVec3,
    /// Whether the triangulator simplified a face.
    pub has_approximated: bool,
}

impl Surface {
    pub fn plain(mesh: MeshData, origin: DVec3) -> Self {
        Self { meshes: vec![mesh], materials: Vec::new(), origin, has_approximated: false }
    }

    /// Generates missing normals, by `crease_angle` unless the options have their own.
    pub fn into_model(
        mut self,
        loader: &mut Loader,
        path: &Path,
        crease_angle: f32,
        up: DVec3,
    ) -> Result<Model, LoadError> {
        let count: usize = self.meshes.iter().map(|mesh| mesh.triangles.len()).sum();
        check_triangle_count(count as u64, path)?;
        let (what, each) =
            if count > 0 { ("triangles", "face") } else { ("points or lines", "point or line") };
        let count: usize = self.meshes.iter().map(MeshData::primitive_count).sum();
        let drawable: usize = self.meshes.iter().map(finite_primitives).sum();
        let broken = "a corner that is not a finite number";
        if count == 0 {
            return Err(LoadError::invalid(path, "has no faces"));
        } else if drawable == 0 {
            return Err(LoadError::invalid(path, format!("every {each} has {broken}")));
        } else if drawable < count {
            let cause = format!("leaving out {} of {count} {what} for {broken}", count - drawable);
            loader.warn(Warning::new(path, cause));
        }

        if self.has_approximated {
            loader.warn(polygon::approximation_warning(path));
        }

        let crease_angle = loader.options.crease_angle.unwrap_or(crease_angle);
        normals::fill_missing(&mut self.meshes, crease_angle, |_, _| Smoothing::ByAngle);
        let transform = DAffine3::from_translation(self.origin);
        self.materials.resize(self.meshes.len(), None);
        let pairs = self.meshes.into_iter().zip(self.materials);
        let parts = pairs.filter(|(data, _)| data.primitive_count() > 0).map(|(data, material)| {
            let mesh = Mesh::new(data).map_err(|error| LoadError::invalid(path, error))?;
            Ok(Part { material, transform, ..Part::new(mesh) })
        });
        Ok(Model::new(parts.collect::<Result<_, _>>()?, up))
    }
}

fn finite_primitives(mesh: &MeshData) -> usize {
    let is_finite = |&vertex: &u32| mesh.positions[vertex as usize].is_finite();
    (0..mesh.primitive_count()).filter(|&index| mesh.primitive(index).iter().all(is_finite)).count()
}

/// A point or a line takes about as much as a triangle, and has the same limit.
pub(super) fn check_triangle_count(count: u64, path: &Path) -> Result<(), LoadError> {
    if count <= Scene::MAX_TRIANGLES {
        return guard::afford(count * guard::BYTES_PER_TRIANGLE, path);
    }
    let cause = format!("has {count} triangles; the limit is {}", Scene::MAX_TRIANGLES);
    Err(LoadError::new(LoadErrorKind::TooLarge, path, cause))
}

/// The point to measure positions from, so that they keep their detail in `f32`: one among the
/// `count` corners if they are far from the origin for their spread, and else the origin.
pub(super) fn local_origin<C>(
    corners: impl Iterator<Item = C>,
    count: usize,
    position: impl Fn(C) -> DVec3,
) -> DVec3 {
    const SAMPLES: usize = 64;
    /// A model that is this many times its own size from the origin would lose four bits.
    const FAR: f64 = 16.0;
    // A step that is prime to 6 visits each corner of triangles and quads in turn.
    let step = count / (6 * SAMPLES) * 6 + 1;
    let samples: Vec<_> = corners.step_by(step).map(position).filter(|p| p.is_finite()).collect();
    // Medians, so that a few stray vertices have no say.
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or_default()
    };
    let on_axis = |axis: usize| median(samples.iter().map(|corner| corner[axis]).collect());
    let middle = DVec3::from([0, 1, 2].map(on_axis));
    let spread = median(samples.iter().map(|corner| corner.distance(middle)).collect());
    if middle.length() > FAR * spread { middle } else { DVec3::ZERO }
}
