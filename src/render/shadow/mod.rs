//! Shadow maps: where to aim them, and how to read them. The pipeline draws them like any tile.

mod extent;
mod fit;
mod map;

pub use fit::fit;
pub use map::{Receiver, Shadow};

use crate::scene::Shadows;

/// The size of the filter and of the offsets that go with it, in texels.
#[derive(Clone, Copy)]
pub struct Kernel {
    /// Half the side of the square over which depth tests are averaged.
    radius: f32,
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

    /// How far a point is lifted off its surface. The lookup follows the surface's plane, so this
    /// has to cover only rounding, and the bend of a hollow surface under the filter.
    fn lift(self) -> f32 {
        1.0 + 0.25 * self.radius
    }

    /// The border of a map that lookups may read but are not centred in.
    fn margin(self) -> f32 {
        self.radius + 2.0
    }
}
