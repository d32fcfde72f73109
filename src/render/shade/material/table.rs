//! The bound materials of a frame: one for each material, not one for each instance.

use std::collections::HashMap;

use super::bound::BoundMaterial;
use crate::render::geometry::{Instance, Instances};

pub struct MaterialTable<'a> {
    pub materials: Vec<BoundMaterial<'a>>,
    /// For each instance in view, its index in `materials`.
    index_of: Vec<u32>,
}

impl<'a> MaterialTable<'a> {
    pub fn new(
        instances: &Instances<'a>,
        bind: impl Fn(&Instance<'a>) -> BoundMaterial<'a>,
    ) -> Self {
        let mut materials = Vec::new();
        let mut known = HashMap::new();
        let mut previous = None;
        let mut index_of = vec![0; instances.list.len()];
        for (instance, index) in
            instances.list.iter().zip(&mut index_of).filter(|(i, _)| !i.clusters.is_empty())
        {
            let Instance { mesh, material, shading, has_shadows, .. } = *instance;
            let key = (
                std::ptr::from_ref(material),
                shading,
                has_shadows,
                mesh.data().colors.is_empty(),
                mesh.has_alpha(),
                mesh.has_sprites(),
            );
            // Neighbours mostly share their material, and comparing is quicker than hashing.
            *index = match previous {
                Some((same, index)) if same == key => index,
                _ => *known.entry(key).or_insert_with(|| {
                    materials.push(bind(instance));
                    materials.len() as u32 - 1
                }),
            };
            previous = Some((key, *index));
        }
        Self { materials, index_of }
    }

    #[inline(always)]
    pub fn index_of(&self, instance: u32) -> usize {
        self.index_of[instance as usize] as usize
    }

    pub fn of(&self, instance: u32) -> &BoundMaterial<'a> {
        &self.materials[self.index_of(instance)]
    }
}
