//! The paints of a frame: one for each material, not one for each instance.

use std::collections::HashMap;

use super::lighting::{Lighting, NO_LIGHTS};
use super::paint::Paint;
use crate::render::Look;
use crate::render::geometry::{Instance, Instances};
use crate::scene::{ImageSettings, Scene};

/// All that shading one picture needs to know.
pub struct Palette<'a> {
    pub image: ImageSettings,
    pub instances: &'a Instances<'a>,
    pub lighting: &'a Lighting<'a>,
    pub paints: Vec<Paint<'a>>,
    /// For each instance in view, its index in `paints`.
    pub paint_of: Vec<u32>,
}

impl<'a> Palette<'a> {
    pub fn colors(
        scene: &Scene,
        look: &Look,
        lighting: &'a Lighting<'a>,
        instances: &'a Instances<'a>,
    ) -> Self {
        Self::new(scene.image, lighting, instances, |instance| match instance.object {
            Some(_) => Paint::color(instance, scene, look, lighting.has_shadows),
            None => Paint::ground(),
        })
    }

    pub fn normals(
        scene: &Scene,
        look: &Look,
        image: ImageSettings,
        instances: &'a Instances<'a>,
    ) -> Self {
        Self::new(image, &NO_LIGHTS, instances, |instance| Paint::normal(instance, scene, look))
    }

    /// Paints that have nothing but alpha, if any instance has holes to cut.
    pub fn stencils(scene: &Scene, instances: &'a Instances<'a>) -> Option<Self> {
        instances.has_cut.then(|| Self::new(scene.image, &NO_LIGHTS, instances, Paint::stencil))
    }

    fn new(
        image: ImageSettings,
        lighting: &'a Lighting<'a>,
        instances: &'a Instances<'a>,
        paint: impl Fn(&Instance<'a>) -> Paint<'a>,
    ) -> Self {
        let mut paints = Vec::new();
        let mut known = HashMap::new();
        let mut previous = None;
        let mut paint_of = vec![0; instances.list.len()];
        for (instance, index) in
            instances.list.iter().zip(&mut paint_of).filter(|(i, _)| !i.clusters.is_empty())
        {
            let Instance { mesh, material, shading, has_shadows, .. } = *instance;
            let key = (
                std::ptr::from_ref(material),
                shading,
                has_shadows,
                mesh.data().colors.is_empty(),
                mesh.has_alpha(),
            );
            // Neighbours mostly share their paint, and comparing is quicker than hashing.
            *index = match previous {
                Some((same, index)) if same == key => index,
                _ => *known.entry(key).or_insert_with(|| {
                    paints.push(paint(instance));
                    paints.len() as u32 - 1
                }),
            };
            previous = Some((key, *index));
        }
        Self { image, instances, lighting, paints, paint_of }
    }
}
