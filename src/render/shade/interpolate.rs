//! Reads a triangle's planes at a span's pixels.
//!
//! No operation here is fused, so that every instruction set picks the same texels.

use super::paint::PlaneIndex;
use super::span::Span;
use crate::simd::{F32, Simd, Vec3x};

/// `[a, b, c, _]` for `a·x + b·y + c`, with x and y in pixels from the centre of the tile's first.
pub type Plane = [f32; 4];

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

#[derive(Clone, Copy)]
pub struct Interpolator<'a, S: Simd> {
    pub planes: &'a [Plane],
    pub span: &'a Span<S>,
    pub at: Place<S>,
}

impl<S: Simd> Interpolator<'_, S> {
    /// The three numbers of a plane themselves, for what is constant over a triangle.
    #[inline(always)]
    pub fn constant(&self, plane: PlaneIndex) -> Vec3x<S> {
        let planes = &self.planes[plane as usize..];
        if self.span.is_uniform {
            let [a, b, c, _] = planes[self.span.planes.lanes()[0] as usize];
            Vec3x::new(a.into(), b.into(), c.into())
        } else {
            let [a, b, c] = F32::gather_rows(planes, &self.span.planes);
            Vec3x::new(a, b, c)
        }
    }

    /// A value that is linear across the picture.
    #[inline(always)]
    pub fn linear(&self, plane: PlaneIndex) -> Varying<S> {
        let Vec3x { x: a, y: b, z: c } = self.constant(plane);
        Varying { value: a * self.at.x + (b * self.at.y + c), slope: [a, b] }
    }

    /// An attribute with the perspective divided out, and its derivatives by the quotient rule.
    #[inline(always)]
    pub fn attribute(&self, plane: PlaneIndex) -> Varying<S> {
        let (Varying { value, slope }, Place { w, w_slope, .. }) = (self.linear(plane), self.at);
        let value = value * w;
        Varying {
            value,
            slope: [(slope[0] - value * w_slope[0]) * w, (slope[1] - value * w_slope[1]) * w],
        }
    }

    #[inline(always)]
    pub fn vector(&self, first_plane: PlaneIndex) -> Vec3x<S> {
        Vec3x::new(
            self.attribute(first_plane).value,
            self.attribute(first_plane + 1).value,
            self.attribute(first_plane + 2).value,
        )
    }
}
