//! Builds a loaded scene's mipmaps side by side. The renderer would build them one at a time.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::scene::Scene;
use crate::scene::pyramid::Content;

/// Leaves alpha to the renderer, which knows whether it counts.
pub(super) fn build(scene: &Scene) {
    let colors = Content::of_colors(scene.image.gamma);
    let mut wanted = HashMap::new();
    for object in &scene.objects {
        let parts = object.parts.iter();
        for material in parts.filter_map(|it| object.material.as_ref().or(it.material.as_ref())) {
            for (map, content) in [
                (&material.diffuse_map, colors),
                (&material.emissive_map, colors),
                (&material.specular_map, Content::Linear),
                (&material.shininess_map, Content::Linear),
                (&material.normal_map, Content::Linear),
            ] {
                if let Some(texture) = map.as_ref().map(|map| &map.texture) {
                    wanted.insert((Arc::as_ptr(texture), content as usize), (texture, content));
                }
            }
        }
    }
    let jobs: Vec<_> = wanted.into_values().collect();
    jobs.into_par_iter()
        .with_max_len(1)
        .for_each(|(texture, content)| _ = texture.pyramid(content));
}
