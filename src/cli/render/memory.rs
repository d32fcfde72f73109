//! Estimates of the bytes that a job takes, on the high side.

use std::collections::HashSet;
use std::path::Path;
use std::ptr;

use halfway::scene::Scene;

pub const MEGABYTE: u64 = 1_000_000;
/// Stands in for the files that an input names, which are not known before it is loaded.
const LEAST_LOAD: u64 = 64 * MEGABYTE;
const PER_FILE_BYTE: u64 = 6;
/// Vertices, indices, clusters and tangents.
const PER_STORED_TRIANGLE: u64 = 200;
/// Four bytes, and as many again and a third for the mipmaps.
const PER_TEXEL: u64 = 10;
/// What binning keeps of each instance of a triangle.
const PER_DRAWN_TRIANGLE: u64 = 16;
/// Tiles, and strips on their way to the file.
const WORKING_MEMORY: u64 = 16 * MEGABYTE;
const PER_PIXEL: u64 = 4;
/// Three floats.
const PER_ENVIRONMENT_PIXEL: u64 = 12;
/// The copies of an environment that are blurred for each roughness.
const PREPARED_ENVIRONMENT: u64 = 16 * MEGABYTE;
/// The depth maps of 64 directions, and the shadow maps of three suns.
const OCCLUSION_TEXELS: u64 = 64 * 512 * 512 + 3 * 2048 * 2048;

/// To load `input`, judged without opening it.
pub fn to_load(input: &Path) -> u64 {
    let size = input.metadata().map_or(0, |file| file.len());
    size.saturating_mul(PER_FILE_BYTE).max(LEAST_LOAD)
}

/// To keep the meshes, textures and environment of `scene`.
pub fn to_hold(scene: &Scene) -> u64 {
    let (mut meshes, mut textures, mut bytes) = (HashSet::new(), HashSet::new(), 0);
    for object in &scene.objects {
        for part in object.parts.iter() {
            bytes += size_of_val(object) as u64;
            if meshes.insert(ptr::from_ref(&*part.mesh)) {
                bytes += PER_STORED_TRIANGLE
                    * (part.mesh.triangle_count()
                        + part.mesh.data().points.len() / 2
                        + part.mesh.data().lines.len()) as u64;
            }
            let material = object.material_of(part);
            for texture in material.maps().chain(material.pbr.maps()).map(|(_, map)| &*map.texture)
            {
                if textures.insert(ptr::from_ref(texture)) {
                    bytes += PER_TEXEL * u64::from(texture.width()) * u64::from(texture.height());
                }
            }
        }
    }
    let environment = scene.environment.as_ref().map_or(0, |it| {
        PREPARED_ENVIRONMENT + PER_ENVIRONMENT_PIXEL * it.map.pixels().len() as u64
    });
    bytes + environment
}

/// To draw and save one frame of `scene`, or one of its passes.
pub fn to_draw(scene: &Scene) -> u64 {
    let pixels = u64::from(scene.image.width) * u64::from(scene.image.height);
    let lights = scene.lights.iter().flatten();
    let has_shadows = scene.shadows || scene.ground;
    let implied = if scene.lights.is_none() { scene.rig.shadows } else { Default::default() };
    // With no lights, shadows may come from an environment, if only from the studio of `pbr`.
    let is_occluded = scene.occlusion || (has_shadows && lights.clone().next().is_none());
    let maps = lights.filter_map(|light| light.shadows).chain(has_shadows.then_some(implied));
    // As if each were a point light, with six maps.
    let texels: u64 = maps.map(|shadows| 6 * u64::from(shadows.resolution).pow(2)).sum();
    let texels = texels + if is_occluded { OCCLUSION_TEXELS } else { 0 };
    WORKING_MEMORY + PER_PIXEL * (pixels + texels) + PER_DRAWN_TRIANGLE * scene.triangle_count()
}
