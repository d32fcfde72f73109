//! Percentage-closer filtering along the plane of the receiving surface.
//!
//! It has two stages. The first finds each point on a map, and asks the map's summary whether it is
//! plainly lit or plainly shadowed. The second filters what is left.

use bytemuck::Zeroable;
use glam::{Affine3A, DAffine3, Vec2};

use super::depth_map::{CELL_BITS, DepthMap};
use super::kernel::Kernel;
use crate::render::geometry::Lens;
use crate::render::tile::SUBPIXELS;
use crate::simd::{
    Column, Column3, F32, Gather, I32, Mask, Simd, Slot, Vec3x, prefetch, vectorized,
};

/// What a shadow lookup needs to know of surfaces, in view space.
#[derive(Zeroable)]
pub struct Receivers {
    /// On the triangle, and clear of its edges.
    pub position: Column3,
    /// The triangle's own unit normal, on the visible side.
    pub face_normal: Column3,
    /// The interpolated unit normal, before any normal map.
    pub smooth_normal: Column3,
    /// The height of the curved surface that the normals describe above the flat triangle.
    pub bulge: Column,
}

/// The maps of one light.
pub struct Shadow<'a> {
    maps: Vec<Map<'a>>,
    kernel: Kernel,
}

struct Map<'a> {
    depths: &'a DepthMap,
    size: Vec2,
    is_perspective: bool,
    /// From the camera's view space to `(x·w, y·w, depth)`, in texels from the map's centre.
    to_map: Affine3A,
    normals_to_map: Affine3A,
    /// The side of a texel where w is 1.
    texel_size: f32,
}

/// The lookups of a batch that need the filter.
pub struct Penumbra<S: Simd>(Vec<Lookup<S>>);

impl<S: Simd> Penumbra<S> {
    pub fn new() -> Self {
        Self(Vec::new())
    }
}

struct Lookup<S: Simd> {
    slot: Slot<S>,
    lanes: Mask<S>,
    map: usize,
    /// The top left corner of the filter's square, in texels from the map's.
    corner: [F32<S>; 2],
    plane: Plane<S>,
}

/// A receiver's plane, as a map sees it.
struct Plane<S: Simd> {
    /// At the middle of the filter.
    nearness: F32<S>,
    /// The change of nearness from one texel to the next, in x and in y.
    slope: [F32<S>; 2],
}

impl<'a> Shadow<'a> {
    pub fn new<'b>(
        maps: impl Iterator<Item = (&'b Lens, &'a DepthMap)>,
        kernel: Kernel,
        camera: &Lens,
    ) -> Self {
        let map = |(lens, depths): (&Lens, _)| {
            let zoom = (lens.view_to_lens / f64::from(SUBPIXELS)).with_z(lens.view_to_lens.z);
            let to_map =
                DAffine3::from_scale(zoom) * lens.world_to_view * camera.world_to_view.inverse();
            Map {
                depths,
                size: lens.size.as_vec2(),
                is_perspective: lens.is_perspective,
                to_map: to_map.as_affine3a(),
                normals_to_map: Affine3A::from_mat3(to_map.matrix3.inverse().transpose().as_mat3()),
                texel_size: (1.0 / zoom.x) as f32,
            }
        };
        Self { maps: maps.map(map).collect(), kernel }
    }

    /// Multiplies the light's strength by the share of it that reaches each point, given the
    /// points' directions to the light.
    pub fn darken<S: Simd>(
        &self,
        count: usize,
        l: &Column3,
        receivers: &Receivers,
        strength: &mut Column,
        Penumbra(lookups): &mut Penumbra<S>,
    ) {
        lookups.clear();
        vectorized!(S, |strength| for slot in Slot::<S>::up_to(count) {
            let l = l.get(slot);
            let mut lanes = strength[slot].gt(0.0);
            if !lanes.any() {
                continue;
            }
            // Where the light grazes a coarse mesh, its facets would shadow each other in steps.
            // Moving out to the curved surface there smooths the edge (Hanika, 2021).
            let smooth_normal = receivers.smooth_normal.get(slot);
            let grazing = smooth_normal.dot(l).mul_add(-1.5, 1.0).saturate();
            let point = smooth_normal
                .mul_add(receivers.bulge[slot] * grazing, receivers.position.get(slot));
            let face_normal = receivers.face_normal.get(slot);

            for (index, map) in self.maps.iter().enumerate() {
                let (point, [x, y], is_on_map) = map.locate(point, face_normal, self.kernel);
                let is_on_map = lanes & is_on_map;
                if !is_on_map.any() {
                    continue;
                }
                lanes = lanes & !is_on_map;
                // A plane that is edge-on to the light has no slope in the map, so tilt it a little.
                let tilt = (F32::splat(0.05) - face_normal.dot(l)).max(0.0);
                let plane = map.plane_through(point, l.mul_add(tilt, face_normal));
                let to_corner = map.size / 2.0 - self.kernel.radius;
                let corner = [x + to_corner.x, y + to_corner.y];

                let (is_lit, is_dark) = map.summary(corner, &plane, self.kernel);
                strength[slot] = (is_on_map & is_dark).select(0.0, strength[slot]);
                let lanes = is_on_map & !(is_lit | is_dark);
                if lanes.any() {
                    map.prefetch(corner, self.kernel);
                    lookups.push(Lookup { slot, lanes, map: index, corner, plane });
                }
            }
        });
        vectorized!(S, |strength| for lookup in &*lookups {
            let lit = self.maps[lookup.map].filter(lookup, self.kernel);
            strength[lookup.slot] = strength[lookup.slot] * lookup.lanes.select(lit, 1.0);
        });
    }
}

impl Map<'_> {
    /// Lifts points off their faces. Gives them in the map's space and on the map, and whether the
    /// filter stays on it there.
    #[inline(always)]
    fn locate<S: Simd>(
        &self,
        point: Vec3x<S>,
        face_normal: Vec3x<S>,
        kernel: Kernel,
    ) -> (Vec3x<S>, [F32<S>; 2], Mask<S>) {
        let w = if self.is_perspective {
            point.fused_transform(&self.to_map).z
        } else {
            F32::splat(1.0)
        };
        let lifted = face_normal.mul_add(w * (kernel.lift() * self.texel_size), point);
        let p = lifted.fused_transform(&self.to_map);
        let [x, y] = if self.is_perspective { [p.x / p.z, p.y / p.z] } else { [p.x, p.y] };
        let limit = self.size / 2.0 - kernel.margin();
        (p, [x, y], w.gt(0.0) & x.abs().lt(limit.x) & y.abs().lt(limit.y))
    }

    #[inline(always)]
    fn plane_through<S: Simd>(&self, p: Vec3x<S>, normal: Vec3x<S>) -> Plane<S> {
        let (n, one) = (normal.fused_transform(&self.normals_to_map), F32::splat(1.0));
        let (nearness, factor) = match self.is_perspective {
            true => (one / p.z, one / n.dot(p)),
            false => (p.z * -1.0, one / n.z),
        };
        Plane { nearness, slope: [n.x * factor, n.y * factor] }
    }

    /// Where no texel under the filter can be in front of the plane, and where all must be.
    #[inline(always)]
    fn summary<S: Simd>(
        &self,
        corner: [F32<S>; 2],
        plane: &Plane<S>,
        kernel: Kernel,
    ) -> (Mask<S>, Mask<S>) {
        let DepthMap { ranges, cells, .. } = self.depths;
        let (column, row) = (corner[0].floor().round_to_int(), corner[1].floor().round_to_int());
        let cell = (row >> CELL_BITS) * cells.size.x as i32 + (column >> CELL_BITS);
        let [least, most, ..] = Gather::new(ranges.as_flattened(), cell + cell, 0).quads(0);
        let reach = (plane.slope[0].abs() + plane.slope[1].abs()) * (kernel.radius + 1.0);
        (most.le(plane.nearness - reach), least.gt(plane.nearness + reach))
    }

    #[inline(always)]
    fn first_texel<S: Simd>(&self, [left, top]: [F32<S>; 2]) -> I32<S> {
        top.floor().round_to_int() * self.size.x as i32 + left.floor().round_to_int()
    }

    /// A map is much larger than the cache. The first and the last lane stand for all.
    #[inline(always)]
    fn prefetch<S: Simd>(&self, corner: [F32<S>; 2], kernel: Kernel) {
        let first = self.first_texel(corner);
        for lane in [0, S::LANES - 1] {
            let first = self.depths.texels.as_ptr().wrapping_offset(first.lanes()[lane] as isize);
            for y in 0..kernel.texels_across() {
                prefetch(first.wrapping_add(y * self.size.x as usize));
            }
        }
    }

    /// The share of the filter's square in which nothing lies in front of the plane.
    #[inline(always)]
    fn filter<S: Simd>(&self, lookup: &Lookup<S>, kernel: Kernel) -> F32<S> {
        let Lookup { corner: [left, top], plane: Plane { nearness, slope }, .. } = *lookup;
        let (count, width) = (kernel.texels_across(), self.size.x as usize);
        let reach = (count - 1) * width + (count - 1) / 4 * 4;
        let (past_column, past_row) = (left - left.floor(), top - top.floor());
        let to_first = F32::splat(0.5 - kernel.radius);
        let square = Square {
            texels: Gather::new(&self.depths.texels, self.first_texel(lookup.corner), reach),
            width,
            kernel,
            past: [past_column, past_row],
            slope,
            at_first: slope[0]
                .mul_add(to_first - past_column, slope[1].mul_add(to_first - past_row, nearness)),
        };
        let (mut sum, mut gap) = (F32::splat(0.0), F32::splat(0.0));
        for column in (0..count).step_by(4) {
            sum += if column + 1 == count {
                square.strip::<1>(column, &mut gap)
            } else {
                square.strip::<4>(column, &mut gap)
            };
        }
        let texel = if self.is_perspective { nearness } else { F32::splat(1.0) } * self.texel_size;
        kernel.harden(sum * (0.5 / kernel.radius).powi(2), gap, texel, slope)
    }
}

/// The texels under the filter.
struct Square<'a, S: Simd> {
    texels: Gather<'a, S>,
    width: usize,
    kernel: Kernel,
    /// How far the square starts into its first texel, in x and in y.
    past: [F32<S>; 2],
    /// The receiver's plane, from the first texel on.
    at_first: F32<S>,
    slope: [F32<S>; 2],
}

impl<S: Simd> Square<'_, S> {
    /// The lit area of up to four columns, which one load for each lane reads across. Raises `gap`
    /// to the farthest that any texel lies in front of the plane.
    #[inline(always)]
    fn strip<const COLUMNS: usize>(&self, first: usize, gap: &mut F32<S>) -> F32<S> {
        let (mut lit, mut sum) = ([F32::splat(0.0); COLUMNS], F32::splat(0.0));
        let mut at_row = self.slope[0].mul_add(first as f32, self.at_first);
        let (mut above, side) = (F32::splat(0.0) - self.past[1], 2.0 * self.kernel.radius);
        for y in 0..self.kernel.texels_across() {
            let (texels, weight) =
                (self.texels.quads(y * self.width + first), overlap(above, side));
            let mut plane = at_row;
            for x in 0..COLUMNS {
                lit[x] += (!texels[x].gt(plane)).keep(weight);
                *gap = gap.max(texels[x] - plane);
                plane += self.slope[0];
            }
            (at_row, above) = (at_row + self.slope[1], above + 1.0);
        }
        for (x, lit) in (first..).zip(lit) {
            sum = lit.mul_add(overlap(F32::splat(x as f32) - self.past[0], side), sum);
        }
        sum
    }
}

/// How much of the texel `[start, start + 1]` lies within `[0, length]`, for a length of 1 or more.
#[inline(always)]
fn overlap<S: Simd>(start: F32<S>, length: f32) -> F32<S> {
    (start + 1.0).min(F32::splat(length) - start).saturate()
}
