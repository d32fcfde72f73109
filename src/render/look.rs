//! Overrides for the way a whole scene is shaded.

use crate::scene::{InvalidScene, Material, Pbr, Scene, Shading, require_amount};

/// Overrides for the way a whole scene is shaded. The default changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// Replaces the shading model of every object.
    pub shading: Option<Shading>,
    /// Replaces the shininess of every material.
    pub shininess: Option<f32>,
    /// Multiplies every shininess, also one set by [`Self::shininess`].
    pub shininess_factor: f32,
    /// Shows one term of the lighting alone.
    pub term: Option<Term>,
}

/// One of the three terms whose sum is a surface's colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// What needs no light source: ambient and emissive light, and all of an unlit surface.
    Ambient,
    /// Light that is scattered evenly.
    Diffuse,
    /// The highlights.
    Specular,
}

impl Default for Look {
    fn default() -> Self {
        Self { shading: None, shininess: None, shininess_factor: 1.0, term: None }
    }
}

impl Look {
    pub(super) fn validate(&self, scene: &Scene) -> Result<(), InvalidScene> {
        self.shading.map_or(Ok(()), |shading| scene.validate_shading(shading))?;
        require_amount(self.shininess.unwrap_or_default(), "shininess")?;
        require_amount(self.shininess_factor, "shininess_factor")
    }

    /// The model of something that asks for `own`.
    pub(super) fn shading_of(&self, own: Option<Shading>, scene: &Scene) -> Shading {
        self.shading.or(own).unwrap_or(scene.shading)
    }

    /// The exponent that a material with this shininess is drawn with.
    pub(super) fn exponent(&self, shininess: f32) -> f32 {
        (self.shininess.unwrap_or(shininess) * self.shininess_factor).min(f32::MAX)
    }

    /// The roughness that a material is drawn with, its map aside. The look's shininess acts on it
    /// by way of the highlight that is as wide.
    pub fn roughness_of(&self, material: &Material) -> f32 {
        match material.pbr.roughness.or(material.pbr.roughness_map.as_ref().map(|_| 1.0)) {
            Some(roughness) if self.shininess.is_none() && self.shininess_factor == 1.0 => {
                roughness
            }
            Some(roughness) => {
                Pbr::roughness_of(self.exponent(2.0 / roughness.max(1e-3).powi(4) - 2.0))
            }
            None => Pbr::roughness_of(self.exponent(material.shininess)),
        }
    }

    /// The term's strength in this scene if it is shown, and 0 if not.
    pub(super) fn weight_of(&self, term: Term, scene: &Scene) -> f32 {
        if self.term.is_none_or(|shown| shown == term) {
            scene.strengths[term as usize]
        } else {
            0.0
        }
    }
}
