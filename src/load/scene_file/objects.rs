//! What an `[[objects]]` table means.

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::document::Place;
use super::materials::{Materials, has_maps};
use super::tables::ObjectTable;
use super::values::{Choice, Encoding};
use crate::load::model::stem;
use crate::load::options::Reading;
use crate::load::{LoadError, Loader, model_lights};
use crate::scene::{Light, Object, Part, Shape};

/// What objects share.
pub(super) struct Stock<'a> {
    loader: &'a mut Loader,
    materials: &'a Materials<'a>,
    /// The scene's, which models may add to.
    lights: &'a mut Option<Vec<Light>>,
}

impl<'a> Stock<'a> {
    pub fn new(
        loader: &'a mut Loader,
        materials: &'a Materials<'a>,
        lights: &'a mut Option<Vec<Light>>,
    ) -> Self {
        Self { loader, materials, lights }
    }

    /// `model` stands in if the table names neither a mesh nor a shape.
    pub fn object(
        &mut self,
        table: &ObjectTable,
        place: &Place,
        model: Option<&Path>,
    ) -> Result<Object, LoadError> {
        let key = place.key("material");
        let material = table.material.as_ref().map(|name| self.materials.get(name, &key));
        let (material, transform) = (material.transpose()?, transform(table, place)?);
        let parts = match (&table.mesh, table.shape, model) {
            (None, Some(Choice(shape)), _) => self.shape(shape, table, place)?,
            (None, None, None) => {
                let help = "add a line such as `mesh = \"model.obj\"` or `shape = \"sphere\"`";
                return Err(place.error("needs a `mesh` or a `shape`", Some(help)));
            }
            _ => self.mesh(table, place, model, transform)?,
        };
        let is_mapped = material.as_ref().is_some_and(|it| has_maps(it));
        if is_mapped && parts.iter().all(|part| part.mesh.data().uvs.is_empty()) {
            self.loader.warn(key.warning("has a map, but the mesh has no texture coordinates"));
        }
        let default = Object::from_parts(parts);
        let file = table.mesh.as_deref().map(|mesh| stem(Path::new(mesh)));
        let name = table.name.clone().or(file).or(table.shape.map(|it| it.0.name().to_owned()));
        Ok(Object {
            name: name.unwrap_or_default(),
            material,
            transform,
            shading: table.shading.map(|name| name.0),
            shadows: table.shadows.unwrap_or(default.shadows),
            ..default
        })
    }

    fn mesh(
        &mut self,
        table: &ObjectTable,
        place: &Place,
        model: Option<&Path>,
        to_world: DAffine3,
    ) -> Result<Arc<[Part]>, LoadError> {
        if let Some(key) = place.first_written(&["shape", "segments"]) {
            return Err(key.error("does not go with `mesh`", Some("remove one of the two")));
        }
        let (key, angle) = (place.key("mesh"), table.crease_angle);
        if let Some(shape) = Shape::ALL.iter().find(|it| table.mesh.as_deref() == Some(it.name())) {
            let help = format!("write `shape = \"{}\"`", shape.name());
            return Err(key.error("must name a model file", Some(&help)));
        }
        if !angle.is_none_or(|angle| (0.0..=180.0).contains(&angle)) {
            return Err(place.key("crease_angle").error("must be from 0 to 180 degrees", None));
        }
        let path = key.path().or(model.map(Path::to_owned)).unwrap_or_default();
        let loaded = self.loader.model_as(&path, reading(table));
        let loaded = loaded.map_err(|error| key.bad_file(error))?;
        if table.lights.unwrap_or(self.loader.options.model_lights) {
            model_lights::add(self.lights, &loaded, to_world, &path, self.loader)
                .map_err(|error| key.bad_file(error))?;
        }
        Ok(loaded.parts.clone())
    }

    fn shape(
        &mut self,
        shape: Shape,
        table: &ObjectTable,
        place: &Place,
    ) -> Result<Arc<[Part]>, LoadError> {
        if let Some(key) = place.first_written(&["crease_angle"]) {
            let help = "a shape has its own normals; for facets, write `shading = \"flat\"`";
            return Err(key.error("does not go with `shape`", Some(help)));
        }
        if table.lights == Some(true) {
            let help = "only a glTF model brings lights along";
            return Err(place.key("lights").error("does not go with `shape`", Some(help)));
        }
        let segments = table.segments.map_or(shape.default_segments(), |count| count.0);
        if let Some(parts) = self.loader.shapes.get(&(shape, segments)) {
            return Ok(parts.clone());
        }
        let mesh = shape.mesh(segments).map_err(|invalid| place.invalid(invalid))?;
        let parts: Arc<[Part]> = Arc::new([Part::new(mesh)]);
        self.loader.shapes.insert((shape, segments), parts.clone());
        Ok(parts)
    }
}

pub(super) fn reading(table: &ObjectTable) -> Reading {
    let linear_colors = table.vertex_colors.map(|it| matches!(it.0, Encoding::Linear));
    Reading { crease_angle: table.crease_angle, linear_colors }
}

fn transform(table: &ObjectTable, place: &Place) -> Result<DAffine3, LoadError> {
    // Checked here, because the finished matrix no longer tells which key was at fault.
    let finite = |key: &str, value: DVec3| match value.is_finite() {
        true => Ok(value),
        false => Err(place.key(key).error("must be finite", None)),
    };
    let scale = finite("scale", table.scale.map_or(DVec3::ONE, |scale| scale.0))?;
    let angles = finite("rotate", table.rotate.map_or(DVec3::ZERO, DVec3::from))?;
    let position = finite("position", table.position.map_or(DVec3::ZERO, DVec3::from))?;
    let [x, y, z] = angles.to_array().map(f64::to_radians);
    let rotation =
        DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
    Ok(DAffine3::from_mat3_translation(rotation * DMat3::from_diagonal(scale), position))
}
