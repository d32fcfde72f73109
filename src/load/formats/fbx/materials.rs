//! FBX's Lambert and Phong materials, and its exporters' physical ones, as the renderer's.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use ufbx::{MaterialMap, Mesh, Node, ShaderType, UvSet};

use super::textures::{Textures, file_texture};
use crate::load::error::printable;
use crate::load::{LoadError, Loader};
use crate::scene::{Channel, ChannelMap, Color, Material, TextureMap};

/// Keeps every product of a colour and its factor finite.
const LARGEST_VALUE: f32 = 1e6;
const MAX_EXPONENT: f32 = 256.0;

pub struct Materials<'a> {
    textures: Textures<'a>,
    /// By the material's id and the address of the second UV set's name, which ufbx stores once.
    made: HashMap<(u32, Option<usize>), Arc<Material>>,
}

/// The properties whose textures are read, in the order that [`Materials::convert`] takes them.
fn textured_properties(source: &ufbx::Material) -> [&MaterialMap; 7] {
    let ufbx::Material { fbx, pbr, .. } = source;
    [
        &[&pbr.base_color, &fbx.diffuse_color][..],
        &[&fbx.specular_color, &fbx.specular_factor],
        &[&pbr.emission_color, &fbx.emission_color],
        &[&pbr.normal_map, &fbx.normal_map],
        &[&pbr.opacity, &fbx.transparency_color, &fbx.transparency_factor],
        &[&pbr.metalness],
        &[&pbr.roughness],
    ]
    .map(|choices| *choices.iter().find(|it| file_texture(it).is_some()).unwrap_or(&choices[0]))
}

/// The set of UVs, other than the first, that the textures on these nodes ask for.
pub fn second_uv_set<'a>(
    mesh: &'a Mesh,
    nodes: impl Iterator<Item = &'a Node>,
) -> Option<&'a UvSet> {
    let (first, others) = mesh.uv_sets.split_first().filter(|(_, others)| !others.is_empty())?;
    let others = others.iter().filter(|set| *set.name != *first.name);
    let by_name: HashMap<_, _> = others.map(|set| (&*set.name, set)).collect();
    let properties = nodes.flat_map(|node| &node.materials).flat_map(textured_properties);
    properties.filter_map(file_texture).find_map(|texture| by_name.get(&*texture.uv_set).copied())
}

impl<'a> Materials<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { textures: Textures::new(path), made: HashMap::new() }
    }

    pub fn get(
        &mut self,
        source: &ufbx::Material,
        second_uvs: Option<&UvSet>,
        loader: &mut Loader,
    ) -> Result<Arc<Material>, LoadError> {
        let second_uvs = second_uvs.map(|set| &*set.name);
        let key = (source.element.typed_id, second_uvs.map(|name| name.as_ptr().addr()));
        if let Some(known) = self.made.get(&key) {
            return Ok(Arc::clone(known));
        }
        let material = Arc::new(self.convert(source, second_uvs, loader)?);
        Ok(Arc::clone(self.made.entry(key).or_insert(material)))
    }

    fn convert(
        &mut self,
        source: &ufbx::Material,
        second_uvs: Option<&str>,
        loader: &mut Loader,
    ) -> Result<Material, LoadError> {
        let ufbx::Material { fbx, pbr, .. } = source;
        let [diffuse, specular, emissive, normal, mask, metallic, roughness] =
            textured_properties(source);
        let mut map = |property| self.textures.map(property, second_uvs, loader);
        let (diffuse_map, specular_map) = (map(diffuse)?, map(specular)?);
        let (emissive_map, normal_map, mask) = (map(emissive)?, map(normal)?, map(mask)?);
        let finish_maps =
            if is_physical(source) { Some((map(metallic)?, map(roughness)?)) } else { None };
        // A texture takes the place of its property's colour, but not of the factor.
        let tint = |own: &MaterialMap, factor: &MaterialMap, map: &Option<TextureMap>| {
            let color = if map.is_some() { Some(Color::ONE) } else { color(own) };
            color.map(|color| color * amount(factor).unwrap_or(1.0))
        };
        let is_diffuse = |mask: &TextureMap| {
            diffuse_map.as_ref().is_some_and(|map| Arc::ptr_eq(&map.texture, &mask.texture))
        };
        let mut material = Material {
            name: printable(&source.element.name),
            diffuse: tint(&pbr.base_color, &pbr.base_factor, &diffuse_map),
            specular: tint(&fbx.specular_color, &fbx.specular_factor, &specular_map)
                .filter(|_| source.shader_type != ShaderType::FbxLambert)
                .unwrap_or_default(),
            emissive: tint(&pbr.emission_color, &pbr.emission_factor, &emissive_map)
                .unwrap_or_default(),
            // An exponent near 0 would wash the whole surface in its highlight.
            shininess: amount(&fbx.specular_exponent).map_or(20.0, |it| it.max(2.0)),
            opacity: if mask.is_some() { 1.0 } else { opacity(source) },
            opacity_map: mask.filter(|it| !is_diffuse(it)).map(|it| self.textures.mask(it)),
            normal_map,
            diffuse_map,
            specular_map,
            emissive_map,
            ..Material::default()
        };
        if let Some((metallic_map, roughness_map)) = finish_maps {
            finish(&mut material, source, metallic_map, roughness_map);
        }
        Ok(material)
    }
}

fn is_physical(source: &ufbx::Material) -> bool {
    source.features.pbr.enabled || source.shader_type == ShaderType::BlenderPhong
}

/// Sets metalness and roughness, and a highlight that resembles them under the other models.
fn finish(
    material: &mut Material,
    source: &ufbx::Material,
    metallic_map: Option<TextureMap>,
    roughness_map: Option<TextureMap>,
) {
    let share = |own, map: &Option<_>| amount(own).filter(|_| map.is_none()).map(|it| it.min(1.0));
    let pbr = &mut material.pbr;
    pbr.metallic = share(&source.pbr.metalness, &metallic_map);
    pbr.roughness = share(&source.pbr.roughness, &roughness_map);
    pbr.metallic_map = metallic_map.map(|map| ChannelMap::new(map, Channel::Red));
    pbr.roughness_map = roughness_map.map(|map| ChannelMap::new(map, Channel::Red));

    let roughness = pbr.roughness.unwrap_or(0.5);
    material.shininess = (2.0 / roughness.powi(4) - 2.0).clamp(2.0, MAX_EXPONENT);
    material.tint_specular = pbr.metallic.is_some_and(|metallic| metallic > 0.5);
    let strength = if material.tint_specular { 1.0 } else { 0.5 * (1.0 - roughness).powi(2) };
    material.specular = Color::splat(strength);
}

/// Exporters disagree on the two transparency properties, so their own summary goes first.
fn opacity(source: &ufbx::Material) -> f32 {
    let ufbx::Material { fbx, pbr, element, .. } = source;
    let mean = |color: Color| color.element_sum() / 3.0;
    let summary = element.props.find_prop("Opacity").map(|it| bounded(it.value_vec4.x));
    let physical = color(&pbr.opacity).map(mean).filter(|_| source.features.opacity.enabled);
    let classic = || {
        let factor = amount(&fbx.transparency_factor).unwrap_or(0.0);
        let unstated = if factor < 1.0 { 1.0 } else { 0.0 };
        1.0 - factor * color(&fbx.transparency_color).map_or(unstated, mean)
    };
    physical.or(summary).unwrap_or_else(classic).clamp(0.0, 1.0)
}

fn bounded(value: f64) -> f32 {
    if value > 0.0 { (value as f32).min(LARGEST_VALUE) } else { 0.0 }
}

fn amount(property: &MaterialMap) -> Option<f32> {
    property.has_value.then(|| bounded(property.value_vec4.x))
}

fn color(property: &MaterialMap) -> Option<Color> {
    let ufbx::Vec4 { x, y, z, .. } = property.value_vec4;
    let channels = if property.value_components == 1 { [x; 3] } else { [x, y, z] };
    property.has_value.then(|| channels.map(bounded).into())
}
