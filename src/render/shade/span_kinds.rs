//! The two kinds of batch that the fragment shader runs on.

use glam::Vec3;

use super::film::Target;
use super::paint::{LIGHT_PLANES, MAX_PLANES, PlaneIndex};
use super::span::Span;
use crate::render::tile::{BLOCK_SIDE, BLOCKS_ACROSS, BLOCKS_IN_TILE, pixels_of_block};
use crate::simd::{F32, I32, LANES, Simd, Vec3x};

/// `[a, b, c, d]` for `a·x + b·y + c`, with x and y in pixels from the centre of the tile's first.
/// The three `d` of a normal are its value if that is the same at all corners; else the first is NaN.
pub type Plane = [f32; 4];

/// One [`Plane`] for each triangle of a packet, stored whole so that one load fetches it.
pub type PlaneSet<S> = [F32<S>; 4];

/// Where a triangle's first plane is, from the index of its packet's first set and its id.
#[inline(always)]
pub fn first_plane<S: Simd>(first_set: I32<S>, id: I32<S>) -> I32<S> {
    // `transpose_quarters` leaves lane `4q + k` in place `4k + q`.
    first_set << 4 | (id & 3) << 2 | (id >> 2 & 3)
}

/// Spans of one paint.
pub trait Spans<S: Simd> {
    /// The x and y of span `i`'s pixels on the tile.
    fn pixels(&self, i: usize) -> [F32<S>; 2];

    /// The `a`, `b` and `c` of one plane of each of its fragments' triangles.
    fn plane(&self, i: usize, plane: PlaneIndex) -> Vec3x<S>;

    /// The unit normal, if it is known to be the same at every fragment.
    fn flat_normal(&self) -> Option<Vec3>;

    /// Adds its fragments to the picture. Their colours are within `[0, 1]`.
    fn expose(&self, i: usize, color: Vec3x<S>, alpha: Option<F32<S>>, target: &mut Target<S>);
}

/// The general case: any pixels of any triangles.
pub struct Mixed<'a, S: Simd> {
    pub spans: &'a [Span<S>],
    pub planes: &'a [Plane],
}

impl<S: Simd> Spans<S> for Mixed<'_, S> {
    #[inline(always)]
    fn pixels(&self, i: usize) -> [F32<S>; 2] {
        [self.spans[i].x().to_float(), self.spans[i].y().to_float()]
    }

    #[inline(always)]
    fn plane(&self, i: usize, plane: PlaneIndex) -> Vec3x<S> {
        let (span, planes) = (&self.spans[i], &self.planes[plane as usize * LANES..]);
        let of_lane = |lane: usize| planes[span.planes.lanes()[lane] as u32 as usize];
        if span.is_uniform {
            return splat(of_lane(0));
        }
        let [a, b, c, _] = F32::from_quads(of_lane);
        Vec3x::new(a, b, c)
    }

    #[inline(always)]
    fn flat_normal(&self) -> Option<Vec3> {
        None
    }

    #[inline(always)]
    fn expose(&self, i: usize, color: Vec3x<S>, alpha: Option<F32<S>>, target: &mut Target<S>) {
        let span = &self.spans[i];
        let weight = if let Some(alpha) = alpha { span.coverage * alpha } else { span.coverage };
        target.add(span, color, weight);
    }
}

/// Blocks that one opaque triangle covers whole, as large triangles do. Nothing has to be looked
/// up for them, and nothing averaged.
pub struct Whole<'a> {
    pub blocks: &'a [u8],
    pub planes: &'a [Plane; MAX_PLANES],
}

impl<S: Simd> Spans<S> for Whole<'_> {
    #[inline(always)]
    fn pixels(&self, i: usize) -> [F32<S>; 2] {
        let ([left, top], (x, y)) =
            (BLOCK_ORIGINS[usize::from(self.blocks[i])], pixels_of_block::<S>());
        [x.to_float() + left, y.to_float() + top]
    }

    #[inline(always)]
    fn plane(&self, _: usize, plane: PlaneIndex) -> Vec3x<S> {
        splat(self.planes[plane as usize % MAX_PLANES])
    }

    #[inline(always)]
    fn flat_normal(&self) -> Option<Vec3> {
        let normal = Vec3::from([0, 1, 2].map(|axis| self.planes[LIGHT_PLANES as usize + axis][3]));
        (!normal.x.is_nan()).then_some(normal)
    }

    #[inline(always)]
    fn expose(&self, i: usize, color: Vec3x<S>, _: Option<F32<S>>, target: &mut Target<S>) {
        target.finish(self.blocks[i].into(), color);
    }
}

/// The x and y of each block's first pixel.
static BLOCK_ORIGINS: [[f32; 2]; BLOCKS_IN_TILE] = {
    let (mut origins, mut block) = ([[0.0; 2]; BLOCKS_IN_TILE], 0);
    while block < BLOCKS_IN_TILE as i32 {
        origins[block as usize] = [
            (block % BLOCKS_ACROSS * BLOCK_SIDE) as f32,
            (block / BLOCKS_ACROSS * BLOCK_SIDE) as f32,
        ];
        block += 1;
    }
    origins
};

#[inline(always)]
fn splat<S: Simd>([a, b, c, _]: Plane) -> Vec3x<S> {
    Vec3x::new(a.into(), b.into(), c.into())
}
