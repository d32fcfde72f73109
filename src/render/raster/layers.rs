//! Orders translucent surfaces at every sample.
//!
//! They are rasterized once, into patches. Each block's patches are then sorted into layers, sixteen
//! pixels at a time. A layer is a visibility buffer, and is shaded like the solid one.

use super::edges::CENTRE;
use super::patches::{Patch, Patches};
use super::visibility::{AlphaTest, Job, NOTHING, Sieve, Visibility, contender};
use crate::render::geometry::{Purpose, Solidity, VisibleCluster};
use crate::render::tile::{BLOCK_SIDE, Rect, pixels_of_block};
use crate::simd::{F32, I32, LANES, Mask, Simd16, set_bits, vectorized};

/// Everything behind this much transmittance adds less than a fifth of an sRGB level.
const OPAQUE: f32 = 1.0 / 16384.0;

pub struct Layers<S: Simd16> {
    /// The ids of the layer that was selected last, and the nearness of the solid one.
    pub layer: Visibility<S>,
    patches: Patches,
    /// For each patch: its block, its rough depth there, and its index.
    order: Vec<u64>,
    piles: Vec<Pile>,
    /// Those of the piles that the selected layer reaches.
    reached: Vec<Pile>,
    /// The ids of all piles.
    ids: Vec<I32<S>>,
    /// One sample of one block, while it is being sorted.
    column: Vec<Hits<S>>,
}

/// The layers of one block. Their ids lie by layer and then by sample.
#[derive(Clone, Copy)]
struct Pile {
    block: usize,
    start: usize,
    depth: usize,
}

/// Where a ray through each pixel of a block meets a triangle, or none.
#[derive(Clone, Copy)]
struct Hits<S: Simd16> {
    nearness: F32<S>,
    uncertainty: F32<S>,
    ids: I32<S>,
}

impl<S: Simd16> Hits<S> {
    #[inline(always)]
    fn none() -> Self {
        Self {
            nearness: F32::splat(f32::NEG_INFINITY),
            uncertainty: F32::splat(0.0),
            ids: I32::splat(NOTHING),
        }
    }

    #[inline(always)]
    fn select(mask: Mask<S>, yes: Self, no: Self) -> Self {
        Self {
            nearness: mask.select(yes.nearness, no.nearness),
            uncertainty: mask.select(yes.uncertainty, no.uncertainty),
            ids: mask.select_int(yes.ids, no.ids),
        }
    }
}

impl<S: Simd16> Layers<S> {
    pub fn new() -> Self {
        let (order, piles, reached, ids, column) = Default::default();
        Self {
            layer: Visibility::new(),
            patches: Patches::new(),
            order,
            piles,
            reached,
            ids,
            column,
        }
    }

    /// Starts on a tile whose solid layer has been drawn, and tells if anything is blended on it.
    pub fn start(&mut self, job: &Job, solid: &mut Visibility<S>) -> bool {
        if !job.instances.has_translucent || translucent_clusters(job).next().is_none() {
            return false;
        }
        solid.write_out();
        self.layer.clear(solid.samples, 0.0);
        self.layer.write_out();
        self.layer.nearness.copy_from_slice(&solid.nearness);
        self.layer.farthest = solid.farthest;
        self.reached.clear();
        self.patches.start(job.tile.pixels().blocks());
        true
    }

    /// Gathers and sorts the next part of the tile, which is mostly all of it. Gives its blocks, and
    /// counts the triangles that nothing has drawn before.
    pub fn next_region(&mut self, job: &Job, alpha_test: &mut AlphaTest) -> Option<(Rect, u64)> {
        let (job, mut count) = (&Job { purpose: Purpose::Layers, ..*job }, 0);
        self.patches.next_region().then_some(())?;
        self.layer.packets.clear();
        for cluster in translucent_clusters(job) {
            if cluster.pixels_in(job.tile).blocks().within(self.patches.region).is_some() {
                let has_holes = job.purpose.treats(cluster.solidity) == Some(Solidity::Cut);
                let sieve =
                    &mut Sieve::Gather(&mut self.patches, has_holes.then_some(&mut *alpha_test));
                count +=
                    job.bins.count_drawn(cluster, self.layer.draw_cluster(job, cluster, sieve));
            }
        }
        self.sort(job);
        Some((self.patches.region, count))
    }

    /// Makes [`Self::layer`] the one that is `depth` from the front, at the samples where
    /// `transmittance` still lets something through. Tells if there are any. Depths go up from 0.
    pub fn select(&mut self, depth: usize, transmittance: &[F32<S>]) -> bool {
        let Self { layer: Visibility { ids: shown, samples, .. }, piles, reached, ids, .. } = self;
        let samples = *samples;
        vectorized!(S, {
            if depth == 0 {
                for pile in &*reached {
                    shown[pile.block * samples..][..samples].fill(I32::splat(NOTHING));
                }
                reached.clone_from(piles);
            }
            let mut kept = 0;
            for index in 0..reached.len() {
                let (pile, mut goes_on) = (reached[index], Mask::<S>::from_bits(0));
                for sample in 0..samples {
                    let entry = pile.block * samples + sample;
                    let own = if depth < pile.depth {
                        ids[pile.start + depth * samples + sample]
                    } else {
                        I32::splat(NOTHING)
                    };
                    let is_open = transmittance[entry].gt(OPAQUE);
                    shown[entry] = is_open.select_int(own, NOTHING);
                    goes_on = goes_on | is_open;
                }
                reached[kept] = pile;
                kept += usize::from(depth < pile.depth && goes_on.any());
            }
            reached.truncate(kept);
        });
        !reached.is_empty()
    }

    fn sort(&mut self, job: &Job) {
        const INDEX_BITS: u32 = 32;
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        order.extend(self.patches.list.iter().zip(0..).map(|(patch, index): (_, u64)| {
            let middle = (patch.at.place() * BLOCK_SIDE - CENTRE).as_vec2() + 1.5;
            let bits = (patch.nearness[0] + patch.slope.dot(middle)).to_bits();
            // As an integer that falls as the float rises.
            let farness = if bits >> 31 == 0 { bits ^ (u32::MAX >> 1) } else { bits };
            u64::from(patch.at.block) << 56 | u64::from(farness >> 8) << INDEX_BITS | index
        }));
        order.sort_unstable();
        self.piles.clear();
        self.ids.clear();
        vectorized!(
            S,
            for of_block in order.chunk_by(|a, b| a >> 56 == b >> 56) {
                self.pile_up(job, of_block);
            }
        );
        self.order = order;
    }

    #[inline(always)]
    fn pile_up(&mut self, job: &Job, keys: &[u64]) {
        let (samples, start) = (self.layer.samples, self.ids.len());
        let first = self.patches.list[keys[0] as u32 as usize];
        let mut pile = Pile { block: first.at.block.into(), start, depth: 1 };
        if keys.len() == 1 {
            for &pixels in &first.at.samples[..samples] {
                self.ids.push(Mask::<S>::from_bits(pixels).select_int(first.id, NOTHING));
            }
            return self.piles.push(pile);
        }
        for sample in 0..samples {
            self.column.clear();
            let mut counts = I32::<S>::splat(0);
            for &key in keys {
                append(
                    &mut self.column,
                    &mut counts,
                    &self.patches.list[key as u32 as usize],
                    sample,
                );
            }
            sort_lanes(&mut self.column);
            self.merge_coincident(job);
            pile.depth = pile.depth.max(self.column.len());
            self.ids.resize(start + pile.depth * samples, I32::splat(NOTHING));
            for (depth, hits) in self.column.iter().enumerate() {
                self.ids[start + depth * samples + sample] = hits.ids;
            }
        }
        self.piles.push(pile);
    }

    /// Of triangles in one plane only one shows, as if they were solid.
    #[inline(always)]
    fn merge_coincident(&mut self, job: &Job) {
        for depth in 1..self.column.len() {
            let (near, far) = (self.column[depth - 1], self.column[depth]);
            let ties = (near.nearness - far.nearness).le(near.uncertainty.min(far.uncertainty));
            for lane in set_bits(ties.bits()) {
                let ids = [near.ids.lanes()[lane], far.ids.lanes()[lane]];
                let pair = ids.map(|id| contender(&self.layer.packets, id));
                let verdict = self.layer.referee.judge(job.instances, pair);
                if verdict.is_coincident {
                    // The winner goes on, to meet the next.
                    let only = Mask::<S>::from_bits(1 << lane);
                    let [near, far] = [depth - 1, depth].map(|depth| self.column[depth].ids);
                    self.column[depth - 1].ids = only.select_int(NOTHING, near);
                    self.column[depth].ids =
                        only.select_int(ids[usize::from(!verdict.prevails)], far);
                }
            }
        }
    }
}

/// Puts a patch's hits behind those that each of its lanes has so far.
#[inline(always)]
fn append<S: Simd16>(column: &mut Vec<Hits<S>>, counts: &mut I32<S>, patch: &Patch, sample: usize) {
    let ((x, y), first) = (pixels_of_block::<S>(), patch.at.place() * BLOCK_SIDE - CENTRE);
    let rise = (x + first.x).to_float() * patch.slope.x + (y + first.y).to_float() * patch.slope.y;
    let hits = Hits {
        nearness: rise + patch.nearness[sample],
        uncertainty: patch.uncertainty.into(),
        ids: patch.id.into(),
    };
    let mut lanes = patch.at.samples[sample];
    while lanes != 0 {
        let count = counts.lanes()[lanes.trailing_zeros() as usize % LANES];
        let alike = Mask::from_bits(lanes) & counts.eq(count);
        if column.len() == count as usize {
            column.push(Hits::none());
        }
        column[count as usize] = Hits::select(alike, hits, column[count as usize]);
        lanes &= !alike.bits();
    }
    *counts += Mask::<S>::from_bits(patch.at.samples[sample]).select_int(1, 0);
}

/// Insertion sort in every lane at once. The patches came nearly in order, so little has to move.
#[inline(always)]
fn sort_lanes<S: Simd16>(column: &mut [Hits<S>]) {
    for last in 1..column.len() {
        for depth in (1..=last).rev() {
            let (near, far) = (column[depth - 1], column[depth]);
            let swaps = far.nearness.gt(near.nearness);
            if !swaps.any() {
                break;
            }
            (column[depth - 1], column[depth]) =
                (Hits::select(swaps, far, near), Hits::select(swaps, near, far));
        }
    }
}

fn translucent_clusters<'a>(job: &Job<'a>) -> impl Iterator<Item = &'a VisibleCluster> {
    job.bins
        .clusters_in(job.tile)
        .filter(|cluster| Purpose::Layers.treats(cluster.solidity).is_some())
}
