//! Projects sixteen triangles at a time, and drops those that cannot cover a sample of the tile.
//!
//! Nothing here uses a fused multiply-add or an approximate reciprocal, so every instruction set
//! snaps a vertex to the same place.

use glam::{Affine3A, IVec2};

use super::lens::GUARD_BAND;
use super::{Instance, Lens, ScreenVertex};
use crate::render::tile::{Rect, SUBPIXEL_BITS, Tile, sample_margin};
use crate::scene::cluster::Packet;
use crate::simd::{F32, I32, LANES, Mask, Simd};

pub struct ProjectedPacket<S: Simd> {
    corners: [Corner<S>; 3],
    /// The first and last pixel of the tile that each triangle may cover, in x and in y.
    columns: [I32<S>; 2],
    rows: [I32<S>; 2],
    /// The lanes to rasterize as they are.
    pub to_draw: u16,
    /// The lanes that cross the near plane or the guard band.
    pub to_clip: u16,
}

#[derive(Clone, Copy)]
struct Corner<S: Simd> {
    x: I32<S>,
    y: I32<S>,
    nearness: F32<S>,
    /// The lanes in front of the near plane and inside the guard band. The others hold nonsense.
    is_valid: u16,
}

impl<S: Simd> ProjectedPacket<S> {
    #[inline(always)]
    pub fn new(packet: &Packet, instance: &Instance, lens: &Lens, tile: Tile) -> Self {
        let origin = lens.corner_of(tile);
        let a = Corner::<S>::new(&packet.corners[0], &instance.to_lens_f32, lens, origin);
        let b = Corner::<S>::new(&packet.corners[1], &instance.to_lens_f32, lens, origin);
        let c = Corner::<S>::new(&packet.corners[2], &instance.to_lens_f32, lens, origin);

        let margin = sample_margin(lens.samples);
        let columns = pixels_between([a.x, b.x, c.x], margin, tile.size.x);
        let rows = pixels_between([a.y, b.y, c.y], margin, tile.size.y);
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

        let is_valid = a.is_valid & b.is_valid & c.is_valid;
        Self {
            corners: [a, b, c],
            columns,
            rows,
            to_draw: is_valid & !is_dropped.bits(),
            to_clip: !is_valid,
        }
    }

    /// The corners of a lane in `to_draw`.
    #[inline(always)]
    pub fn triangle(&self, lane: usize) -> [ScreenVertex; 3] {
        let [a, b, c] = &self.corners;
        [a.vertex(lane), b.vertex(lane), c.vertex(lane)]
    }

    /// The pixels that a lane in `to_draw` may cover.
    #[inline(always)]
    pub fn pixels(&self, lane: usize) -> Rect {
        let ([left, right], [top, bottom]) = (&self.columns, &self.rows);
        Rect {
            min: IVec2::new(left.lanes()[lane], top.lanes()[lane]),
            max: IVec2::new(right.lanes()[lane], bottom.lanes()[lane]),
        }
    }

    /// Those corners of a lane in `to_clip` that could be projected.
    pub fn valid_corners(&self, lane: usize) -> [Option<ScreenVertex>; 3] {
        self.corners
            .each_ref()
            .map(|corner| (corner.is_valid >> lane & 1 == 1).then(|| corner.vertex(lane)))
    }
}

impl<S: Simd> Corner<S> {
    #[inline(always)]
    fn new(point: &[[f32; LANES]; 3], to_lens: &Affine3A, lens: &Lens, origin: IVec2) -> Self {
        let (mut x, mut y) = (transform::<S>(point, to_lens, 0), transform::<S>(point, to_lens, 1));
        let depth = transform::<S>(point, to_lens, 2);
        let nearness = if lens.is_perspective { F32::splat(1.0) / depth } else { depth * -1.0 };
        if lens.is_perspective {
            (x, y) = (x * nearness, y * nearness);
        }
        // A little inside the band, so that the clipper, in f64, agrees that these need no clipping.
        let limit = 0.99 * GUARD_BAND;
        let is_valid: Mask<S> =
            depth.ge(lens.near) & depth.le(f32::MAX) & x.abs().lt(limit) & y.abs().lt(limit);
        Self {
            x: x.round_to_int() - origin.x,
            y: y.round_to_int() - origin.y,
            nearness,
            is_valid: is_valid.bits(),
        }
    }

    #[inline(always)]
    fn vertex(&self, lane: usize) -> ScreenVertex {
        let position = IVec2::new(self.x.lanes()[lane], self.y.lanes()[lane]);
        ScreenVertex { position, nearness: self.nearness.lanes()[lane] }
    }
}

/// One coordinate of the transformed points.
#[inline(always)]
fn transform<S: Simd>([x, y, z]: &[[f32; LANES]; 3], transform: &Affine3A, axis: usize) -> F32<S> {
    let m = &transform.matrix3;
    (F32::new(*x) * m.x_axis[axis] + F32::new(*y) * m.y_axis[axis])
        + (F32::new(*z) * m.z_axis[axis] + transform.translation[axis])
}

/// Along one axis, the first and last of `count` pixels that have a sample between the corners.
#[inline(always)]
fn pixels_between<S: Simd>([a, b, c]: [I32<S>; 3], margin: i32, count: i32) -> [I32<S>; 2] {
    let first = (a.min(b).min(c) + (margin - 1)) >> SUBPIXEL_BITS;
    let last = (a.max(b).max(c) - margin) >> SUBPIXEL_BITS;
    [first.max(0), last.min(count - 1)]
}
