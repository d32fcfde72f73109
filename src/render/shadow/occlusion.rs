//! How much of each patch of the sky a point can see.
//!
//! The scene is drawn from each patch. A patch is wide, so its shadow is the softer the farther it
//! falls, and neighbouring patches' shadows then merge with no steps between them. For that a map
//! has levels of ever larger texels, and each level casts the shadow of just the things at the
//! distance that its texels are the right blur for.

use glam::{Affine3A, DAffine3, DMat3, DVec3, IVec2, Vec3};

use super::lookup::Receivers;
use crate::render::canvas::{Picture, allocate};
use crate::render::error::RenderError;
use crate::render::geometry::Lens;
use crate::render::tile::SUBPIXELS;
use crate::scene::Color;
use crate::scene::environment::Patch;
use crate::simd::{Column3, F32, Gather, Simd, Slot, Vec3x};

/// Texels across the finest level.
const SIDE: usize = 512;
/// Each level's texels are this many of the last one's across.
const RATIO: usize = 4;
const LEVELS: usize = 5;
/// Empty texels around each level but the finest, which a penumbra fades out over.
const BORDER: usize = 1;
/// The lowest bits of a coarse texel's nearness hold the share of it that anything covers.
const COVERAGE: u32 = 0xff;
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
pub struct SkyMap(Vec<f32>);

impl SkyMap {
    /// Looks along `-to_patch` at a box in the world, given by its corners.
    pub fn lens(to_patch: DVec3, corners: &[DVec3]) -> Lens {
        let (x, y) = to_patch.any_orthonormal_pair();
        let turn = DMat3::from_cols(x, y, to_patch).transpose();
        let turned = || corners.iter().map(|&corner| turn * corner);
        let (min, max) =
            (turned().fold(DVec3::MAX, DVec3::min), turned().fold(DVec3::MIN, DVec3::max));
        // With a texel to spare on each side, so that what lies beyond the map reads as empty.
        let texel =
            (max - min).truncate().max_element().max(1e-3 * min.distance(max)) / (SIDE - 4) as f64;
        let centring = DAffine3::from_mat3_translation(turn, -min.midpoint(max));
        Lens {
            size: IVec2::splat(SIDE as i32),
            is_perspective: false,
            world_to_view: DAffine3::from_scale(DVec3::splat(1.0 / texel)) * centring,
            unit: texel,
            view_to_lens: DVec3::new(SUBPIXELS.into(), (-SUBPIXELS).into(), -1.0),
            near: f32::MIN,
            far: f32::INFINITY,
        }
    }

    /// The finest level, whose every tile the caller has to write.
    pub fn finest(&mut self) -> Result<Picture<'_>, RenderError> {
        if self.0.is_empty() {
            let last = LAYOUT[LEVELS - 1];
            // Rows are read four texels at a time.
            self.0 = allocate((last.start + last.side.pow(2) + 2) as u32, 1)?;
            self.0[SIDE * SIDE..].fill(f32::NEG_INFINITY);
        }
        Ok(Picture::new(&mut self.0[..SIDE * SIDE]))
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
                    *done[first + y * fine.side..].first_chunk().unwrap_or(&[0.0; RATIO])
                };
                let children = bytemuck::cast([row(0), row(1), row(2), row(3)]);
                rest[(y + BORDER) * coarse.side + x + BORDER] = merge(children, fine.border == 0);
            }
        }
    }
}

/// The nearness of the most central child that has any, with the coverage of all.
fn merge(children: [f32; RATIO * RATIO], are_whole: bool) -> f32 {
    const FROM_THE_CENTRE: [usize; RATIO * RATIO] =
        [5, 10, 6, 9, 1, 14, 7, 8, 2, 13, 4, 11, 0, 15, 3, 12];
    let coverage = |&child: &f32| match are_whole {
        true => u32::from(child > f32::NEG_INFINITY) * COVERAGE,
        false => child.to_bits() & COVERAGE,
    };
    let sum: u32 = children.iter().map(coverage).sum();
    let central = || FROM_THE_CENTRE.iter().map(|&i| children[i]).find(|child| child.is_finite());
    let nearness = if sum == 0 { None } else { central() };
    let mean = (sum + children.len() as u32 / 2) / children.len() as u32;
    nearness
        .map_or(f32::NEG_INFINITY, |nearness| f32::from_bits(nearness.to_bits() & !COVERAGE | mean))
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
        let level_offset = (1.1 * patch.radius).log2() / 2.0;
        Self {
            to_light: turn.row(2),
            color: patch.color,
            radius: patch.radius,
            texels,
            to_map: to_map.as_affine3a(),
            turn: Affine3A::from_mat3(turn),
            level_offset,
        }
    }

    /// The share of the patch that the points of a slot can see.
    #[inline(always)]
    pub fn visibility<S: Simd>(
        &self,
        position: &Column3,
        receivers: &Receivers,
        slot: Slot<S>,
    ) -> F32<S> {
        // On the curved surface that the normals describe, so that facets do not shade each other.
        let point =
            receivers.smooth_normal.get(slot).mul_add(receivers.bulge[slot], position.get(slot));
        let normal = receivers.face_normal.get(slot).fused_transform(&self.turn);
        let point = normal.mul_add(F32::splat(LIFT), point.fused_transform(&self.to_map));
        let per_depth = F32::splat(-1.0) / normal.z.max(0.1);
        let slope = [normal.x * per_depth, normal.y * per_depth];

        let mut blocked = F32::splat(0.0);
        for number in (0..LEVELS).rev() {
            let Some(share) = self.blocked_in(number, point, slope) else { break };
            blocked += share;
        }
        (F32::splat(1.0) - blocked).max(0.0)
    }

    /// The share that one level's things keep out. `None` if it is empty there, as the finer ones
    /// then are too.
    #[inline(always)]
    fn blocked_in<S: Simd>(
        &self,
        number: usize,
        point: Vec3x<S>,
        slope: [F32<S>; 2],
    ) -> Option<F32<S>> {
        let (Level { start, side, .. }, size) = (LAYOUT[number], RATIO.pow(number as u32) as f32);
        let (middle, last) = ((side - 1) as f32 / 2.0, (side - 1) as f32 - 1e-3);
        let x = point.x.mul_add(1.0 / size, middle).max(0.0).min(last);
        let y = point.y.mul_add(1.0 / size, middle).max(0.0).min(last);
        let (right, down) = (x - x.floor(), y - y.floor());
        let first = y.floor().mul_add(side as f32, x.floor()).round_to_int() + start as i32;
        let rows = Gather::new(self.texels, first, side);
        let ([a, b, ..], [c, d, ..]) = (rows.quads(0), rows.quads(side));
        if !a.max(b).max(c.max(d)).gt(f32::NEG_INFINITY).any() {
            return None;
        }
        // Heights are measured from the receiver's own plane.
        let (across, along) = (slope[0] * size, slope[1] * size);
        let plane = across.neg_mul_add(right, along.neg_mul_add(down, point.z));
        let (a, b) = (self.blocker(number, a, plane), self.blocker(number, b, plane + across));
        let c = self.blocker(number, c, plane + along);
        let d = self.blocker(number, d, plane + along + across);
        let (upper, lower) = ((b - a).mul_add(right, a), (d - c).mul_add(right, c));
        Some((lower - upper).mul_add(down, upper))
    }

    /// How much a texel blocks: by a tent over the levels, which sums to 1 at every height.
    #[inline(always)]
    fn blocker<S: Simd>(&self, number: usize, texel: F32<S>, plane: F32<S>) -> F32<S> {
        // A float's bits are nearly its logarithm, and those of a negative height are far below any level.
        let (height, to_log4) = (texel - plane, 0.5 / (1 << 23) as f32);
        let level = height.to_bits().to_float().mul_add(to_log4, self.level_offset - 127.0 / 2.0);
        if number == 0 {
            return height.gt(0.0).keep((F32::splat(1.0) - level).saturate());
        }
        let tent = F32::splat(1.0) - (level.min((LEVELS - 1) as f32) - number as f32).abs();
        tent.max(0.0) * (texel.to_bits() & COVERAGE as i32).to_float() * (1.0 / COVERAGE as f32)
    }
}
