//! Reads a triangle's planes at a span's pixels.

use glam::Vec2;

use super::paint::{NEARNESS_PLANE, PlaneIndex};
use super::span_kinds::Spans;
use crate::render::geometry::Lens;
use crate::render::tile::{SUBPIXELS, Tile};
use crate::simd::{F32, Simd, Vec3x};

/// An interpolated value, and its change from one pixel to the next in x and in y.
#[derive(Clone, Copy)]
pub struct Varying<S: Simd> {
    pub value: F32<S>,
    pub slope: [F32<S>; 2],
}

/// Where a span's fragments are.
#[derive(Clone, Copy)]
pub struct Place<S: Simd> {
    /// Pixels from the tile's first.
    pub x: F32<S>,
    pub y: F32<S>,
    /// Undoes the division in the planes.
    pub w: F32<S>,
    /// The change of `1 / w` from one pixel to the next, in x and in y.
    pub w_slope: [F32<S>; 2],
}

/// The rays through a tile's pixels, in view space.
#[derive(Clone, Copy)]
pub struct Rays {
    /// The x and y of the first where w is 1, and their change from one pixel to the next.
    first: Vec2,
    step: Vec2,
    is_perspective: bool,
    least_nearness: f32,
}

impl Rays {
    pub fn new(lens: &Lens, tile: Tile) -> Self {
        let to_view = lens.view_to_lens.truncate().recip();
        Self {
            first: (to_view * lens.first_pixel_of(tile)).as_vec2(),
            step: (to_view * f64::from(SUBPIXELS)).as_vec2(),
            is_perspective: lens.is_perspective,
            // A pixel's centre may lie outside its triangle, even beyond the triangle's horizon.
            least_nearness: lens.nearness(2.0 * lens.far).max(1e-18),
        }
    }

    /// Where span `i` is on the picture, and the points at which its rays meet its triangles.
    #[inline(always)]
    pub fn cast<S: Simd>(&self, spans: &impl Spans<S>, i: usize) -> (Place<S>, Vec3x<S>) {
        let [x, y] = spans.pixels(i);
        let mut place = Place { x, y, w: F32::splat(1.0), w_slope: [F32::splat(0.0); 2] };
        let nearness = Interpolator { spans, index: i, place: &place }.linear(NEARNESS_PLANE);
        let mut z = nearness.value;
        if self.is_perspective {
            place.w = F32::splat(1.0) / nearness.value.max(self.least_nearness);
            (place.w_slope, z) = (nearness.slope, place.w * -1.0);
        }
        let (x, y) = (x.mul_add(self.step.x, self.first.x), y.mul_add(self.step.y, self.first.y));
        (place, Vec3x::new(x * place.w, y * place.w, z))
    }
}

/// One span of a batch.
pub struct Interpolator<'a, S: Simd, P> {
    pub spans: &'a P,
    pub index: usize,
    pub place: &'a Place<S>,
}

impl<S: Simd, P: Spans<S>> Interpolator<'_, S, P> {
    /// The three numbers of a plane themselves, for what is constant over a triangle.
    #[inline(always)]
    pub fn constant(&self, plane: PlaneIndex) -> Vec3x<S> {
        self.spans.plane(self.index, plane)
    }

    /// A value that is linear across the picture. No operation in it is fused, so that every
    /// instruction set picks the same texels.
    #[inline(always)]
    pub fn linear(&self, plane: PlaneIndex) -> Varying<S> {
        let Vec3x { x: a, y: b, z: c } = self.constant(plane);
        Varying { value: a * self.place.x + (b * self.place.y + c), slope: [a, b] }
    }

    /// An attribute with the perspective divided out, and its derivatives by the quotient rule.
    #[inline(always)]
    pub fn attribute(&self, plane: PlaneIndex) -> Varying<S> {
        let (Varying { value, slope }, Place { w, w_slope, .. }) =
            (self.linear(plane), *self.place);
        let value = value * w;
        let against = value * -1.0;
        Varying {
            value,
            slope: [
                against.mul_add(w_slope[0], slope[0]) * w,
                against.mul_add(w_slope[1], slope[1]) * w,
            ],
        }
    }

    #[inline(always)]
    pub fn vector(&self, first_plane: PlaneIndex) -> Vec3x<S> {
        self.direction(first_plane) * self.place.w
    }

    /// A vector attribute whose length does not matter, so that the perspective can stay in.
    #[inline(always)]
    pub fn direction(&self, first_plane: PlaneIndex) -> Vec3x<S> {
        Vec3x::new(
            self.fused(first_plane),
            self.fused(first_plane + 1),
            self.fused(first_plane + 2),
        )
    }

    #[inline(always)]
    fn fused(&self, plane: PlaneIndex) -> F32<S> {
        let Vec3x { x: a, y: b, z: c } = self.constant(plane);
        a.mul_add(self.place.x, b.mul_add(self.place.y, c))
    }
}
