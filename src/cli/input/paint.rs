//! `--color`: a colour for whatever has none.

use std::collections::HashMap;
use std::sync::Arc;

use halfway::scene::{Color, Material, Object, Part, Scene};

/// Paints each part that has no diffuse colour, diffuse map or vertex colours.
pub fn fill_in(scene: &mut Scene, color: Color) {
    // By the address of the original, so that shared materials stay shared.
    let mut painted: HashMap<*const Material, Arc<Material>> = HashMap::new();
    let originals = scene.objects.clone();
    for (object, original) in scene.objects.iter_mut().zip(&originals) {
        if !original.parts.iter().any(|part| is_bare(original, part)) {
            continue;
        }
        let paint = |part: &Part| {
            let (mut new, material) = (part.clone(), original.material_of(part));
            new.material = if is_bare(original, part) {
                let entry = painted.entry(material).or_insert_with(|| {
                    let mut material = material.clone();
                    material.diffuse = Some(color);
                    Arc::new(material)
                });
                Some(Arc::clone(entry))
            } else {
                original.material.clone().or(new.material)
            };
            new
        };
        (object.parts, object.material) = (original.parts.iter().map(paint).collect(), None);
    }
}

fn is_bare(object: &Object, part: &Part) -> bool {
    let Material { diffuse, diffuse_map, pbr, .. } = object.material_of(part);
    diffuse.is_none()
        && diffuse_map.is_none()
        && pbr.base.is_none()
        && part.mesh.data().colors.is_empty()
}
