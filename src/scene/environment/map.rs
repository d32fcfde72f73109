//! The environment as the user describes it.

use std::fmt;
use std::sync::{Arc, LazyLock, OnceLock};

use glam::Vec3;

use super::equirect::Equirect;
use super::patches::{self, Patch};
use super::prefilter::Prefiltered;
use super::{studio, suns};
use crate::scene::color::Color;
use crate::scene::invalid::{InvalidScene, require, require_amount};

/// Light from all around, in place of the ambient light and the default rig.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Environment {
    /// The light from each direction. Its top is the scene's up.
    pub map: Arc<EnvironmentMap>,
    /// A factor on the light.
    pub intensity: f32,
    /// Degrees about the up axis, counter-clockwise as seen from above.
    pub rotate: f64,
    /// Shows it as the background.
    pub visible: bool,
}

impl Environment {
    /// The map as it is, not shown.
    pub fn new(map: impl Into<Arc<EnvironmentMap>>) -> Self {
        Self { map: map.into(), intensity: 1.0, rotate: 0.0, visible: false }
    }

    /// The built-in studio: soft boxes in a grey room.
    pub fn studio() -> Self {
        static STUDIO: LazyLock<Arc<EnvironmentMap>> =
            LazyLock::new(|| Arc::new(EnvironmentMap::of(studio::picture())));
        Self::new(Arc::clone(&STUDIO))
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidScene> {
        require!(self.rotate.is_finite(), "rotate", "must be finite");
        require_amount(self.intensity, "intensity")
    }
}

/// An equirectangular picture of linear light. With Y up, the direction `d` lies at
/// `u = 0.5 + atan2(d.z, d.x) / 2π`, and +Y in the top row.
pub struct EnvironmentMap {
    picture: Equirect,
    parts: OnceLock<Parts>,
    prefiltered: OnceLock<Prefiltered>,
    patches: [OnceLock<Vec<Patch>>; 2],
}

struct Parts {
    suns: Vec<Patch>,
    /// What is left without them.
    sky: Equirect,
}

impl EnvironmentMap {
    /// The longest side of a map, in pixels.
    pub const MAX_SIDE: u32 = 16384;
    /// Far above any sun, and far enough below the largest number to be summed.
    const BRIGHTEST: f32 = 1e12;

    /// Takes the pixels row by row, the top one first. Negative values and NaN count as 0.
    pub fn new(width: u32, height: u32, mut pixels: Vec<Color>) -> Result<Self, InvalidScene> {
        let limit = Self::MAX_SIDE;
        require!(
            [width, height].iter().all(|side| (1..=limit).contains(side)),
            "environment",
            "is {width}x{height}; each side must be from 1 to {limit} pixels"
        );
        let (found, wanted) = (pixels.len(), width as usize * height as usize);
        require!(
            found == wanted,
            "environment",
            "has {found} pixels; {width}x{height} needs {wanted}"
        );
        // Half floats overflow to infinity in a sun, which then counts as their largest value.
        let tame = |value: f32| if value == f32::INFINITY { 65504.0 } else { value.max(0.0) };
        pixels
            .iter_mut()
            .for_each(|pixel| *pixel = pixel.map(tame).min(Color::splat(Self::BRIGHTEST)));
        Ok(Self::of(Equirect { width: width as usize, height: height as usize, pixels }))
    }

    fn of(picture: Equirect) -> Self {
        Self {
            picture,
            parts: OnceLock::new(),
            prefiltered: OnceLock::new(),
            patches: Default::default(),
        }
    }

    /// Width in pixels.
    pub fn width(&self) -> u32 {
        self.picture.width as u32
    }

    /// Height in pixels.
    pub fn height(&self) -> u32 {
        self.picture.height as u32
    }

    /// The pixels, row by row.
    pub fn pixels(&self) -> &[Color] {
        &self.picture.pixels
    }

    /// The light that comes from a unit direction.
    pub(crate) fn radiance(&self, direction: Vec3) -> Color {
        self.picture.sample(direction)
    }

    pub(crate) fn suns(&self) -> &[Patch] {
        &self.parts().suns
    }

    /// Without the suns.
    pub(crate) fn prefiltered(&self) -> &Prefiltered {
        once(&self.prefiltered, || Prefiltered::new(&self.parts().sky))
    }

    /// Without the suns.
    pub(crate) fn patches(&self, are_few: bool) -> &[Patch] {
        once::<Vec<_>>(&self.patches[usize::from(are_few)], || {
            patches::divide(&self.parts().sky, are_few)
        })
    }

    /// Those of a sky that is white all over.
    pub(crate) fn even_patches(are_few: bool) -> &'static [Patch] {
        static WHITE: LazyLock<EnvironmentMap> = LazyLock::new(|| {
            EnvironmentMap::of(Equirect { width: 1, height: 1, pixels: vec![Color::ONE] })
        });
        WHITE.patches(are_few)
    }

    fn parts(&self) -> &Parts {
        once(&self.parts, || {
            let mut sky =
                self.picture.resampled(self.picture.width.next_power_of_two().clamp(128, 1024));
            Parts { suns: suns::take_out(&mut sky), sky }
        })
    }
}

/// Builds outside the lock: while rayon waits it may start a job that asks for this cell.
fn once<T>(cell: &OnceLock<T>, build: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let built = build();
        cell.get_or_init(|| built)
    })
}

impl fmt::Debug for EnvironmentMap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "EnvironmentMap({}x{})", self.width(), self.height())
    }
}
