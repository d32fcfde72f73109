//! What stays the same over a picture.

use super::light::Lighting;
use super::material::{BoundMaterial, MaterialTable};
use crate::render::geometry::{Instance, Instances, Purpose, Solidity};
use crate::render::look::Look;
use crate::scene::Scene;

/// All that shading one picture needs to know.
pub struct Uniforms<'a> {
    pub instances: &'a Instances<'a>,
    /// The first is the scene's own, and the last that of what is physically based.
    pub(super) lightings: &'a [Lighting<'a>],
    pub(super) table: MaterialTable<'a>,
    pub(super) shows_environment: bool,
}

impl<'a> Uniforms<'a> {
    pub fn for_color(
        scene: &Scene,
        look: &Look,
        lightings: &'a [Lighting<'a>],
        instances: &'a Instances<'a>,
    ) -> Self {
        let [own, last] = [0, lightings.len() - 1].map(|index| lightings[index].summary(index));
        let table = MaterialTable::new(instances, |instance| match instance.object {
            Some(_) => BoundMaterial::for_color(
                instance,
                scene,
                look,
                if instance.is_pbr { last } else { own },
            ),
            None => BoundMaterial::for_ground(last),
        });
        let shows_environment = scene.environment.as_ref().is_some_and(|it| it.visible);
        Self { instances, lightings, table, shows_environment }
    }

    fn unlit(
        instances: &'a Instances<'a>,
        bind: impl Fn(&Instance<'a>) -> BoundMaterial<'a>,
    ) -> Self {
        Self {
            instances,
            lightings: &[],
            table: MaterialTable::new(instances, bind),
            shows_environment: false,
        }
    }

    pub fn for_normals(scene: &Scene, look: &Look, instances: &'a Instances<'a>) -> Self {
        Self::unlit(instances, |instance| BoundMaterial::for_normals(instance, scene, look))
    }

    /// With materials that have nothing but alpha, if this purpose has any holes to cut.
    pub fn for_alpha_test(instances: &'a Instances<'a>, purpose: Purpose) -> Option<Self> {
        let is_tested = |it: &Instance| purpose.treats(it.solidity) == Some(Solidity::Cut);
        let bind = |instance: &_| BoundMaterial::for_alpha_test(instance, is_tested(instance));
        instances.list.iter().any(is_tested).then(|| Self::unlit(instances, bind))
    }
}
