//! Physically based parameters as Blinn-Phong ones, for one colour or for whole maps.

use std::sync::{Arc, LazyLock};

use glam::{U8Vec4, UVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::fault::{Fault, Result};
use crate::load::limits::allowance::Allowance;
use crate::scene::{Color, Gamma, Texture, TextureMap};

/// Lights have no size, so a sharper highlight is a mere speck, and polished metal looks matt.
pub const MAX_EXPONENT: f32 = 256.0;
const MIN_EXPONENT: f32 = 2.0;
const DIELECTRIC_REFLECTANCE: f32 = 0.04;
/// The share of a metal's colour that is shown as diffuse, in place of the surroundings that it
/// would mirror.
const METAL_DIFFUSE: f32 = 0.5;
/// Enough that every sRGB byte is reached.
const ENCODING_STEPS: usize = 8192;

/// All that a material says about its surface, beside the base colour.
#[derive(Clone, Copy)]
pub enum Finish {
    MetallicRoughness { metallic: f32, roughness: f32 },
    SpecularGlossiness { specular: Color, glossiness: f32 },
}

pub struct BlinnPhong {
    pub diffuse: Color,
    pub specular: Color,
    pub exponent: f32,
}

impl Finish {
    /// Stands in for a lost map, whose factors are mostly 1 and would make everything metal.
    pub const PLAIN: Self = Self::MetallicRoughness { metallic: 0.0, roughness: 0.6 };

    pub fn over(self, base: Color) -> BlinnPhong {
        let (diffuse, reflectance, roughness) = match self {
            Self::MetallicRoughness { metallic, roughness } => (
                base * (1.0 - metallic * (1.0 - METAL_DIFFUSE)),
                Color::splat(DIELECTRIC_REFLECTANCE).lerp(base, metallic),
                roughness,
            ),
            Self::SpecularGlossiness { specular, glossiness } => (
                base * (1.0 - specular.max_element()) + specular * METAL_DIFFUSE,
                specular,
                1.0 - glossiness,
            ),
        };
        // The lobe that is as wide as the microfacet one, and as bright until it would clip.
        let exponent = (2.0 / roughness.powi(4) - 2.0).clamp(MIN_EXPONENT, MAX_EXPONENT);
        let gain = ((exponent + 2.0) / 8.0).min(1.0 / reflectance.max_element());
        BlinnPhong { diffuse, specular: reflectance * gain, exponent }
    }

    /// The factors times a texel of their map.
    fn at(self, texel: [u8; 4]) -> Self {
        let [_, g, b, a] = texel.map(|byte| f32::from(byte) / 255.0);
        match self {
            Self::MetallicRoughness { metallic, roughness } => {
                Self::MetallicRoughness { metallic: metallic * b, roughness: roughness * g }
            }
            Self::SpecularGlossiness { specular, glossiness } => Self::SpecularGlossiness {
                specular: specular * decode(texel),
                glossiness: glossiness * a,
            },
        }
    }

    pub fn is_metal(self) -> bool {
        matches!(self, Self::MetallicRoughness { metallic: 0.5.., .. })
    }

    fn changes_diffuse(self, map: &Texture) -> bool {
        match self {
            Self::MetallicRoughness { metallic, .. } => {
                metallic > 0.0 && texels(map).iter().any(|&[_, _, blue, _]| blue > 0)
            }
            Self::SpecularGlossiness { .. } => true,
        }
    }
}

/// What a material's maps are baked from.
pub struct Recipe {
    base: Color,
    base_texture: Option<Arc<Texture>>,
    finish: Finish,
    finish_texture: Arc<Texture>,
    /// Whether the two textures lie alike on the surface. If not, each sees the other's mean.
    is_aligned: bool,
}

/// Maps with every factor multiplied in.
pub struct Baked {
    /// `None` if the base colour serves as it is.
    pub diffuse: Option<Arc<Texture>>,
    pub specular: Arc<Texture>,
    /// For a shininess of [`MAX_EXPONENT`].
    pub shininess: Arc<Texture>,
}

impl Recipe {
    pub fn new(
        base: Color,
        base_map: Option<&TextureMap>,
        finish: Finish,
        map: &TextureMap,
    ) -> Self {
        let layout = |map: &TextureMap| (map.transform, map.second_uvs, map.wrap);
        Self {
            base,
            base_texture: base_map.map(|map| Arc::clone(&map.texture)),
            finish,
            finish_texture: Arc::clone(&map.texture),
            is_aligned: base_map.is_none_or(|base_map| layout(base_map) == layout(map)),
        }
    }

    /// Equal for recipes that bake the same maps.
    pub fn key(&self) -> impl std::hash::Hash + Eq + Send + Sync + use<> {
        let finish = match self.finish {
            Finish::MetallicRoughness { metallic, roughness } => {
                Vec4::new(metallic, roughness, 0.0, -1.0)
            }
            Finish::SpecularGlossiness { specular, glossiness } => specular.extend(glossiness),
        };
        let address = |texture: &Arc<Texture>| Arc::as_ptr(texture).addr();
        let factors = [self.base.extend(0.0), finish].map(|v| v.to_array().map(f32::to_bits));
        (
            factors,
            self.base_texture.as_ref().map(address),
            address(&self.finish_texture),
            self.is_aligned,
        )
    }

    /// The maps are counted now and painted on first use, which `pbr` never makes.
    pub fn bake(self, allowance: &Allowance) -> Result<Baked> {
        let recipe = Arc::new(self);
        let (base, finish) = (recipe.base_texture.as_ref(), &recipe.finish_texture);
        let defer = |layout: Layout, has_alpha, texel: Texel| {
            let size = recipe.size(layout);
            allowance.spend(size[0] as usize * size[1] as usize)?;
            let recipe = Arc::clone(&recipe);
            Ok::<_, Fault>(Arc::new(Texture::deferred(size, has_alpha, move || {
                recipe.paint(layout, texel)
            })))
        };
        let diffuse = recipe.finish.changes_diffuse(finish).then(|| {
            let has_alpha = base.is_some_and(|base| base.has_alpha());
            defer(Layout::Base, has_alpha, |lit, alpha| encode(lit.diffuse, alpha))
        });
        let gloss: Texel =
            |lit, _| quantize(Vec3::splat(lit.exponent.log2() / MAX_EXPONENT.log2()));
        Ok(Baked {
            diffuse: diffuse.transpose()?,
            specular: defer(Layout::Finish, false, |lit, _| quantize(lit.specular))?,
            shininess: defer(Layout::Finish, false, gloss)?,
        })
    }

    /// Large enough for the detail of both textures.
    fn size(&self, layout: Layout) -> [u32; 2] {
        let finish = self.finish_texture.size();
        let base = self.base_texture.as_ref().map_or(finish, |base| base.size());
        match layout {
            _ if self.is_aligned => [0, 1].map(|axis| base[axis].max(finish[axis])),
            Layout::Base => base,
            Layout::Finish => finish,
        }
    }

    fn paint(&self, layout: Layout, texel: Texel) -> Vec<u8> {
        let (base, finish) = (self.base_texture.as_deref(), &*self.finish_texture);
        let means = (!self.is_aligned).then(|| (base.map(mean), mean(finish)));
        let [width, height] = self.size(layout);
        let mut rgba = vec![0; 4 * width as usize * height as usize];
        rgba.par_chunks_mut(4 * width as usize).zip(0..height).for_each(|(row, y)| {
            for (out, x) in row.as_chunks_mut().0.iter_mut().zip(0..) {
                let look_up = |texture| resampled(texture, [x, y], [width, height]);
                let (base, finish) = match means {
                    Some((base, _)) if layout == Layout::Finish => (base, look_up(finish)),
                    Some((_, finish)) => (base.map(look_up), finish),
                    None => (base.map(look_up), look_up(finish)),
                };
                let base = base.unwrap_or([u8::MAX; 4]);
                *out = texel(self.finish.at(finish).over(self.base * decode(base)), base[3]);
            }
        });
        rgba
    }
}

/// Which of the two textures a baked map lies like.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Base,
    Finish,
}

/// A baked texel, from the response and the base's alpha at its place.
type Texel = fn(BlinnPhong, u8) -> [u8; 4];

fn texels(texture: &Texture) -> &[[u8; 4]] {
    texture.pixels().as_chunks().0
}

/// The texture's value at a texel of an image of `size`, which is at least as large.
fn resampled(texture: &Texture, at: [u32; 2], size: [u32; 2]) -> [u8; 4] {
    let own = UVec2::from(texture.size());
    let texel = |at: UVec2| texels(texture)[at.min(own - 1).dot(UVec2::new(1, own.x)) as usize];
    if texture.size() == size {
        return texel(at.into());
    }
    let place = ((UVec2::from(at).as_vec2() + 0.5) * own.as_vec2() / UVec2::from(size).as_vec2()
        - 0.5)
        .max(Vec2::ZERO);
    let [a, b, c, d] = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
        .map(|step| U8Vec4::from(texel(place.as_uvec2() + step)).as_vec4());
    let share = place.fract();
    (a.lerp(b, share.x).lerp(c.lerp(d, share.x), share.y) + 0.5).as_u8vec4().into()
}

fn mean(texture: &Texture) -> [u8; 4] {
    let texels = texels(texture);
    let sum = |k: usize| texels.iter().map(|texel| u64::from(texel[k])).sum::<u64>();
    std::array::from_fn(|k| (sum(k) / texels.len() as u64) as u8)
}

fn decode([r, g, b, _]: [u8; 4]) -> Color {
    static TABLE: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| Gamma::Srgb.decode(byte as f32 / 255.0)));
    [r, g, b].map(|byte| TABLE[usize::from(byte)]).into()
}

fn encode(color: Color, alpha: u8) -> [u8; 4] {
    static TABLE: LazyLock<[u8; ENCODING_STEPS + 1]> = LazyLock::new(|| {
        std::array::from_fn(|step| byte(Gamma::Srgb.encode(step as f32 / ENCODING_STEPS as f32)))
    });
    let steps = color.min(Color::ONE) * ENCODING_STEPS as f32 + 0.5;
    let [r, g, b] = steps.to_array().map(|step| TABLE[step as usize]);
    [r, g, b, alpha]
}

fn quantize(color: Color) -> [u8; 4] {
    color.extend(1.0).to_array().map(byte)
}

fn byte(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}
