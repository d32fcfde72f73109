//! What stays the same over a picture.

use super::light::{Lighting, NO_LIGHTS};
use super::material::{BoundMaterial, MaterialTable};
use crate::render::geometry::{Instance, Instances, Purpose, Solidity};
use crate::render::look::Look;
use crate::scene::Scene;

/// All that shading one picture needs to know.
pub struct Uniforms<'a> {
    pub instances: &'a Instances<'a>,
    pub(super) lighting: &'a Lighting<'a>,
    pub(super) table: MaterialTable<'a>,
}

impl<'a> Uniforms<'a> {
    pub fn for_color(
        scene: &Scene,
        look: &Look,
        lighting: &'a Lighting<'a>,
        instances: &'a Instances<'a>,
    ) -> Self {
        let (has_shadows, peak_light) = (lighting.has_shadows(), lighting.peak());
        let table = MaterialTable::new(instances, |instance| match instance.object {
            Some(_) => BoundMaterial::for_color(instance, scene, look, has_shadows, peak_light),
            None => BoundMaterial::for_ground(),
        });
        Self { instances, lighting, table }
    }

    pub fn for_normals(scene: &Scene, look: &Look, instances: &'a Instances<'a>) -> Self {
        let bind = |instance: &_| BoundMaterial::for_normals(instance, scene, look);
        Self { instances, lighting: &NO_LIGHTS, table: MaterialTable::new(instances, bind) }
    }

    /// With materials that have nothing but alpha, if this purpose has any holes to cut.
    pub fn for_alpha_test(instances: &'a Instances<'a>, purpose: Purpose) -> Option<Self> {
        let is_tested = |it: &Instance| purpose.treats(it.solidity) == Some(Solidity::Cut);
        let bind = |instance: &_| BoundMaterial::for_alpha_test(instance, is_tested(instance));
        instances.list.iter().any(is_tested).then(|| Self {
            instances,
            lighting: &NO_LIGHTS,
            table: MaterialTable::new(instances, bind),
        })
    }
}
