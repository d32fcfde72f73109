//! How a surface answers to light.

use super::invalid::{require_amount, require_color};
use super::{Color, InvalidScene, Mesh, Shading, TextureMap};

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
    /// If false, faces that are seen clockwise are culled.
    pub double_sided: bool,
    /// The material's own shading model. It overrides the scene's, but not an object's.
    pub shading: Option<Shading>,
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
        double_sided: true,
        shading: None,
    };

    /// Every map that is set, with its key in a scene file.
    pub fn maps(&self) -> impl Iterator<Item = (&'static str, &TextureMap)> {
        let maps = [
            ("diffuse_map", &self.diffuse_map),
            ("specular_map", &self.specular_map),
            ("emissive_map", &self.emissive_map),
        ];
        maps.into_iter().filter_map(|(key, map)| Some((key, map.as_ref()?)))
    }

    /// The base colour on `mesh`, with the default filled in.
    pub(crate) fn diffuse_on(&self, mesh: &Mesh) -> Color {
        let is_painted = self.diffuse_map.is_some() || !mesh.data().colors.is_empty();
        self.diffuse.unwrap_or(Color::splat(if is_painted { 1.0 } else { 0.8 }))
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidScene> {
        require_color(self.diffuse.unwrap_or_default(), "diffuse")?;
        require_color(self.ambient.unwrap_or_default(), "ambient")?;
        require_color(self.specular, "specular")?;
        require_color(self.emissive, "emissive")?;
        require_amount(self.shininess, "shininess")?;
        self.maps().try_for_each(|(_, map)| map.validate())
    }
}
