//! Projects sixteen triangles at a time, and drops those that cannot cover a sample of the tile.
//!
//! Nothing here uses a fused multiply-add or an approximate reciprocal, so every instruction set
//! snaps a vertex to the same place.

use glam::{Affine3A, IVec2};

use super::lens::GUARD_BAND;
use super::{Instance, Lens, ScreenVertex};
use crate::render::tile::{Rect, SUBPIXEL_BITS, Tile, sample_margin};
use crate::scene::cluster::Packet;
use crate::simd::{F32, I32, LANES, Mask, Simd16, Vec3x};

/// A triangle is small if it is under this many subpixels each way.
const SMALL: i32 = 1 << 14;

pub struct ProjectedPacket<S: Simd16> {
    pub corners: [Corner<S>; 3],
    /// The first and last pixel of the tile that each small triangle may cover, in x and in y.
    pub columns: [I32<S>; 2],
    pub rows: [I32<S>; 2],
    /// The lanes with a small triangle that may be seen on the tile.
    pub small: u16,
    /// The lanes with any other triangle that may. It may also need clipping.
    pub large: u16,
    /// For each corner, the lanes in front of the near plane and inside the guard band. The others
    /// hold nonsense.
    valid: [u16; 3],
}

/// A [`ScreenVertex`] in each lane.
#[derive(Clone, Copy)]
pub struct Corner<S: Simd16> {
    pub x: I32<S>,
    pub y: I32<S>,
    pub nearness: F32<S>,
}

impl<S: Simd16> ProjectedPacket<S> {
    #[inline(always)]
    pub fn new(
        packet: &Packet,
        instance: &Instance,
        lens: &Lens,
        tile: Tile,
        samples: usize,
    ) -> Self {
        let origin = lens.corner_of(tile);
        let (a, a_valid) =
            Corner::<S>::project(&packet.corners[0], &instance.to_lens_f32, lens, origin);
        let (b, b_valid) =
            Corner::<S>::project(&packet.corners[1], &instance.to_lens_f32, lens, origin);
        let (c, c_valid) =
            Corner::<S>::project(&packet.corners[2], &instance.to_lens_f32, lens, origin);

        let margin = sample_margin(samples);
        let (columns, width) = pixels_between([a.x, b.x, c.x], margin, tile.size.x);
        let (rows, height) = pixels_between([a.y, b.y, c.y], margin, tile.size.y);
        let mut is_dropped = columns[0].gt(columns[1]) | rows[0].gt(rows[1]);

        // Rounding may make the two products equal but never swaps them. The rasterizer, which
        // has the exact area, decides the ties.
        let clockwise = (b.x - a.x).to_float() * (c.y - a.y).to_float();
        let counter_clockwise = (b.y - a.y).to_float() * (c.x - a.x).to_float();
        if instance.culls(true) {
            is_dropped = is_dropped | clockwise.gt(counter_clockwise);
        } else if instance.culls(false) {
            is_dropped = is_dropped | counter_clockwise.gt(clockwise);
        }

        let is_valid = a_valid & b_valid & c_valid;
        let is_kept = !(is_valid & is_dropped.bits());
        let is_small = is_valid & I32::splat(SMALL).gt(width.max(height)).bits();
        let (small, large) = (is_kept & is_small, is_kept & !is_small);
        Self { corners: [a, b, c], columns, rows, small, large, valid: [a_valid, b_valid, c_valid] }
    }

    /// The pixels that a small triangle may cover.
    #[inline(always)]
    pub fn pixels(&self, lane: usize) -> Rect {
        let ([left, right], [top, bottom]) = (&self.columns, &self.rows);
        Rect {
            min: IVec2::new(left.lanes()[lane], top.lanes()[lane]),
            max: IVec2::new(right.lanes()[lane], bottom.lanes()[lane]),
        }
    }

    /// Those corners of a triangle that need no clipping.
    pub fn valid_corners(&self, lane: usize) -> [Option<ScreenVertex>; 3] {
        std::array::from_fn(|i| {
            let Corner { x, y, nearness } = &self.corners[i];
            let position = IVec2::new(x.lanes()[lane], y.lanes()[lane]);
            (self.valid[i] >> lane & 1 == 1)
                .then_some(ScreenVertex { position, nearness: nearness.lanes()[lane] })
        })
    }
}

impl<S: Simd16> Corner<S> {
    #[inline(always)]
    fn project(
        points: &[[f32; LANES]; 3],
        to_lens: &Affine3A,
        lens: &Lens,
        origin: IVec2,
    ) -> (Self, u16) {
        let Vec3x { mut x, mut y, z: depth } = Vec3x::<S>::load(points, 0).transform(to_lens);
        let mut nearness = depth * -1.0;
        if lens.is_perspective {
            nearness = F32::splat(1.0) / depth;
            (x, y) = (x * nearness, y * nearness);
        }
        // A little inside the band, so that the clipper, in f64, agrees that these need no clipping.
        let limit = 0.99 * GUARD_BAND;
        let is_valid =
            depth.ge(lens.near) & depth.le(f32::MAX) & x.abs().lt(limit) & y.abs().lt(limit);
        (
            Self { x: x.round_to_int() - origin.x, y: y.round_to_int() - origin.y, nearness },
            is_valid.bits(),
        )
    }

    #[inline(always)]
    pub fn select(mask: Mask<S>, yes: Self, no: Self) -> Self {
        Self {
            x: mask.select_int(yes.x, no.x),
            y: mask.select_int(yes.y, no.y),
            nearness: mask.select(yes.nearness, no.nearness),
        }
    }

    /// Whether it comes first in reading order.
    #[inline(always)]
    pub fn is_above(self, other: Self) -> Mask<S> {
        other.y.gt(self.y) | (other.y.eq(self.y) & other.x.gt(self.x))
    }
}

/// Along one axis: the first and last of `count` pixels that have a sample between the corners,
/// and the distance between the corners.
#[inline(always)]
fn pixels_between<S: Simd16>(
    [a, b, c]: [I32<S>; 3],
    margin: i32,
    count: i32,
) -> ([I32<S>; 2], I32<S>) {
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    let (first, last) = ((low + (margin - 1)) >> SUBPIXEL_BITS, (high - margin) >> SUBPIXEL_BITS);
    ([first.max(0), last.min(count - 1)], high - low)
}
