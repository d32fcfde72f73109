//! A material with its defaults filled in and its maps ready to sample.

use halfway::glam::DVec3;
use halfway::scene::{Gamma, Material, Object, Part, Scene, Shading, TextureMap};

use super::camera::Camera;
use super::pbr::Brdf;
use super::texture::Sampler;

/// What the triangles of one mesh of one object have in common.
pub struct Surface<'a> {
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub material: &'a Material,
    pub shading: Shading,
    /// Whether it casts and receives them.
    pub has_shadows: bool,
    pub brdf: Brdf<'a>,
    pub diffuse: DVec3,
    pub diffuse_map: Option<Sampler<'a>>,
    pub specular_map: Option<Sampler<'a>>,
    pub emissive_map: Option<Sampler<'a>>,
    pub shininess_map: Option<Sampler<'a>>,
    pub normal_map: Option<Sampler<'a>>,
    pub opacity_map: Option<Sampler<'a>>,
}

impl<'a> Surface<'a> {
    pub fn new(scene: &'a Scene, camera: &'a Camera, object: &'a Object, part: &'a Part) -> Self {
        let material = object.material_of(part);
        let is_painted = material.diffuse_map.is_some() || !part.mesh.data().colors.is_empty();
        let default_diffuse = DVec3::splat(if is_painted { 1.0 } else { 0.8 });
        let sampler =
            |map: &'a Option<TextureMap>, gamma| map.as_ref().map(|map| Sampler::new(map, gamma));
        assert!(
            material.normal_map.is_none() || !part.mesh.data().tangents.is_empty(),
            "the reference does not generate tangents"
        );
        Self {
            scene,
            camera,
            material,
            shading: object.shading.or(material.shading).unwrap_or(scene.shading),
            has_shadows: object.shadows,
            brdf: Brdf::new(material),
            diffuse: material.diffuse.map_or(default_diffuse, |color| color.as_dvec3()),
            diffuse_map: sampler(&material.diffuse_map, scene.image.gamma),
            specular_map: sampler(&material.specular_map, Gamma::None),
            emissive_map: sampler(&material.emissive_map, scene.image.gamma),
            shininess_map: sampler(&material.shininess_map, Gamma::None),
            normal_map: sampler(&material.normal_map, Gamma::None),
            opacity_map: sampler(&material.opacity_map, Gamma::None),
        }
    }

    /// The maps that multiply alpha.
    pub fn alpha_maps(&self) -> impl Iterator<Item = &Sampler<'a>> {
        let maps = self.diffuse_map.iter().chain(&self.opacity_map);
        maps.filter(|map| map.alpha.low < 1.0)
    }
}
