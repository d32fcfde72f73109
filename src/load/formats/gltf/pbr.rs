//! What a material says to physically based shading, with its textures as they are.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::fault::Result;
use super::finish::Finish;
use super::schema::{self, TextureUse};
use super::textures::{Textures, uv_set};
use crate::load::limits::allowance::Allowance;
use crate::scene::{Channel, ChannelMap, Color, Pbr, Texture, TextureMap};

/// Keeps an index of refraction or a specular colour finite. The specification sets no bound.
const LARGEST_FACTOR: f32 = 1e6;

/// The textures that no other shading model reads.
pub fn uses(source: &schema::Material) -> impl Iterator<Item = &TextureUse> {
    let schema::MaterialExtensions { specular, clearcoat, sheen, transmission, unlit, .. } =
        &source.extensions;
    let uses = [
        &source.occlusion_texture,
        &specular.specular_texture,
        &specular.specular_color_texture,
        &clearcoat.clearcoat_texture,
        &clearcoat.clearcoat_roughness_texture,
        &clearcoat.clearcoat_normal_texture,
        &sheen.sheen_color_texture,
        &sheen.sheen_roughness_texture,
        &transmission.transmission_texture,
    ];
    uses.into_iter().flatten().filter(|_| unlit.is_none())
}

/// Occlusion and the extensions. A map on a set of UVs other than 0 and `second_uv_set` is left out.
pub fn layers(source: &schema::Material, second_uv_set: Option<usize>, textures: &Textures) -> Pbr {
    let schema::MaterialExtensions { specular, clearcoat, sheen, transmission, ior, unlit, .. } =
        &source.extensions;
    if unlit.is_some() {
        return Pbr::default();
    }
    let has_uvs = |used: &&TextureUse| uv_set(used) == 0 || Some(uv_set(used)) == second_uv_set;
    let map = |used: &Option<TextureUse>| textures.map(used.as_ref().filter(has_uvs));
    let channel = |used, channel| map(used).map(|map| ChannelMap::new(map, channel));
    // Without its map, a layer's factor would cover the whole surface.
    let presence = |used: &Option<_>| if used.is_some() && map(used).is_none() { 0.0 } else { 1.0 };
    let share = |factor: f32| factor.clamp(0.0, 1.0);
    let color = |components: &[f32], default: f32, most: f32| {
        Color::from_array([0, 1, 2].map(|i| components.get(i).unwrap_or(&default).clamp(0.0, most)))
    };
    let strength = source.occlusion_texture.as_ref().and_then(|used| used.strength);
    let slopes = clearcoat.clearcoat_normal_texture.as_ref().and_then(|used| used.scale);
    let slopes = slopes.filter(|scale| scale.is_finite()).unwrap_or(1.0);
    Pbr {
        occlusion_map: channel(&source.occlusion_texture, Channel::Red),
        occlusion_strength: strength.map_or(1.0, share),
        ior: match ior.ior {
            None => Pbr::default().ior,
            Some(0.0) => 0.0,
            Some(ior) => ior.clamp(1.0, LARGEST_FACTOR),
        },
        specular: specular.specular_factor.map_or(1.0, share),
        specular_map: channel(&specular.specular_texture, Channel::Alpha),
        specular_color: color(&specular.specular_color_factor, 1.0, LARGEST_FACTOR),
        specular_color_map: map(&specular.specular_color_texture),
        clearcoat: share(clearcoat.clearcoat_factor) * presence(&clearcoat.clearcoat_texture),
        clearcoat_map: channel(&clearcoat.clearcoat_texture, Channel::Red),
        clearcoat_roughness: share(clearcoat.clearcoat_roughness_factor),
        clearcoat_roughness_map: channel(&clearcoat.clearcoat_roughness_texture, Channel::Green),
        clearcoat_normal_map: map(&clearcoat.clearcoat_normal_texture).map(|map| (map, slopes)),
        sheen: color(&sheen.sheen_color_factor, 0.0, 1.0) * presence(&sheen.sheen_color_texture),
        sheen_map: map(&sheen.sheen_color_texture),
        sheen_roughness: share(sheen.sheen_roughness_factor),
        sheen_roughness_map: channel(&sheen.sheen_roughness_texture, Channel::Alpha),
        transmission: share(transmission.transmission_factor)
            * presence(&transmission.transmission_texture),
        transmission_map: channel(&transmission.transmission_texture, Channel::Red),
        ..Pbr::default()
    }
}

/// Fills in metalness and roughness, and shares the maps that it derives.
pub struct Finisher<'a> {
    texels: &'a Allowance,
    /// By the address of the glossiness texture and the bits of its factor.
    roughness_textures: HashMap<(usize, u32), Arc<Texture>>,
}

impl<'a> Finisher<'a> {
    pub fn new(texels: &'a Allowance) -> Self {
        Self { texels, roughness_textures: HashMap::new() }
    }

    pub fn apply(&mut self, pbr: &mut Pbr, finish: Finish, map: Option<&TextureMap>) -> Result<()> {
        match finish {
            Finish::MetallicRoughness { metallic, roughness } => {
                (pbr.metallic, pbr.roughness) = (Some(metallic), Some(roughness));
                pbr.metallic_map = map.map(|map| ChannelMap::new(map.clone(), Channel::Blue));
                pbr.roughness_map = map.map(|map| ChannelMap::new(map.clone(), Channel::Green));
            }
            Finish::SpecularGlossiness { specular, glossiness } => {
                // An index of 0 makes the specular colour the reflectance itself.
                (pbr.metallic, pbr.ior) = (Some(0.0), 0.0);
                (pbr.specular_color, pbr.specular_color_map) = (specular, map.cloned());
                pbr.roughness = Some(if map.is_some() { 1.0 } else { 1.0 - glossiness });
                if let Some(map) = map {
                    let texture = self.roughness_texture(&map.texture, glossiness)?;
                    let map = TextureMap { texture, ..*map };
                    pbr.roughness_map = Some(ChannelMap::new(map, Channel::Green));
                }
            }
        }
        Ok(())
    }

    /// In greys, one minus the glossiness in the alpha of `source`.
    fn roughness_texture(&mut self, source: &Arc<Texture>, factor: f32) -> Result<Arc<Texture>> {
        let key = (Arc::as_ptr(source).addr(), factor.to_bits());
        let vacant = match self.roughness_textures.entry(key) {
            Entry::Occupied(known) => return Ok(Arc::clone(known.get())),
            Entry::Vacant(vacant) => vacant,
        };
        self.texels.spend(source.pixels().len() / 4)?;
        let glossy = Arc::clone(source);
        let invert = move || {
            let texels = glossy.pixels().as_chunks().0.iter();
            let greys = texels.map(|&[_, _, _, gloss]| (255.5 - factor * f32::from(gloss)) as u8);
            greys.flat_map(|grey| [grey, grey, grey, u8::MAX]).collect()
        };
        Ok(Arc::clone(vacant.insert(Arc::new(Texture::deferred(source.size(), false, invert)))))
    }
}
