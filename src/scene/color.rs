//! Colours and their 8-bit encoding.

/// Linear red, green and blue; 1 is full brightness.
pub type Color = glam::Vec3;

/// `#rrggbb` for three whole numbers from 0 to 255: what is meant by a colour such as `[200, 50, 50]`.
pub fn hex_of_bytes(numbers: Color) -> Option<String> {
    let bytes @ [r, g, b] = numbers.to_array().map(|number| number as u8);
    (bytes.map(f32::from) == numbers.to_array()).then(|| format!("#{r:02x}{g:02x}{b:02x}"))
}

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

    /// The linear colour that `#rrggbb` stands for, or `None` if the text has another form.
    pub fn decode_hex(self, text: &str) -> Option<Color> {
        let is_hex = |digits: &&str| digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6).filter(is_hex)?;
        let [_, rgb @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
        Some(rgb.map(|byte| self.decode(f32::from(byte) / 255.0)).into())
    }

    /// The linear colour that `#rrggbb`, `#rgb` or a CSS name in any letter case stands for.
    pub fn decode_color(self, text: &str) -> Option<Color> {
        match text.strip_prefix('#') {
            Some(digits) if digits.len() == 3 => {
                let doubled: String = digits.chars().flat_map(|digit| [digit; 2]).collect();
                self.decode_hex(&format!("#{doubled}"))
            }
            Some(_) => self.decode_hex(text),
            None => {
                let bytes = csscolorparser::NAMED_COLORS.get(text.into())?;
                Some(bytes.map(|byte| self.decode(f32::from(byte) / 255.0)).into())
            }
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

/// What becomes of light that is brighter than a picture can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToneMapping {
    /// Each channel is clamped.
    None,
    /// Khronos PBR Neutral: base colours stay as they are, and highlights roll off to white.
    Neutral,
}
