//! Colours and their 8-bit encoding.

/// Linear red, green and blue; 1 is full brightness.
pub type Color = glam::Vec3;

/// The curve between stored values and linear light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gamma {
    /// The sRGB curve of IEC 61966-2-1.
    #[default]
    Srgb,
    /// No decoding and no encoding, as in OpenGL tutorials.
    None,
}

impl Gamma {
    /// A stored value in `[0, 1]` as linear light.
    pub fn decode(self, stored: f32) -> f32 {
        match self {
            Self::None => stored,
            Self::Srgb if stored <= 0.04045 => stored / 12.92,
            Self::Srgb => ((stored + 0.055) / 1.055).powf(2.4),
        }
    }

    /// Linear light in `[0, 1]` as a stored value.
    pub fn encode(self, linear: f32) -> f32 {
        match self {
            Self::None => linear,
            Self::Srgb if linear <= 0.003_130_8 => linear * 12.92,
            Self::Srgb => 1.055 * linear.powf(1.0 / 2.4) - 0.055,
        }
    }
}
