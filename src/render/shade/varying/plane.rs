//! How the planes of a triangle's attributes are stored.

use crate::simd::{F32, I32, LANES, Simd, Simd16};

/// `[a, b, c, d]` for `a·x + b·y + c`, with x and y in pixels from the centre of the tile's first.
/// The three `d` of a normal are its value if that is the same at all corners; else the first is NaN.
pub type Plane = [f32; 4];

/// One [`Plane`] for each triangle of a packet, stored whole so that one load fetches it.
pub type PlaneSet<S> = [F32<S>; 4];

/// The number of one of a triangle's planes, counted from its first.
pub type PlaneIndex = u32;

/// Every triangle's first plane is its nearness.
pub const NEARNESS_PLANE: PlaneIndex = 0;
/// Next, unless it is unlit, comes its normal. With light per vertex, its diffuse and then its
/// specular light take that place.
pub const NORMAL_PLANES: PlaneIndex = 1;

/// Where a triangle's first plane is, from the index of its packet's first set and its id.
#[inline(always)]
pub fn first_plane<S: Simd16>(first_set: I32<S>, id: I32<S>) -> I32<S> {
    // Within each register, `transpose_quarters` leaves lane `4q + k` in row `k`, as its quarter `q`.
    let width = S::Native::LANES as i32;
    let in_register = (id & 3) << (width.ilog2() - 2) | (id & (width - 1)) >> 2;
    first_set << LANES.ilog2() | (id & (LANES as i32 - width)) | in_register
}
