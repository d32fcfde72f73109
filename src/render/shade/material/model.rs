//! What a scene's shading model comes to.

use crate::scene::Shading;

/// Where the light on a fragment is computed, and with which normal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frequency {
    PerFragment,
    PerFace,
    PerVertex,
    Never,
}

/// How a surface reflects light. Each but the last has a file in `light/brdf`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    Lambert,
    Phong,
    BlinnPhong,
    Pbr,
    Formula,
}

impl Model {
    /// Whether an error in the length of `v` would be magnified.
    pub fn needs_exact_v(self) -> bool {
        matches!(self, Self::Phong | Self::Pbr | Self::Formula)
    }
}

pub fn frequency_and_model(shading: Shading) -> (Frequency, Model) {
    match shading {
        Shading::Pbr => (Frequency::PerFragment, Model::Pbr),
        Shading::BlinnPhong => (Frequency::PerFragment, Model::BlinnPhong),
        Shading::Phong => (Frequency::PerFragment, Model::Phong),
        Shading::Gouraud => (Frequency::PerVertex, Model::Phong),
        Shading::Flat => (Frequency::PerFace, Model::Phong),
        Shading::Lambert => (Frequency::PerFragment, Model::Lambert),
        Shading::Formula(_) => (Frequency::PerFragment, Model::Formula),
        Shading::Unlit => (Frequency::Never, Model::Lambert),
    }
}
