//! Draws the solid layer of a tile.

use glam::IVec2;

use super::visibility::{AlphaTest, Job, Sieve, Visibility, triangle_id};
use crate::render::geometry::{Purpose, Solidity};
use crate::render::tile::TILE_SIDE;
use crate::simd::{Simd16, prefetch};

/// How far ahead a tile prefetches its clusters, which lie scattered among the other tiles'.
/// Not tuned: it is the first value tried.
const LOOK_AHEAD: usize = 8;

impl<S: Simd16> Visibility<S> {
    /// Draws all that is not translucent, and counts the triangles that no other tile has drawn.
    pub fn rasterize(&mut self, job: &Job, alpha_test: &mut AlphaTest) -> u64 {
        self.packets.clear();
        if job.bins.clusters_in(job.tile).next().is_none() {
            return 0;
        }
        let lens = &job.instances.lens;
        let is_shadow = matches!(job.purpose, Purpose::Shadow | Purpose::Occlusion);
        let farthest = if is_shadow { f32::NEG_INFINITY } else { lens.nearness(lens.far) };
        self.clear(job.samples, farthest);

        let (mut count, mut coming) = (0, job.bins.clusters_in(job.tile).skip(LOOK_AHEAD));
        for cluster in job.bins.clusters_in(job.tile) {
            coming.next().into_iter().for_each(|cluster| prefetch(cluster));
            let mut sieve = match job.purpose.treats(cluster.solidity) {
                Some(Solidity::Solid) if job.is_depth_only => Sieve::DepthOnly,
                Some(Solidity::Solid) => Sieve::None,
                Some(Solidity::Cut) => Sieve::Alpha(alpha_test),
                _ => continue,
            };
            let won = self.draw_cluster(job, cluster, &mut sieve);
            count += if job.is_depth_only { 0 } else { job.bins.count_drawn(cluster, won) };
        }
        if let [only] = &self.packets[..]
            && only.won.is_power_of_two()
            && job.tile.size == IVec2::splat(TILE_SIDE)
            && self.farthest > lens.nearness(lens.far)
        {
            self.sole_id = Some(triangle_id(0, only.won.trailing_zeros() as usize));
        } else if !self.packets.is_empty() {
            self.write_out();
        }
        count
    }
}
