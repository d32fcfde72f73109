//! How much of each patch of the sky a point can see.
//!
//! The scene is drawn from each patch. A patch is wide, so its shadow is the softer the farther it
//! falls, and neighbouring patches' shadows then merge with no steps between them. For that a map
//! has levels of ever larger texels. From the coarsest down, a level casts the shadow of what is far
//! enough for its blur, and leaves what is nearer to the next. That distance is to a thing's underside, so that
//! its shadow is sharp and deep where it stands.

use glam::{Affine3A, DAffine3, DMat3, DVec3, IVec2, Vec3};
use rayon::prelude::*;

use super::lookup::Receivers;
use crate::render::canvas::allocate;
use crate::render::error::RenderError;
use crate::render::geometry::Lens;
use crate::render::tile::SUBPIXELS;
use crate::scene::Color;
use crate::scene::environment::Patch;
use crate::simd::{F32, Gather, I32, Simd, Slot, Vec3x};

/// Texels across the finest level.
const SIDE: usize = 512;
/// Each level's texels are this many of the last one's across.
const RATIO: usize = 4;
const LEVELS: usize = 5;
/// Empty texels around each level but the finest, which a penumbra fades out over.
const BORDER: usize = 1;
/// From the lowest bit up, a texel has the share of it that anything covers, that thing's thickness,
/// and its nearness with a sign. Lengths are in the finest texels, and nearness in sixteenths of them.
const COVERAGE: i32 = 0xff;
const THICKNESS_BIT: u32 = 8;
const THICKEST: i32 = 0x3ff;
const NEARNESS_BIT: u32 = 18;
const EMPTY: i32 = i32::MIN;
/// How far a point is lifted off its surface, in the finest texels.
const LIFT: f32 = 1.0;

/// Where a level lies among a map's texels.
#[derive(Clone, Copy)]
struct Level {
    start: usize,
    side: usize,
    border: usize,
}

const LAYOUT: [Level; LEVELS] = {
    let (mut levels, mut i) = ([Level { start: 0, side: SIDE, border: 0 }; LEVELS], 1);
    while i < LEVELS {
        let start = levels[i - 1].start + levels[i - 1].side.pow(2);
        levels[i] = Level { start, side: SIDE / RATIO.pow(i as u32) + 2 * BORDER, border: BORDER };
        i += 1;
    }
    levels
};

/// The scene's nearness to one patch, level after level.
#[derive(Default)]
pub struct SkyMap(Vec<i32>);

impl SkyMap {
    pub const TEXELS: usize = SIDE * SIDE;

    /// Looks along `-to_patch` at a box in the world, given by its corners.
    pub fn lens(to_patch: DVec3, corners: &[DVec3]) -> Lens {
        let (x, y) = to_patch.any_orthonormal_pair();
        let turn = DMat3::from_cols(x, y, to_patch).transpose();
        let turned = || corners.iter().map(|&corner| turn * corner);
        let (min, max) =
            (turned().fold(DVec3::MAX, DVec3::min), turned().fold(DVec3::MIN, DVec3::max));
        // With a texel to spare on each side, so that what lies beyond the map reads as empty.
        let texel =
            (max - min).truncate().max_element().max((max.z - min.z) / 2.0) / (SIDE - 4) as f64;
        let centring = DAffine3::from_mat3_translation(turn, -min.midpoint(max));
        Lens {
            supersample: 1.0,
            size: IVec2::splat(SIDE as i32),
            centre: IVec2::splat(SIDE as i32) * (SUBPIXELS / 2),
            is_perspective: false,
            world_to_view: DAffine3::from_scale(DVec3::splat(1.0 / texel)) * centring,
            unit: texel,
            view_to_lens: DVec3::new(SUBPIXELS.into(), (-SUBPIXELS).into(), -1.0),
            near: f32::MIN,
            far: f32::INFINITY,
        }
    }

    /// Makes the finest level, from the nearness of the faces that look towards the patch and of
    /// those that look away.
    pub fn fill(&mut self, [fronts, backs]: &[Vec<f32>; 2]) -> Result<(), RenderError> {
        if self.0.is_empty() {
            let last = LAYOUT[LEVELS - 1];
            // Rows are read four texels at a time.
            self.0 = allocate((last.start + last.side.pow(2) + 2) as u32, 1)?;
            self.0[SIDE * SIDE..].fill(EMPTY);
        }
        let rows = fronts.par_chunks(SIDE).zip(backs.par_chunks(SIDE));
        self.0.par_chunks_mut(SIDE).zip(rows).with_min_len(64).for_each(
            |(texels, (fronts, backs))| {
                for (texel, (&front, &back)) in texels.iter_mut().zip(fronts.iter().zip(backs)) {
                    *texel = pack(front, back);
                }
            },
        );
        Ok(())
    }

    /// Makes the other levels of the finest.
    pub fn reduce(&mut self) {
        for (fine, coarse) in LAYOUT.into_iter().zip(&LAYOUT[1..]) {
            let (done, rest) = self.0.split_at_mut(coarse.start);
            for (y, x) in (0..coarse.side - 2 * BORDER)
                .flat_map(|y| (0..coarse.side - 2 * BORDER).map(move |x| (y, x)))
            {
                let first =
                    fine.start + (RATIO * y + fine.border) * fine.side + RATIO * x + fine.border;
                let row = |y: usize| {
                    *done[first + y * fine.side..].first_chunk().unwrap_or(&[EMPTY; RATIO])
                };
                let children = bytemuck::cast([row(0), row(1), row(2), row(3)]);
                rest[(y + BORDER) * coarse.side + x + BORDER] = merge(children);
            }
        }
    }
}

fn pack(front: f32, back: f32) -> i32 {
    // Adding this leaves a whole number in the lowest bits, which is quicker than a cast that saturates.
    const ROUNDING: f32 = 12_582_912.0;
    let whole = |x: f32| (x + ROUNDING).to_bits() as i32 - ROUNDING.to_bits() as i32;
    let nearness = if back > front { back } else { front };
    let thickness =
        if back > f32::NEG_INFINITY { (nearness - back).clamp(0.0, THICKEST as f32) } else { 0.0 };
    let sixteenths = whole(nearness.clamp(-511.0, 511.0) * 16.0);
    let texel = sixteenths << NEARNESS_BIT | whole(thickness) << THICKNESS_BIT | COVERAGE;
    if nearness > f32::NEG_INFINITY { texel } else { EMPTY }
}

/// The most central child that has anything, with the coverage of all.
fn merge(children: [i32; RATIO * RATIO]) -> i32 {
    const FROM_THE_CENTRE: [usize; RATIO * RATIO] =
        [5, 10, 6, 9, 1, 14, 7, 8, 2, 13, 4, 11, 0, 15, 3, 12];
    let (sum, count) =
        (children.iter().map(|child| child & COVERAGE).sum::<i32>(), children.len() as i32);
    if sum == 0 {
        return EMPTY;
    }
    let central = FROM_THE_CENTRE.iter().map(|&i| children[i]).find(|&child| child != EMPTY);
    central.map_or(EMPTY, |child| child & !COVERAGE | ((sum + count / 2) / count))
}

/// One patch of the sky with its map, in the camera's view space.
pub struct Skylight<'a> {
    pub to_light: Vec3,
    pub color: Color,
    /// In radians.
    pub radius: f32,
    texels: &'a [f32],
    /// To x, y and nearness, all in the finest texels from the map's centre.
    to_map: Affine3A,
    /// The same for unit vectors.
    turn: Affine3A,
    /// The level that suits a distance is its logarithm plus this.
    level_offset: f32,
}

impl<'a> Skylight<'a> {
    /// The patch's direction is the lens's.
    pub fn new(patch: &Patch, lens: &Lens, SkyMap(texels): &'a SkyMap, camera: &Lens) -> Self {
        let to_map = DAffine3::from_scale(DVec3::new(1.0, -1.0, 1.0))
            * lens.world_to_view
            * camera.world_to_view.inverse();
        let turn = (to_map.matrix3 * (lens.unit / camera.unit)).as_mat3();
        // A texel is the right blur at the distance where the patch's radius spans it.
        let level_offset = (1.4 * patch.radius).log2() / 2.0;
        Self {
            to_light: turn.row(2),
            color: patch.color,
            radius: patch.radius,
            texels: bytemuck::cast_slice(texels),
            to_map: to_map.as_affine3a(),
            turn: Affine3A::from_mat3(turn),
            level_offset,
        }
    }

    /// The share of the patch that the points of a slot can see.
    #[inline(always)]
    pub fn visibility<S: Simd>(&self, receivers: &Receivers, slot: Slot<S>) -> F32<S> {
        // On the curved surface that the normals describe, so that facets do not shade each other.
        let point = receivers
            .smooth_normal
            .get(slot)
            .mul_add(receivers.bulge[slot], receivers.position.get(slot));
        let normal = receivers.face_normal.get(slot).fused_transform(&self.turn);
        let point = normal.mul_add(F32::splat(LIFT), point.fused_transform(&self.to_map));
        let per_depth = F32::splat(-1.0) / normal.z.max(0.1);
        let slope = [normal.x * per_depth, normal.y * per_depth];
        let reach = self.distance_to_blocker(point, slope);

        let (mut blocked, mut undecided) = (F32::splat(0.0), F32::splat(1.0));
        for number in (0..LEVELS).rev() {
            let Some(Vec3x { x: covered, y: above, z: far }) =
                self.shares(number, point, slope, reach)
            else {
                break;
            };
            blocked = far.mul_add(undecided, blocked);
            // What does not block is mostly the point's own surface, whose detail is still to come.
            let near = (covered - above).mul_add(0.15, above - far);
            undecided = undecided * near / (near + far + 1e-6);
            if !undecided.gt(0.01).any() {
                break;
            }
        }
        (F32::splat(1.0) - blocked).max(0.0)
    }

    /// How far it is to what lies straight towards the patch, if anything does. A coarse texel has
    /// one depth for all of a steep face, and would blur away the shadow at that face's foot.
    #[inline(always)]
    fn distance_to_blocker<S: Simd>(&self, point: Vec3x<S>, slope: [F32<S>; 2]) -> F32<S> {
        let (middle, last) = (SIDE as f32 / 2.0, (SIDE - 1) as f32);
        let (x, y) = ((point.x + middle).max(0.0).min(last), (point.y + middle).max(0.0).min(last));
        let index = y.floor().mul_add(SIDE as f32, x.floor()).round_to_int();
        let [texel, ..] = Gather::new(self.texels, index, 0).quads(0);
        let (right, down) = (x - x.floor() - 0.5, y - y.floor() - 0.5);
        let plane = slope[0].neg_mul_add(right, slope[1].neg_mul_add(down, point.z));
        let (height, distance) = height_and_distance(texel.to_bits(), plane);
        height.gt(LIFT).select(distance, F32::splat(f32::MAX))
    }

    /// The [`Self::texel_shares`] of one level around a point. `None` if it is empty there, as the
    /// finer ones then are too.
    #[inline(always)]
    fn shares<S: Simd>(
        &self,
        number: usize,
        point: Vec3x<S>,
        slope: [F32<S>; 2],
        reach: F32<S>,
    ) -> Option<Vec3x<S>> {
        let (Level { start, side, .. }, size) = (LAYOUT[number], RATIO.pow(number as u32) as f32);
        let (middle, last) = ((side - 1) as f32 / 2.0, (side - 1) as f32 - 1e-3);
        let x = point.x.mul_add(1.0 / size, middle).max(0.0).min(last);
        let y = point.y.mul_add(1.0 / size, middle).max(0.0).min(last);
        let (right, down) = (x - x.floor(), y - y.floor());
        let first = y.floor().mul_add(side as f32, x.floor()).round_to_int() + start as i32;
        let rows = Gather::new(self.texels, first, side);
        let ([a, b, ..], [c, d, ..]) = (rows.quads(0), rows.quads(side));
        let [a, b, c, d] = [a.to_bits(), b.to_bits(), c.to_bits(), d.to_bits()];
        if (a | b | c | d).eq(EMPTY).all() {
            return None;
        }
        // Heights are measured from the receiver's own plane.
        let (across, along) = (slope[0] * size, slope[1] * size);
        let plane = across.neg_mul_add(right, along.neg_mul_add(down, point.z));
        let upper = self
            .texel_shares(number, a, plane, reach)
            .mix(self.texel_shares(number, b, plane + across, reach), right);
        let plane = plane + along;
        let lower = self
            .texel_shares(number, c, plane, reach)
            .mix(self.texel_shares(number, d, plane + across, reach), right);
        Some(upper.mix(lower, down))
    }

    /// How much of a texel is covered, how much by something above the plane, and how much by
    /// something that is also far enough for this level. Nothing counts as farther than `reach`.
    #[inline(always)]
    fn texel_shares<S: Simd>(
        &self,
        number: usize,
        texel: I32<S>,
        plane: F32<S>,
        reach: F32<S>,
    ) -> Vec3x<S> {
        let (height, distance) = height_and_distance(texel, plane);
        let covered = (texel & COVERAGE).to_float() * (1.0 / COVERAGE as f32);
        if number == 0 {
            return height.gt(0.0).keep(covered).into();
        }
        let above =
            covered * height.mul_add(4.0 / RATIO.pow(number as u32) as f32, -0.2).saturate();
        // A float's bits are nearly its logarithm, and a negative one's are far below any level.
        let (to_log4, offset) = (0.5 / (1 << 23) as f32, self.level_offset - 127.0 / 2.0);
        let past_finer =
            distance.min(reach).to_bits().to_float().mul_add(to_log4, offset - (number - 1) as f32);
        Vec3x::new(covered, above, above * past_finer.saturate())
    }
}

/// From a plane up to the top of what a texel holds, and to its underside.
#[inline(always)]
fn height_and_distance<S: Simd>(texel: I32<S>, plane: F32<S>) -> (F32<S>, F32<S>) {
    let height = texel.to_float().mul_add(1.0 / (16 << NEARNESS_BIT) as f32, plane * -1.0);
    let thickness = (texel & THICKEST << THICKNESS_BIT).to_float();
    let gap = thickness.neg_mul_add(1.0 / (1 << THICKNESS_BIT) as f32, height);
    // An underside far below the plane is that of the receiver itself, under a thin sheet.
    (height, gap.gt(-8.0).select(gap, height))
}
