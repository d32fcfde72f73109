//! How a surface answers to light.

use super::invalid::{require, require_amount, require_color};
use super::{AlphaMode, Color, InvalidScene, Mesh, Pbr, Shading, TextureMap};

/// How a surface answers to light.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Material {
    /// The name that `halfway info` shows; may be empty.
    pub name: String,
    /// The base colour. `None` is 1 with a diffuse map or vertex colours, and 0.8 without.
    pub diffuse: Option<Color>,
    /// The share of ambient light reflected. `None` is the same as `diffuse`.
    pub ambient: Option<Color>,
    /// The colour of the highlight.
    pub specular: Color,
    /// The exponent of the highlight: any value from 0 up.
    pub shininess: f32,
    /// Also multiplies the highlight by the base colour, as on a metal.
    pub tint_specular: bool,
    /// Light that the surface gives off itself.
    pub emissive: Color,
    /// Multiplies the diffuse and ambient colours.
    pub diffuse_map: Option<TextureMap>,
    /// Multiplies `specular`. It is never gamma-decoded.
    pub specular_map: Option<TextureMap>,
    /// Multiplies `emissive`.
    pub emissive_map: Option<TextureMap>,
    /// Its red channel `t` makes the exponent `shininess ^ t`. It is never gamma-decoded.
    pub shininess_map: Option<TextureMap>,
    /// Tangent-space normals as `n * 0.5 + 0.5`, with green along growing v, as in OpenGL and glTF.
    pub normal_map: Option<TextureMap>,
    /// A factor on the slopes of the normal map.
    pub normal_strength: f32,
    /// From 0 to 1. A surface's alpha is this times the alpha of its vertex colours, its diffuse map
    /// and its opacity map.
    pub opacity: f32,
    /// Only its alpha channel is read.
    pub opacity_map: Option<TextureMap>,
    /// What the surface's alpha does.
    pub alpha_mode: AlphaMode,
    /// If false, faces that are seen clockwise are culled.
    pub double_sided: bool,
    /// The material's own shading model. It overrides the scene's, but not an object's.
    pub shading: Option<Shading>,
    /// What only physically based shading reads. That takes `diffuse` as its base colour, and
    /// ignores `ambient` and `specular` with its map.
    pub pbr: Pbr,
}

/// All that makes a material on one mesh less than solid.
pub(crate) struct Alpha<'a> {
    /// Opaque if alpha is 1 everywhere.
    pub mode: AlphaMode,
    pub opacity: f32,
    /// Those whose alpha channel is not all 1.
    pub maps: [Option<&'a TextureMap>; 2],
    pub transmission: f32,
    /// A factor on alpha after the mode has had its say, by which glass is seen through under the
    /// models that have no transmission.
    pub veil: f32,
}

impl Alpha<'_> {
    /// The share of the light that it keeps out where alpha is 1. Clear glass has a faint shadow.
    pub fn body(&self) -> f32 {
        self.veil * (1.0 - 0.75 * self.transmission)
    }
}

impl Default for Material {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Material {
    pub(crate) const DEFAULT: Self = Self {
        name: String::new(),
        diffuse: None,
        ambient: None,
        specular: Color::splat(0.5),
        shininess: 32.0,
        tint_specular: false,
        emissive: Color::ZERO,
        diffuse_map: None,
        specular_map: None,
        emissive_map: None,
        shininess_map: None,
        normal_map: None,
        normal_strength: 1.0,
        opacity: 1.0,
        opacity_map: None,
        alpha_mode: AlphaMode::Blend,
        double_sided: true,
        shading: None,
        pbr: Pbr::DEFAULT,
    };

    /// The default material with this base colour.
    pub fn colored(diffuse: Color) -> Self {
        Self { diffuse: Some(diffuse), ..Self::DEFAULT }
    }

    /// Every map that is set, with its key in a scene file. [`Pbr::maps`] has the others.
    pub fn maps(&self) -> impl Iterator<Item = (&'static str, &TextureMap)> {
        let maps = [
            ("diffuse_map", &self.diffuse_map),
            ("specular_map", &self.specular_map),
            ("emissive_map", &self.emissive_map),
            ("shininess_map", &self.shininess_map),
            ("normal_map", &self.normal_map),
            ("opacity_map", &self.opacity_map),
        ];
        maps.into_iter().filter_map(|(key, map)| Some((key, map.as_ref()?)))
    }

    pub(crate) fn maps_mut(&mut self) -> impl Iterator<Item = &mut TextureMap> {
        let Self {
            diffuse_map,
            specular_map,
            emissive_map,
            shininess_map,
            normal_map,
            opacity_map,
            pbr,
            ..
        } = self;
        let own = [diffuse_map, specular_map, emissive_map, shininess_map, normal_map, opacity_map];
        own.into_iter().flatten().chain(pbr.maps_mut())
    }

    /// The base colour on `mesh` with the default filled in, and its map.
    pub(crate) fn base_on(&self, mesh: &Mesh, is_pbr: bool) -> (Color, Option<&TextureMap>) {
        if let Some((color, map)) = self.pbr.base.as_ref().filter(|_| is_pbr) {
            return (*color, map.as_ref());
        }
        let is_painted = self.diffuse_map.is_some() || !mesh.data().colors.is_empty();
        (
            self.diffuse.unwrap_or(Color::splat(if is_painted { 1.0 } else { 0.8 })),
            self.diffuse_map.as_ref(),
        )
    }

    /// The maps whose alpha channel is not all 1.
    pub(crate) fn alpha_maps(&self) -> [Option<&TextureMap>; 2] {
        [&self.diffuse_map, &self.opacity_map]
            .map(|map| map.as_ref().filter(|map| map.texture.has_alpha()))
    }

    pub(crate) fn alpha_on(&self, mesh: &Mesh, is_pbr: bool) -> Alpha<'_> {
        let (mode, opacity, veil) = match (self.pbr.alpha, self.alpha_mode) {
            (Some((mode, opacity)), _) if is_pbr => (mode, opacity, 1.0),
            (Some((mode, opacity)), AlphaMode::Blend) if mode != AlphaMode::Blend => {
                (mode, opacity, self.opacity)
            }
            _ => (self.alpha_mode, self.opacity, 1.0),
        };
        let mut maps = self.alpha_maps();
        maps[0] = self.base_on(mesh, is_pbr).1.filter(|map| map.texture.has_alpha());
        let has_alpha = opacity < 1.0 || mesh.has_alpha() || maps.iter().any(Option::is_some);
        let transmission = if is_pbr { self.pbr.transmission } else { 0.0 };
        Alpha {
            mode: if has_alpha { mode } else { AlphaMode::Opaque },
            opacity,
            maps,
            transmission,
            veil,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidScene> {
        require_color(self.diffuse.unwrap_or_default(), "diffuse")?;
        require_color(self.ambient.unwrap_or_default(), "ambient")?;
        require_color(self.specular, "specular")?;
        require_color(self.emissive, "emissive")?;
        require_amount(self.shininess, "shininess")?;
        require!(self.normal_strength.is_finite(), "normal_strength", "must be finite");
        require!((0.0..=1.0).contains(&self.opacity), "opacity", "must be from 0 to 1");
        if let AlphaMode::Cutout { cutoff } = self.alpha_mode {
            require!((0.0..=1.0).contains(&cutoff), "alpha_cutoff", "must be from 0 to 1");
        }
        self.pbr.validate()?;
        self.maps().try_for_each(|(_, map)| map.validate())
    }
}
