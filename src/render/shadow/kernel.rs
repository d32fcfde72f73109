//! The filter that softens a shadow.

use crate::scene::Shadows;
use crate::simd::{F32, Simd};

/// The factor on a shadow's contrast where its caster touches the receiver.
const CONTACT_GAIN: f32 = 8.0;

/// The size of the filter and of the offsets that go with it, in texels.
#[derive(Clone, Copy)]
pub struct Kernel {
    /// Half the side of the square over which depth tests are averaged.
    pub radius: f32,
    /// Whether an average may stand for translucency, and not for an edge.
    has_dither: bool,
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
            has_dither,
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

    /// Sharpens a shadow whose caster is at most `gap` in front of the receiver. In an inner corner,
    /// half of the square lies beyond the other wall, and would draw a line along it.
    ///
    /// `gap`, the side of a `texel` and the receiver's `slope` are all in the map's nearness.
    #[inline(always)]
    pub fn harden<S: Simd>(
        self,
        lit: F32<S>,
        gap: F32<S>,
        texel: F32<S>,
        slope: [F32<S>; 2],
    ) -> F32<S> {
        if self.has_dither {
            return lit;
        }
        // About how high a wall at a right angle rises under the square. Twice that is not in contact.
        let wall = (texel * 4.0 + (slope[0].abs() + slope[1].abs()) * 2.0) * (self.radius + 1.0);
        let contact = (F32::splat(2.0) - gap / wall).saturate();
        let per_gain = contact.mul_add(1.0 / CONTACT_GAIN - 1.0, 1.0);
        ((lit - 0.5) / per_gain + 0.5).saturate()
    }

    /// The border of a map that lookups may read but are not centred in.
    pub fn margin(self) -> f32 {
        self.radius + 2.0
    }
}
