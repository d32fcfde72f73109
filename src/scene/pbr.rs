//! What a material says to physically based shading alone.

use super::color::Color;
use super::invalid::{InvalidScene, require, require_color};
use super::texture::TextureMap;

/// The inputs of glTF's metallic-roughness model and its extensions, for
/// [`Shading::Pbr`](super::Shading::Pbr). Each map multiplies its factor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pbr {
    /// From 0 to 1. `None` is 1 with a `metallic_map` or a tinted highlight, and else 0.
    pub metallic: Option<f32>,
    /// Multiplies `metallic`.
    pub metallic_map: Option<ChannelMap>,
    /// From 0 to 1. `None` is 1 with a `roughness_map`, and else `(2 / (shininess + 2)) ^ (1 / 4)`.
    pub roughness: Option<f32>,
    /// Multiplies `roughness`.
    pub roughness_map: Option<ChannelMap>,
    /// The share of the ambient and environment light that arrives. It is not used where the scene's
    /// own [`occlusion`](super::Scene::occlusion) is.
    pub occlusion_map: Option<ChannelMap>,
    /// How much of the `occlusion_map` applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// The index of refraction, which sets how much a non-metal reflects: 0, or from 1 up.
    pub ior: f32,
    /// A factor on a non-metal's reflection, from 0 to 1.
    pub specular: f32,
    /// Multiplies `specular`.
    pub specular_map: Option<ChannelMap>,
    /// A factor on a non-metal's reflection where it is seen head-on.
    pub specular_color: Color,
    /// Multiplies `specular_color`.
    pub specular_color_map: Option<TextureMap>,
    /// How much of a clear varnish lies on top, from 0 to 1.
    pub clearcoat: f32,
    /// Multiplies `clearcoat`.
    pub clearcoat_map: Option<ChannelMap>,
    /// The varnish's roughness, from 0 to 1.
    pub clearcoat_roughness: f32,
    /// Multiplies `clearcoat_roughness`.
    pub clearcoat_roughness_map: Option<ChannelMap>,
    /// The varnish's own normal map, with a factor on its slopes. It ignores the material's.
    pub clearcoat_normal_map: Option<(TextureMap, f32)>,
    /// The colour of the fibres of a cloth; black for none.
    pub sheen: Color,
    /// Multiplies `sheen`.
    pub sheen_map: Option<TextureMap>,
    /// How unruly the fibres are, from 0 to 1.
    pub sheen_roughness: f32,
    /// Multiplies `sheen_roughness`.
    pub sheen_roughness_map: Option<ChannelMap>,
    /// The share of the diffuse light that passes straight through instead, in the base colour, as
    /// through thin glass: from 0 to 1.
    pub transmission: f32,
    /// Multiplies `transmission`.
    pub transmission_map: Option<ChannelMap>,
    /// Takes the place of the material's `diffuse` and `diffuse_map`. A loader sets it where it has
    /// changed those to make a metal look right under the other models.
    pub base: Option<(Color, Option<TextureMap>)>,
    /// Takes the place of the material's `alpha_mode` and `opacity`. A loader sets it where it has
    /// changed those to make glass look right under the other models.
    pub alpha: Option<(AlphaMode, f32)>,
}

/// What a surface's alpha does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// What lies behind shows through.
    #[default]
    Blend,
    /// The surface is solid where alpha reaches the cutoff, and absent elsewhere.
    Cutout {
        /// From 0 to 1.
        cutoff: f32,
    },
    /// Nothing: the surface is solid.
    Opaque,
}

/// One channel of a map. It is never gamma-decoded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChannelMap {
    /// The map.
    pub map: TextureMap,
    /// The channel that is read.
    pub channel: Channel,
}

impl ChannelMap {
    /// This channel of this map.
    pub fn new(map: TextureMap, channel: Channel) -> Self {
        Self { map, channel }
    }
}

/// A channel of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
}

impl Default for Pbr {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Pbr {
    pub(super) const DEFAULT: Self = Self {
        metallic: None,
        metallic_map: None,
        roughness: None,
        roughness_map: None,
        occlusion_map: None,
        occlusion_strength: 1.0,
        ior: 1.5,
        specular: 1.0,
        specular_map: None,
        specular_color: Color::ONE,
        specular_color_map: None,
        clearcoat: 0.0,
        clearcoat_map: None,
        clearcoat_roughness: 0.0,
        clearcoat_roughness_map: None,
        clearcoat_normal_map: None,
        sheen: Color::ZERO,
        sheen_map: None,
        sheen_roughness: 0.0,
        sheen_roughness_map: None,
        transmission: 0.0,
        transmission_map: None,
        base: None,
        alpha: None,
    };

    /// The roughness whose highlight is as wide as Blinn-Phong's with this shininess.
    pub fn roughness_of(shininess: f32) -> f32 {
        (2.0 / (shininess + 2.0)).powf(0.25)
    }

    /// Every map that is set, with the name of its field.
    pub fn maps(&self) -> impl Iterator<Item = (&'static str, &TextureMap)> {
        let channels = [
            ("metallic_map", &self.metallic_map),
            ("roughness_map", &self.roughness_map),
            ("occlusion_map", &self.occlusion_map),
            ("specular_map", &self.specular_map),
            ("clearcoat_map", &self.clearcoat_map),
            ("clearcoat_roughness_map", &self.clearcoat_roughness_map),
            ("sheen_roughness_map", &self.sheen_roughness_map),
            ("transmission_map", &self.transmission_map),
        ];
        let others = [
            ("base", self.base.as_ref().and_then(|(_, map)| map.as_ref())),
            ("specular_color_map", self.specular_color_map.as_ref()),
            ("clearcoat_normal_map", self.clearcoat_normal_map.as_ref().map(|(map, _)| map)),
            ("sheen_map", self.sheen_map.as_ref()),
        ];
        let channels = channels.map(|(key, map)| (key, map.as_ref().map(|it| &it.map)));
        channels.into_iter().chain(others).filter_map(|(key, map)| Some((key, map?)))
    }

    pub(super) fn maps_mut(&mut self) -> impl Iterator<Item = &mut TextureMap> {
        let channels = [
            &mut self.metallic_map,
            &mut self.roughness_map,
            &mut self.occlusion_map,
            &mut self.specular_map,
            &mut self.clearcoat_map,
            &mut self.clearcoat_roughness_map,
            &mut self.sheen_roughness_map,
            &mut self.transmission_map,
        ];
        let others = [
            self.base.as_mut().and_then(|(_, map)| map.as_mut()),
            self.specular_color_map.as_mut(),
            self.clearcoat_normal_map.as_mut().map(|(map, _)| map),
            self.sheen_map.as_mut(),
        ];
        channels.into_iter().flatten().map(|it| &mut it.map).chain(others.into_iter().flatten())
    }

    pub(super) fn validate(&self) -> Result<(), InvalidScene> {
        for (key, share) in [
            ("metallic", self.metallic.unwrap_or_default()),
            ("roughness", self.roughness.unwrap_or_default()),
            ("occlusion_strength", self.occlusion_strength),
            ("specular", self.specular),
            ("clearcoat", self.clearcoat),
            ("clearcoat_roughness", self.clearcoat_roughness),
            ("sheen_roughness", self.sheen_roughness),
            ("transmission", self.transmission),
            ("opacity", self.alpha.map_or(1.0, |(_, opacity)| opacity)),
        ] {
            require!((0.0..=1.0).contains(&share), key, "must be from 0 to 1");
        }
        require!(
            self.ior == 0.0 || (1.0..f32::INFINITY).contains(&self.ior),
            "ior",
            "must be 1 or more"
        );
        require_color(self.specular_color, "specular_color")?;
        require_color(self.sheen, "sheen")?;
        require_color(self.base.as_ref().map_or(Color::ONE, |(color, _)| *color), "diffuse")?;
        self.maps().try_for_each(|(_, map)| map.validate())
    }
}
