//! Sixteen small triangles at a time, one in each lane.
//!
//! A triangle under 2^14 subpixels across has an area and edge values under 2^30, so what `edges`
//! does in 64 bits fits in the lanes. The tiniest are also filled that way, a pixel at a time:
//! a block's sixteen lanes would be wasted on a triangle that covers one or two of them.

use std::hint::select_unpredictable;

use glam::{IVec2, Vec2};
use smallvec::SmallVec;

use super::edges::{CENTRE, Edge, ROUNDING, Triangle};
use super::visibility::{Job, Visibility, triangle_id};
use crate::render::geometry::{Corner, Instance, ProjectedPacket};
use crate::render::tile::{BLOCK_SIDE, BLOCKS_ACROSS, SUBPIXEL_BITS, SUBPIXELS, sample_positions};
use crate::simd::{F32, I32, LANES, Mask, Simd16, set_bits};

/// Triangles of up to this many pixels each way are filled a pixel at a time. With 3, `dense` takes
/// a tenth longer at four samples; with 6, `crowd` is a little slower.
const TINY_SIDE: i32 = 4;

/// A [`Triangle`] in each lane.
pub struct SmallTriangles<S: Simd16, const SAMPLES: usize> {
    steps: [[I32<S>; 2]; 3],
    values: [[I32<S>; SAMPLES]; 3],
    slope: [F32<S>; 2],
    nearness: [F32<S>; SAMPLES],
    columns: [I32<S>; 2],
    rows: [I32<S>; 2],
    /// The lanes that have an area and are not culled.
    pub drawable: u16,
    pub tiny: u16,
}

impl<S: Simd16, const SAMPLES: usize> SmallTriangles<S, SAMPLES> {
    #[inline(always)]
    pub fn new(projected: &ProjectedPacket<S>, instance: &Instance) -> Self {
        let ProjectedPacket { corners: [a, b, c], columns, rows, .. } = *projected;
        let twice_area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
        let (is_clockwise, is_counter_clockwise) = (twice_area.gt(0), I32::splat(0).gt(twice_area));
        let drawable = if instance.culls(true) { 0 } else { is_clockwise.bits() }
            | if instance.culls(false) { 0 } else { is_counter_clockwise.bits() };

        // Clockwise from the top corner, so that copies of a triangle round to the same depths and tie.
        let (b, c) = (Corner::select(is_clockwise, b, c), Corner::select(is_clockwise, c, b));
        let [a, b, c] = rotate_if(b.is_above(a) & b.is_above(c), [a, b, c]);
        let is_last_on_top = c.is_above(a);
        let [a, b, c] = rotate_if(is_last_on_top, rotate_if(is_last_on_top, [a, b, c]));

        let per_area = F32::splat(SUBPIXELS as f32) / twice_area.to_float().abs();
        let (rise_b, rise_c) = (b.nearness - a.nearness, c.nearness - a.nearness);
        let slope = [
            ((c.y - a.y).to_float() * rise_b - (b.y - a.y).to_float() * rise_c) * per_area,
            ((b.x - a.x).to_float() * rise_c - (c.x - a.x).to_float() * rise_b) * per_area,
        ];

        let samples = const { sample_positions::<SAMPLES>() };
        let mut nearness = [a.nearness; SAMPLES];
        for (nearness, sample) in nearness.iter_mut().zip(samples) {
            let to = sample + CENTRE * SUBPIXELS;
            let rise = (I32::splat(to.x) - a.x).to_float() * slope[0]
                + (I32::splat(to.y) - a.y).to_float() * slope[1];
            *nearness += rise * (1.0 / SUBPIXELS as f32);
        }

        let (mut steps, mut values) = ([[a.x; 2]; 3], [[a.x; SAMPLES]; 3]);
        for (edge, (start, end)) in [(a, b), (b, c), (c, a)].into_iter().enumerate() {
            let (nx, ny) = (start.y - end.y, end.x - start.x);
            let is_top_or_left = nx.gt(0) | (nx.eq(0) & ny.gt(0));
            // The centre is within 96 pixels of every corner, which keeps this under 2^30.
            let at_corner = nx * (I32::splat(CENTRE * SUBPIXELS) - start.x)
                + ny * (I32::splat(CENTRE * SUBPIXELS) - start.y)
                + is_top_or_left.select_int(0, -1);
            for (value, sample) in values[edge].iter_mut().zip(samples) {
                *value = (at_corner + nx * sample.x + ny * sample.y) >> SUBPIXEL_BITS;
            }
            steps[edge] = [nx, ny];
        }

        let side = (columns[1] - columns[0]).max(rows[1] - rows[0]) + 1;
        let tiny = (!side.gt(TINY_SIDE)).bits();
        Self { steps, values, slope, nearness, columns, rows, drawable, tiny }
    }

    #[inline(always)]
    pub fn triangle(&self, lane: usize) -> Triangle<SAMPLES> {
        let edge = |i: usize| Edge {
            step: IVec2::new(self.steps[i][0].lanes()[lane], self.steps[i][1].lanes()[lane]),
            values: std::array::from_fn(|sample| self.values[i][sample].lanes()[lane]),
        };
        Triangle {
            edges: [edge(0), edge(1), edge(2)],
            slope: Vec2::new(self.slope[0].lanes()[lane], self.slope[1].lanes()[lane]),
            nearness: std::array::from_fn(|sample| self.nearness[sample].lanes()[lane]),
        }
    }

    /// See [`Triangle::uncertainty`].
    #[inline(always)]
    pub fn uncertainty(&self) -> F32<S> {
        (self.slope[0].abs() + self.slope[1].abs()) * (1.0 / SUBPIXELS as f32)
            + self.nearness[0].abs() * ROUNDING
    }

    /// Whether each triangle covers one sample of a pixel, given its edges' offsets there.
    #[inline(always)]
    fn covers(&self, [a, b, c]: [I32<S>; 3], sample: usize) -> Mask<S> {
        ((a + self.values[0][sample]) | (b + self.values[1][sample]) | (c + self.values[2][sample]))
            .is_not_negative()
    }
}

#[inline(always)]
fn rotate_if<S: Simd16>(mask: Mask<S>, [a, b, c]: [Corner<S>; 3]) -> [Corner<S>; 3] {
    [Corner::select(mask, b, a), Corner::select(mask, c, b), Corner::select(mask, a, c)]
}

impl<S: Simd16> Visibility<S> {
    /// Walks all the given lanes' bounding boxes in step, and returns the lanes that won a sample.
    #[inline(always)]
    pub(super) fn fill_tiny<const SAMPLES: usize>(
        &mut self,
        job: &Job,
        triangles: &SmallTriangles<S, SAMPLES>,
        lanes: u16,
        packet: usize,
    ) -> u16 {
        let SmallTriangles { steps: [a, b, c], slope, columns, rows, .. } = triangles;
        self.write_out();
        let stored: &mut [f32] = bytemuck::cast_slice_mut(&mut self.nearness);
        let ids: &mut [i32] = bytemuck::cast_slice_mut(&mut self.ids);
        let (side_bits, within) = (BLOCK_SIDE.ilog2(), BLOCK_SIDE - 1);
        let block_bits = (SAMPLES * LANES).ilog2();
        let uncertainty = triangles.uncertainty();
        let (mut won, mut ties) = (0, SmallVec::<[_; LANES]>::new());

        let mut y = rows[0];
        while let in_rows @ 1.. = lanes & !y.gt(rows[1]).bits() {
            let mut x = columns[0];
            let (dx, dy) = (x - CENTRE, y - CENTRE);
            let mut offsets = [dx * a[0] + dy * a[1], dx * b[0] + dy * b[1], dx * c[0] + dy * c[1]];
            let row_rise = dy.to_float() * slope[1];
            let row_start = (y >> side_bits << (BLOCKS_ACROSS.ilog2() + block_bits))
                | (y & within) << side_bits;

            while let in_box @ 1.. = in_rows & !x.gt(columns[1]).bits() {
                let rise = (x - CENTRE).to_float() * slope[0] + row_rise;
                let pixel = row_start | x >> side_bits << block_bits | (x & within);
                for sample in 0..SAMPLES {
                    let nearness = rise + triangles.nearness[sample];
                    for lane in set_bits(in_box & triangles.covers(offsets, sample).bits()) {
                        let at = pixel.lanes()[lane] as usize + sample * LANES;
                        let (new, id) = (nearness.lanes()[lane], triangle_id(packet, lane));
                        if (new - stored[at]).abs() <= uncertainty.lanes()[lane] {
                            std::hint::cold_path();
                            ties.push((at, lane, new));
                            continue;
                        }
                        let wins = new > stored[at];
                        stored[at] = if new > stored[at] { new } else { stored[at] };
                        ids[at] = select_unpredictable(wins, id, ids[at]);
                        won |= u16::from(wins) << lane;
                    }
                }
                offsets = [offsets[0] + a[0], offsets[1] + b[0], offsets[2] + c[0]];
                x = x + 1;
            }
            y = y + 1;
        }
        for (at, lane, new) in ties {
            won |= u16::from(self.break_tie(job, at, triangle_id(packet, lane), new)) << lane;
        }
        won
    }
}
