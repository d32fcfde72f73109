//! Builds what a loaded scene's shading will read, side by side: mipmaps, and tangents for normal
//! maps. The renderer would build them one at a time.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::scene::pyramid::Content;
use crate::scene::{Channel, Material, Scene, Shading, TextureMap};

/// Leaves opacity to the renderer, which knows whether it counts.
pub(super) fn build(scene: &Scene) {
    let (mut materials, mut meshes) = (HashMap::new(), HashMap::new());
    for object in &scene.objects {
        for part in object.parts.iter() {
            let material = object.material_of(part);
            let shading = object.shading.or(material.shading).unwrap_or(scene.shading);
            let is_pbr = shading == Shading::Pbr;
            materials.insert((std::ptr::from_ref(material), is_pbr), (material, is_pbr));
            for map in normal_maps(material, is_pbr).filter(|_| shading != Shading::Unlit) {
                let (mesh, set) = (&part.mesh, map.second_uvs);
                if mesh.triangle_count() > 0 && !mesh.data().uv_set(set).is_empty() {
                    meshes.insert((Arc::as_ptr(mesh), set), (mesh, set));
                }
            }
        }
    }
    let mut pyramids = HashMap::new();
    for (material, is_pbr) in materials.into_values() {
        for (TextureMap { texture, .. }, content) in readings(material, is_pbr, scene) {
            pyramids.insert((Arc::as_ptr(texture), content as usize), (texture, content));
        }
    }
    let meshes = Vec::from_iter(meshes.into_values()).into_par_iter().with_max_len(1);
    let pyramids = Vec::from_iter(pyramids.into_values()).into_par_iter().with_max_len(1);
    rayon::join(
        // Asking for one triangle's tangents generates them all.
        || meshes.for_each(|(mesh, second_uvs)| _ = mesh.tangents(0, second_uvs)),
        || pyramids.for_each(|(texture, content)| _ = texture.pyramid(content)),
    );
}

fn normal_maps(material: &Material, is_pbr: bool) -> impl Iterator<Item = &TextureMap> {
    let varnish = material.pbr.clearcoat_normal_map.iter().filter(move |_| is_pbr);
    material.normal_map.iter().chain(varnish.map(|(map, _)| map))
}

/// The maps that are sampled, each with what its bytes mean.
fn readings<'a>(
    material: &'a Material,
    is_pbr: bool,
    scene: &Scene,
) -> Vec<(&'a TextureMap, Content)> {
    let (pbr, of_colors) = (&material.pbr, Content::of_colors(scene.image.gamma));
    let mut readings =
        Vec::from_iter(normal_maps(material, is_pbr).map(|it| (it, Content::Linear)));
    let mut read = |maps: &[&'a Option<TextureMap>], content| {
        readings.extend(maps.iter().copied().flatten().map(|map| (map, content)));
    };
    if !is_pbr {
        read(&[&material.diffuse_map, &material.emissive_map], of_colors);
        read(&[&material.specular_map, &material.shininess_map], Content::Linear);
        return readings;
    }
    let base = pbr.base.as_ref().map_or(&material.diffuse_map, |(_, map)| map);
    read(&[base, &material.emissive_map, &pbr.specular_color_map, &pbr.sheen_map], of_colors);
    let channels = [
        &pbr.metallic_map,
        &pbr.roughness_map,
        if scene.occlusion { &None } else { &pbr.occlusion_map },
        &pbr.specular_map,
        &pbr.clearcoat_map,
        &pbr.clearcoat_roughness_map,
        &pbr.sheen_roughness_map,
        &pbr.transmission_map,
    ];
    readings.extend(channels.into_iter().flatten().map(|it| {
        (&it.map, if it.channel == Channel::Alpha { Content::Alpha } else { Content::Linear })
    }));
    readings
}
