//! Where the pixels of a batch lie on a texture, and how large they are there.

use std::ops::RangeInclusive;

use bytemuck::Zeroable;

use crate::render::shade::varying::{PlaneIndex, Varyings, interpolate};
use crate::scene::{Filter, Wrap};
use crate::simd::{Column, F32, Simd, Slot, vectorized};

/// The longest footprint, in widths, that anisotropic filtering follows.
const MAX_ANISOTROPY: f32 = 16.0;

/// All that decides which texels a fragment reads. A material's maps mostly agree in it.
#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    /// The plane of u. The next is that of v.
    pub uv_planes: PlaneIndex,
    pub size: [f32; 2],
    pub last_level: f32,
    pub filter: Filter,
    pub wrap: [Wrap; 2],
}

#[derive(Zeroable)]
pub struct Footprints {
    /// The u and v to read at, within `[0, 1]` unless they are clamped.
    pub point: [Column; 2],
    /// The mipmap level whose texels are as large as the footprint is wide.
    pub level: Column,
    /// The rest is for anisotropic filtering. This is the weight of what is read at `point`.
    pub weight: Column,
    centre: [Column; 2],
    /// One width along its length, and that length in widths.
    step: [Column; 2],
    widths: Column,
}

impl Layout {
    /// This and the next two give the levels that the footprints need.
    pub fn find_centres<S: Simd>(
        &self,
        varyings: &Varyings,
        footprints: &mut Footprints,
    ) -> RangeInclusive<usize> {
        interpolate!(S, varyings, |footprints, at| {
            let centre = [at.attribute(self.uv_planes), at.attribute(self.uv_planes + 1)];
            self.put_folded(centre, at.slot, &mut footprints.point);
            footprints.level[at.slot] = F32::splat(0.0);
        });
        0..=0
    }

    /// Takes a footprint as a square, as wide as the longer of its sides.
    pub fn find_squares<S: Simd>(
        &self,
        varyings: &Varyings,
        footprints: &mut Footprints,
    ) -> RangeInclusive<usize> {
        interpolate!(S, varyings, |footprints, at| {
            let [(u, u_slopes), (v, v_slopes)] = at.with_slopes(self.uv_planes);
            let [along_x, along_y] = self.squared_sides(u_slopes, v_slopes, at.w);
            self.put_folded([u, v], at.slot, &mut footprints.point);
            footprints.level[at.slot] = along_x.max(along_y);
        });
        self.find_levels::<S>(varyings.count, &mut footprints.level)
    }

    /// Takes a footprint as a row of squares along the longer of its sides.
    pub fn find_rows_of_squares<S: Simd>(
        &self,
        varyings: &Varyings,
        footprints: &mut Footprints,
    ) -> RangeInclusive<usize> {
        let texels = self.size[0] * self.size[1];
        interpolate!(S, varyings, |footprints, at| {
            let [(u, du), (v, dv)] = at.with_slopes(self.uv_planes);
            let [along_x, along_y] = self.squared_sides(du, dv, at.w);
            let squared_length = along_x.max(along_y).max(1.0);
            let area = (du[0] * dv[1] - du[1] * dv[0]).abs() * (at.w * at.w * texels);
            // A footprint is never taken as narrower than a texel.
            let widths = squared_length / area.max(squared_length.sqrt());
            let widths = widths.max(1.0).min(MAX_ANISOTROPY);
            for (axis, (centre, [in_x, in_y])) in [(u, du), (v, dv)].into_iter().enumerate() {
                footprints.centre[axis][at.slot] = centre;
                footprints.step[axis][at.slot] =
                    along_x.gt(along_y).select(in_x, in_y) * (at.w / widths);
            }
            footprints.widths[at.slot] = widths;
            footprints.level[at.slot] = squared_length / (widths * widths);
        });
        self.find_levels::<S>(varyings.count, &mut footprints.level)
    }

    /// The squared lengths, in texels, of a step of one pixel in x and in y.
    #[inline(always)]
    fn squared_sides<S: Simd>(&self, du: [F32<S>; 2], dv: [F32<S>; 2], w: F32<S>) -> [F32<S>; 2] {
        let (width, height) = (w * self.size[0], w * self.size[1]);
        let (ux, uy, vx, vy) = (du[0] * width, du[1] * width, dv[0] * height, dv[1] * height);
        [ux.mul_add(ux, vx * vx), uy.mul_add(uy, vy * vy)]
    }

    /// Turns squared widths in texels into levels.
    fn find_levels<S: Simd>(&self, count: usize, levels: &mut Column) -> RangeInclusive<usize> {
        let last = self.last_level;
        vectorized!(S, |levels| {
            let (mut finest, mut coarsest) = (F32::splat(last), F32::splat(0.0));
            for slot in Slot::<S>::up_to(count) {
                levels[slot] = (levels[slot].max(1.0).log2() * 0.5).min(last);
                (finest, coarsest) = (finest.min(levels[slot]), coarsest.max(levels[slot]));
            }
            finest.least_lane() as usize..=coarsest.greatest_lane().ceil() as usize
        })
    }

    /// Moves to square `i` from the centre of each row, and tells if any row reaches that far.
    pub fn step_to<S: Simd>(&self, i: i32, count: usize, footprints: &mut Footprints) -> bool {
        vectorized!(S, |footprints| {
            let mut heaviest = F32::splat(0.0);
            for slot in Slot::<S>::up_to(count) {
                let Footprints { centre, step, widths, point, weight, .. } = footprints;
                let u = step[0][slot].mul_add(i as f32, centre[0][slot]);
                let v = step[1][slot].mul_add(i as f32, centre[1][slot]);
                self.put_folded([u, v], slot, point);
                // The outermost fade in as the footprint grows, so that no step shows.
                weight[slot] =
                    widths[slot].mul_add(0.5, 0.5 - i.abs() as f32).saturate() / widths[slot];
                heaviest = weight[slot].max(heaviest);
            }
            heaviest.gt(0.0).any()
        })
    }

    #[inline(always)]
    fn put_folded<S: Simd>(&self, [u, v]: [F32<S>; 2], slot: Slot<S>, point: &mut [Column; 2]) {
        (point[0][slot], point[1][slot]) = match self.wrap {
            [Wrap::Repeat, Wrap::Repeat] => (fold(u, Wrap::Repeat), fold(v, Wrap::Repeat)),
            [along_u, along_v] => (fold(u, along_u), fold(v, along_v)),
        };
    }
}

/// Brings a repeating or mirrored coordinate into `[0, 1]`.
#[inline(always)]
fn fold<S: Simd>(coordinate: F32<S>, wrap: Wrap) -> F32<S> {
    match wrap {
        Wrap::Repeat => coordinate - coordinate.floor(),
        Wrap::Clamp => coordinate,
        Wrap::Mirror => (coordinate - coordinate.mul_add(0.5, 0.5).floor() * 2.0).abs(),
    }
}
