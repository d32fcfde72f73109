//! Images on surfaces.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use glam::Affine2;

use super::InvalidScene;
use super::invalid::require;
use super::pyramid::{Content, Pyramid};

/// An 8-bit RGBA image of any size. Share it through an [`Arc`] and its mipmaps are shared too.
pub struct Texture {
    width: u32,
    height: u32,
    pixels: Pixels,
    /// For an image of linear light, whose `pixels` are encoded: the same without the encoding.
    values: Option<Box<Texture>>,
    has_alpha: bool,
    pyramids: [OnceLock<Pyramid>; Content::COUNT],
}

enum Pixels {
    Given(Vec<u8>),
    Deferred(OnceLock<Vec<u8>>, Box<Painter>),
}

type Painter = dyn Fn() -> Vec<u8> + Send + Sync + UnwindSafe + RefUnwindSafe;

impl Texture {
    /// The longest side of a texture, in texels.
    pub const MAX_SIDE: u32 = 16384;

    /// Takes four bytes a texel with straight alpha, the top row (`v = 1`) first.
    pub fn new(width: u32, height: u32, rgba: Vec<u8>) -> Result<Self, InvalidScene> {
        let limit = Self::MAX_SIDE;
        require!(
            [width, height].iter().all(|side| (1..=limit).contains(side)),
            "texture",
            "is {width}x{height}; each side must be from 1 to {limit} texels"
        );
        let (found, wanted) = (rgba.len(), width as usize * height as usize * 4);
        require!(
            found == wanted,
            "texture",
            "has {found} bytes; {width}x{height} RGBA needs {wanted}"
        );
        let has_alpha =
            rgba.as_chunks().0.iter().fold(u32::MAX, |all, &texel| all & u32::from_le_bytes(texel))
                >> 24
                != 255;
        let pixels = Pixels::Given(rgba);
        Ok(Self { width, height, pixels, values: None, has_alpha, pyramids: Default::default() })
    }

    /// A texture whose pixels are painted only if something reads them.
    pub(crate) fn deferred(
        [width, height]: [u32; 2],
        has_alpha: bool,
        paint: impl Fn() -> Vec<u8> + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        let pixels = Pixels::Deferred(OnceLock::new(), Box::new(paint));
        Self { width, height, pixels, values: None, has_alpha, pyramids: Default::default() }
    }

    pub(crate) fn with_values_of(self, unencoded: Self) -> Self {
        Self { values: Some(Box::new(unencoded)), ..self }
    }

    /// Its bytes where they stand for numbers, and not for colours.
    pub(crate) fn values(&self) -> &[u8] {
        self.values.as_deref().unwrap_or(self).pixels()
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// Width in texels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Height in texels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The bytes that the texture was made from.
    pub fn pixels(&self) -> &[u8] {
        match &self.pixels {
            Pixels::Given(pixels) => pixels,
            Pixels::Deferred(cell, paint) => once::<Vec<_>>(cell, paint),
        }
    }

    /// Whether any texel is less than opaque.
    pub(crate) fn has_alpha(&self) -> bool {
        self.has_alpha
    }

    /// The mipmaps of one reading of the texture, built on first use.
    pub(crate) fn pyramid(&self, content: Content) -> &Pyramid {
        let cell = &self.pyramids[content as usize];
        let bytes = || if content == Content::Srgb { self.pixels() } else { self.values() };
        once(cell, || Pyramid::new(self.width, self.height, bytes(), content))
    }
}

/// Builds outside the lock: while rayon waits it may start a job that asks for this cell.
fn once<T>(cell: &OnceLock<T>, build: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let built = build();
        cell.get_or_init(|| built)
    })
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Texture({}x{})", self.width, self.height)
    }
}

/// A texture and the way it is laid on a surface.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TextureMap {
    /// The image.
    pub texture: Arc<Texture>,
    /// How texels are blended.
    pub filter: Filter,
    /// What lies outside `[0, 1]`, along u and along v.
    pub wrap: [Wrap; 2],
    /// Applied to the mesh's UVs. Afterwards `v = 0` is the bottom row of the image.
    pub transform: Affine2,
    /// Reads [`MeshData::second_uvs`](super::MeshData::second_uvs) instead of the first set.
    pub second_uvs: bool,
    /// It is clamped only because its model covers it no more than once.
    pub(crate) repeats_when_scaled: bool,
}

impl TextureMap {
    /// A trilinear, repeating map on the first UV set.
    pub fn new(texture: impl Into<Arc<Texture>>) -> Self {
        Self {
            texture: texture.into(),
            filter: Filter::default(),
            wrap: Default::default(),
            transform: Affine2::IDENTITY,
            second_uvs: false,
            repeats_when_scaled: false,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidScene> {
        require!(self.transform.is_finite(), "uv_scale", "must be finite");
        Ok(())
    }
}

/// How texels are blended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// The nearest texel, without mipmaps.
    Nearest,
    /// The four nearest texels, without mipmaps.
    Bilinear,
    /// Bilinear in the two nearest mipmaps.
    #[default]
    Trilinear,
    /// Trilinear at up to 17 points along the pixel's footprint: sharp at grazing angles too.
    Anisotropic,
    /// The nearest texel where texels are larger than pixels, and else trilinear: for pixel art.
    Pixelated,
}

impl Filter {
    /// Every filter.
    pub const ALL: &[Self] =
        &[Self::Nearest, Self::Bilinear, Self::Trilinear, Self::Anisotropic, Self::Pixelated];

    /// Its name in scene files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nearest => "nearest",
            Self::Bilinear => "bilinear",
            Self::Trilinear => "trilinear",
            Self::Anisotropic => "anisotropic",
            Self::Pixelated => "pixelated",
        }
    }
}

/// What lies outside the texture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    #[default]
    Repeat,
    /// Its edge.
    Clamp,
    /// Its mirror image.
    Mirror,
}
