//! Reads a triangle's planes at a span's pixels.

use super::paint::PlaneIndex;
use super::span::Span;
use crate::simd::{F32, I32, LANES, Simd, Vec3x};

/// One plane `a·x + b·y + c` for each triangle of a packet, with x and y in pixels from the centre
/// of the tile's first. It is stored as rows `[a, b, c, _]`, so that one load fetches a plane.
pub type PlaneSet<S> = [F32<S>; 4];

#[inline(always)]
pub fn to_rows<S: Simd>(Vec3x { x: a, y: b, z: c }: Vec3x<S>) -> PlaneSet<S> {
    F32::transpose_quarters([a, b, c, c])
}

/// The row of a triangle's first plane, from the index of its packet's first set and its id.
#[inline(always)]
pub fn row_of<S: Simd>(first_set: I32<S>, id: I32<S>) -> I32<S> {
    first_set << 4 | (id & 3) << 2 | (id >> 2 & 3)
}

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
    pub planes: &'a [PlaneSet<S>],
    pub span: &'a Span<S>,
    pub at: Place<S>,
}

impl<S: Simd> Interpolator<'_, S> {
    /// The three numbers of a plane themselves, for what is constant over a triangle.
    #[inline(always)]
    pub fn constant(&self, plane: PlaneIndex) -> Vec3x<S> {
        let rows: &[[f32; 4]] = bytemuck::cast_slice(&self.planes[plane as usize..]);
        let row = |lane: usize| rows[self.span.planes.lanes()[lane] as u32 as usize];
        if self.span.is_uniform {
            let [a, b, c, _] = row(0);
            return Vec3x::new(a.into(), b.into(), c.into());
        }
        let mut quarters = [[[0.0; 4]; 4]; 4];
        for lane in 0..LANES {
            quarters[lane % 4][lane / 4] = row(lane);
        }
        let [a, b, c, _] = F32::transpose_quarters(bytemuck::cast(quarters));
        Vec3x::new(a, b, c)
    }

    /// A value that is linear across the picture. No operation in it is fused, so that every
    /// instruction set picks the same texels.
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
        self.direction(first_plane) * self.at.w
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
        a.mul_add(self.at.x, b.mul_add(self.at.y, c))
    }
}
