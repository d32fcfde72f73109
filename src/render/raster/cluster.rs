//! Takes one cluster through the occlusion test, projection, clipping and filling.

use glam::IVec2;

use super::edges::Triangle;
use super::fill::Outcome;
use super::{Job, Sieve, TriangleRef, Visibility};
use crate::render::geometry::{ProjectedPacket, ScreenVertex, VisibleCluster, clip};
use crate::render::tile::{Rect, SUBPIXEL_BITS, with_samples};
use crate::scene::cluster::{PACKET_SIZE, slot};
use crate::simd::{F32, Simd, set_bits, vectorized};

/// An [`Outcome`] for each triangle of a cluster, in one bit.
#[derive(Clone, Copy)]
pub(super) struct Outcomes {
    pub won: u64,
    pub contended: u64,
}

impl<S: Simd> Visibility<S> {
    /// Draws those triangles of the cluster whose bits are set in `wanted`.
    pub(super) fn draw_cluster(
        &mut self,
        job: &Job,
        cluster: &VisibleCluster,
        wanted: u64,
        sieve: &mut Sieve<S>,
    ) -> Outcomes {
        with_samples!(self.samples, SAMPLES => vectorized!(S, self.draw_packets::<SAMPLES>(job, cluster, wanted, sieve)))
    }

    #[inline(always)]
    fn draw_packets<const SAMPLES: usize>(
        &mut self,
        job: &Job,
        cluster: &VisibleCluster,
        wanted: u64,
        sieve: &mut Sieve<S>,
    ) -> Outcomes {
        let Job { tile, instances, .. } = *job;
        if self.hides::<SAMPLES>(cluster.pixels_in(tile), cluster.nearness()) {
            return Outcomes { won: 0, contended: wanted };
        }
        let instance = &instances.list[cluster.instance as usize];
        let mut outcomes = Outcomes { won: 0, contended: 0 };
        for (i, packet) in
            instance.mesh.clusters().packets(cluster.cluster as usize).iter().enumerate()
        {
            let projected = ProjectedPacket::<S>::new(packet, instance, &instances.lens, tile);
            let is_plain = if matches!(sieve, Sieve::None) { projected.to_draw } else { 0 };
            for lane in set_bits(
                (projected.to_draw | projected.to_clip) & (wanted >> (i * PACKET_SIZE)) as u16,
            ) {
                let place = i * PACKET_SIZE + lane;
                let source = TriangleRef {
                    instance: cluster.instance,
                    triangle: packet.triangles[lane],
                    slot: slot(cluster.cluster, place),
                };
                let outcome = if is_plain >> lane & 1 == 1 {
                    let Some(triangle) =
                        Triangle::<SAMPLES>::new(projected.triangle(lane), instance)
                    else {
                        continue;
                    };
                    self.fill(&triangle, projected.pixels(lane).blocks(), source, &mut Sieve::None)
                } else {
                    let polygon = if projected.to_draw >> lane & 1 == 1 {
                        projected.triangle(lane).into_iter().collect()
                    } else {
                        clip(
                            packet.triangle(lane),
                            projected.valid_corners(lane),
                            instance,
                            &instances.lens,
                            tile,
                        )
                    };
                    vectorized!(S, self.draw_fan::<SAMPLES>(job, &polygon, source, sieve))
                };
                if outcome.has_won {
                    self.triangles.push(source);
                }
                outcomes.won |= u64::from(outcome.has_won) << place;
                outcomes.contended |= u64::from(outcome.has_contended) << place;
            }
        }
        outcomes
    }

    /// Whether every sample of these pixels already sees something nearer than `nearness`.
    #[inline(always)]
    fn hides<const SAMPLES: usize>(&self, pixels: Rect, nearness: f32) -> bool {
        let (by_block, _) = self.nearness.as_chunks::<SAMPLES>();
        let blocks = pixels.blocks();
        for row in blocks.rows() {
            let mut farthest = F32::<S>::splat(f32::INFINITY);
            for &sample in by_block[blocks.blocks_in_row(row)].as_flattened() {
                farthest = farthest.min(sample);
            }
            if farthest.le(nearness).any() {
                return false;
            }
        }
        true
    }

    /// The general path, for clipped and sieved triangles. All pieces of the fan share one id.
    #[inline(always)]
    fn draw_fan<const SAMPLES: usize>(
        &mut self,
        job: &Job,
        polygon: &[ScreenVertex],
        source: TriangleRef,
        sieve: &mut Sieve<S>,
    ) -> Outcome {
        let instance = &job.instances.list[source.instance as usize];
        let mut outcome = Outcome::default();
        for i in 2..polygon.len() {
            let corners = [polygon[0], polygon[i - 1], polygon[i]];
            let [a, b, c] = corners.map(|corner| corner.position >> SUBPIXEL_BITS);
            let pixels = Rect {
                min: a.min(b).min(c).max(IVec2::ZERO),
                max: a.max(b).max(c).min(job.tile.size - 1),
            };
            if pixels.min.cmple(pixels.max).all()
                && let Some(triangle) = Triangle::<SAMPLES>::new(corners, instance)
            {
                let piece = self.fill(&triangle, pixels.blocks(), source, sieve);
                outcome.has_won |= piece.has_won;
                outcome.has_contended |= piece.has_contended;
            }
        }
        outcome
    }
}
