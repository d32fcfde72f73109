//! Images as the renderer wants them, where MTL allows other forms.

use std::collections::HashMap;
use std::sync::Arc;

use super::map::{MapStatement, Role};
use crate::load::image;
use crate::load::image::relief;
use crate::load::limits::allowance::{Allowance, Overdrawn};
use crate::scene::Texture;

/// What Blender's `Ns` is at a roughness of 0.
pub(super) const SMOOTHEST: f32 = 1000.0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Conversion {
    /// One channel, or else the brightness, in all four.
    Number(Option<usize>),
    NormalsFromHeights,
    /// Factors on the shininess with these bits, as the powers that a shininess map holds.
    PowersFromFactors(u32),
    PowersFromRoughness,
}

/// Converts each image once for each of its uses, and keeps the original so that its address stays
/// its own.
pub(super) struct Conversions<'a> {
    texels: &'a Allowance,
    made: HashMap<(*const Texture, Conversion), [Arc<Texture>; 2]>,
}

type Converted = Result<Arc<Texture>, Overdrawn>;

impl<'a> Conversions<'a> {
    pub fn new(texels: &'a Allowance) -> Self {
        Self { texels, made: HashMap::new() }
    }

    /// `shininess` is the `Ns` of the material.
    pub fn for_map(
        &mut self,
        image: Arc<Texture>,
        map: &MapStatement,
        shininess: f32,
    ) -> Converted {
        let (number, is_chosen) = (
            Conversion::Number(map.channel.map(|it| it as usize)),
            map.channel.is_some() || map.is_luminance,
        );
        let steps: &[Conversion] = match map.role {
            Role::Opacity if is_chosen || !image.has_alpha() => &[number],
            Role::Roughness | Role::Metallic => &[number],
            Role::Shininess => &[number, Conversion::PowersFromFactors(shininess.to_bits())],
            Role::Normal if relief::is_grey(&image) => &[Conversion::NormalsFromHeights],
            Role::Bump if !relief::holds_normals(&image) && is_chosen => {
                &[number, Conversion::NormalsFromHeights]
            }
            Role::Bump if !relief::holds_normals(&image) => &[Conversion::NormalsFromHeights],
            _ => &[],
        };
        steps.iter().try_fold(image, |image, &step| self.get(image, step))
    }

    /// A shininess map for a shininess of [`SMOOTHEST`].
    pub fn shininess_of(&mut self, roughness: Arc<Texture>) -> Converted {
        self.get(roughness, Conversion::PowersFromRoughness)
    }

    fn get(&mut self, image: Arc<Texture>, conversion: Conversion) -> Converted {
        let key = (Arc::as_ptr(&image), conversion);
        if !self.made.contains_key(&key) {
            self.texels.spend(image.pixels().len() / 4)?;
            self.made.insert(key, [Arc::new(conversion.apply(&image)), image]);
        }
        Ok(Arc::clone(&self.made[&key][0]))
    }
}

impl Conversion {
    fn apply(self, image: &Texture) -> Texture {
        let powers = |base: f32, shininess: &dyn Fn(f32) -> f32| {
            let power = |byte: usize| shininess(byte as f32 / 255.0).max(1.0).log(base);
            let table: [u8; 256] = std::array::from_fn(|byte| (power(byte) * 255.0 + 0.5) as u8);
            image::mapped(image, |[grey, ..]| [table[usize::from(grey)], 0, 0, u8::MAX])
        };
        match self {
            Self::Number(Some(channel)) => image::mapped(image, |texel| [texel[channel]; 4]),
            Self::Number(None) => {
                image::mapped(image, |texel| [(image::brightness(texel) * 255.0 + 0.5) as u8; 4])
            }
            Self::NormalsFromHeights => relief::normals_from_heights(image),
            Self::PowersFromFactors(bits) => {
                powers(f32::from_bits(bits), &|factor| f32::from_bits(bits) * factor)
            }
            Self::PowersFromRoughness => powers(SMOOTHEST, &shininess_of),
        }
    }
}

/// By the rule of Blender's exporter.
pub(super) fn shininess_of(roughness: f32) -> f32 {
    SMOOTHEST * (1.0 - roughness).powi(2)
}
