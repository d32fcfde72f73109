//! The shading models and their names.

use std::fmt;

/// How light on a surface becomes a colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// Per fragment, with the highlight `max(N·H, 0)^shininess`.
    #[default]
    BlinnPhong,
    /// Per fragment, with the highlight `max(V·R, 0)^shininess`.
    Phong,
    /// Phong's light, summed at the vertices and interpolated.
    Gouraud,
    /// Phong with the face's own normal.
    Flat,
    /// Diffuse light only.
    Lambert,
    /// The base colour, with no light at all.
    Unlit,
    /// glTF's physically based metallic-roughness model: see [`Pbr`](super::Pbr).
    Pbr,
}

impl Shading {
    /// Every model.
    pub const ALL: &[Self] = &[
        Self::BlinnPhong,
        Self::Phong,
        Self::Gouraud,
        Self::Flat,
        Self::Lambert,
        Self::Unlit,
        Self::Pbr,
    ];

    /// The model's name in scene files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::BlinnPhong => "blinn-phong",
            Self::Phong => "phong",
            Self::Gouraud => "gouraud",
            Self::Flat => "flat",
            Self::Lambert => "lambert",
            Self::Unlit => "unlit",
            Self::Pbr => "pbr",
        }
    }
}

impl fmt::Display for Shading {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
