//! Orders translucent surfaces at every sample, by depth peeling.
//!
//! Each layer is a visibility buffer of the nearest translucent triangles behind the layer before.
//! So layers are shaded like the solid one, and need the same memory however many there are.

use super::visibility::{Job, NOTHING, Sieve, Visibility};
use crate::render::geometry::{Purpose, Solidity, VisibleCluster};
use crate::simd::{F32, Simd16, vectorized};

pub struct Peeler<S: Simd16> {
    pub layer: Visibility<S>,
    /// The next layer lies behind this nearness. Minus infinity where a sample needs no more.
    ceiling: Vec<F32<S>>,
    /// For each translucent cluster on the tile, a bit for each triangle not yet peeled off whole.
    left: Vec<u64>,
}

impl<S: Simd16> Peeler<S> {
    pub fn new() -> Self {
        Self { layer: Visibility::new(), ceiling: Vec::new(), left: Vec::new() }
    }

    /// Starts on a tile whose solid layer has been drawn, and tells if there is anything to peel.
    pub fn start(&mut self, job: &Job, solid: &mut Visibility<S>) -> bool {
        self.left.clear();
        if job.instances.has_translucent {
            self.left.extend(translucent_clusters(job).map(|_| u64::MAX));
        }
        if self.left.is_empty() {
            return false;
        }
        solid.write_out();
        self.ceiling.clear();
        self.ceiling.resize(solid.nearness.len(), F32::splat(f32::INFINITY));
        true
    }

    /// Draws the next layer, and counts the triangles that nothing has drawn before.
    pub fn peel(&mut self, job: &Job, solid: &Visibility<S>) -> u64 {
        self.layer.clear(solid.samples, 0.0);
        self.layer.write_out();
        self.layer.nearness.copy_from_slice(&solid.nearness);

        let mut count = 0;
        for (cluster, left) in
            translucent_clusters(job).zip(&mut self.left).filter(|(_, left)| **left != 0)
        {
            let outcomes =
                self.layer.draw_cluster(job, cluster, *left, &mut Sieve::Behind(&self.ceiling));
            *left = outcomes.contended;
            count += job.bins.count_drawn(cluster, outcomes.won);
        }
        count
    }

    /// Moves behind the last layer, at the samples where `transmittance` still lets something through.
    pub fn advance(&mut self, transmittance: &[F32<S>]) {
        // Everything behind this much transmittance adds less than a fifth of an sRGB level.
        const OPAQUE: f32 = 1.0 / 16384.0;
        let Self { layer, ceiling, .. } = self;
        vectorized!(S, {
            for (i, ceiling) in ceiling.iter_mut().enumerate() {
                let goes_on = layer.ids[i].gt(NOTHING) & transmittance[i].gt(OPAQUE);
                *ceiling = goes_on.select(layer.nearness[i], f32::NEG_INFINITY);
            }
        });
    }
}

fn translucent_clusters<'a>(job: &Job<'a>) -> impl Iterator<Item = &'a VisibleCluster> {
    job.bins
        .clusters_in(job.tile)
        .filter(|cluster| Purpose::Picture.treats(cluster.solidity) == Some(Solidity::Translucent))
}
