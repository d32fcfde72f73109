//! The filter that softens a shadow.

use crate::scene::Shadows;

/// The size of the filter and of the offsets that go with it, in texels.
#[derive(Clone, Copy)]
pub struct Kernel {
    /// Half the side of the square over which depth tests are averaged.
    pub radius: f32,
}

/// Translucent surfaces are drawn into a shadow map as a pattern of holes that repeats this often.
pub const DITHER_PERIOD: i32 = 4;

impl Kernel {
    pub fn new(settings: &Shadows, has_dither: bool) -> Self {
        // A square of whole periods averages the pattern to an even grey.
        let half_period = DITHER_PERIOD as f32 / 2.0;
        let radius = settings.softness.max(0.5);
        Self {
            radius: if has_dither { (radius / half_period).ceil() * half_period } else { radius },
        }
    }

    /// The texels that the square touches in a row.
    #[inline(always)]
    pub fn texels_across(self) -> usize {
        (2.0 * self.radius).ceil() as usize + 1
    }

    /// How far a point is lifted off its surface. The lookup follows the surface's plane, so this
    /// has to cover only rounding, and the bend of a hollow surface under the filter.
    pub fn lift(self) -> f32 {
        1.0 + 0.25 * self.radius
    }

    /// The border of a map that lookups may read but are not centred in.
    pub fn margin(self) -> f32 {
        self.radius + 2.0
    }
}
