//! Meshes placed in the world.

use std::sync::Arc;

use glam::DAffine3;

use super::invalid::require;
use super::{InvalidScene, Material, Mesh, Shading};

/// One mesh of a model, with its material and its place in the model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// Parts of one object that have the same name, and not an empty one, share an id.
    pub name: Arc<str>,
    /// The triangles.
    pub mesh: Arc<Mesh>,
    /// `None` is the default material.
    pub material: Option<Arc<Material>>,
    /// From the mesh's space to the model's.
    pub transform: DAffine3,
}

impl Part {
    /// A mesh where it is, with the default material.
    pub fn new(mesh: impl Into<Arc<Mesh>>) -> Self {
        Self {
            name: Arc::default(),
            mesh: mesh.into(),
            material: None,
            transform: DAffine3::IDENTITY,
        }
    }
}

/// A model placed in the world. Cloning it shares the meshes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// What its id stands for; may be empty.
    pub name: String,
    /// The model's meshes, in drawing order.
    pub parts: Arc<[Part]>,
    /// Replaces the material of every part.
    pub material: Option<Arc<Material>>,
    /// From the model's space to the world. A mirroring transform keeps the front the front.
    pub transform: DAffine3,
    /// Overrides the scene's and the materials' shading model.
    pub shading: Option<Shading>,
    /// If false, the object neither casts nor receives shadows: for a sky, or a lamp around a light.
    pub shadows: bool,
}

impl Object {
    /// An object of one mesh, at the origin.
    pub fn new(mesh: impl Into<Arc<Mesh>>) -> Self {
        Self::from_parts([Part::new(mesh)])
    }

    /// An object of several meshes, at the origin.
    pub fn from_parts(parts: impl Into<Arc<[Part]>>) -> Self {
        Self {
            name: String::new(),
            parts: parts.into(),
            material: None,
            transform: DAffine3::IDENTITY,
            shading: None,
            shadows: true,
        }
    }

    /// The same object with this material on every part.
    #[must_use]
    pub fn with_material(self, material: impl Into<Arc<Material>>) -> Self {
        Self { material: Some(material.into()), ..self }
    }

    /// The material that `part` of this object is drawn with.
    pub fn material_of<'a>(&'a self, part: &'a Part) -> &'a Material {
        static DEFAULT: Material = Material::DEFAULT;
        self.material.as_deref().or(part.material.as_deref()).unwrap_or(&DEFAULT)
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidScene> {
        for part in self.parts.iter() {
            require!((self.transform * part.transform).is_finite(), "transform", "must be finite");
            self.material_of(part).validate().map_err(|e| e.within("material"))?;
        }
        Ok(())
    }
}
