//! Takes one cluster through the occlusion test, projection, clipping and filling.

use glam::IVec2;

use super::edges::{ROUNDING, Triangle};
use super::small::SmallTriangles;
use super::visibility::{Backdrop, DrawnPacket, Job, Sieve, Visibility, triangle_id};
use crate::render::geometry::{Instance, ProjectedPacket, VisibleCluster, clip};
use crate::render::tile::{Rect, SUBPIXEL_BITS, with_samples};
use crate::scene::cluster::{PACKET_SIZE, Packet};
use crate::simd::{F32, Simd16, prefetch, set_bits, vectorized};

impl<S: Simd16> Visibility<S> {
    /// Gives a bit for each triangle of the cluster that has won a sample.
    pub(super) fn draw_cluster(
        &mut self,
        job: &Job,
        cluster: &VisibleCluster,
        sieve: &mut Sieve,
    ) -> u64 {
        with_samples!(self.samples, SAMPLES => vectorized!(S, self.draw_packets::<SAMPLES>(job, cluster, sieve)))
    }

    #[inline(always)]
    fn draw_packets<const SAMPLES: usize>(
        &mut self,
        job: &Job,
        cluster: &VisibleCluster,
        sieve: &mut Sieve,
    ) -> u64 {
        let nearness = cluster.nearness + cluster.nearness.abs() * ROUNDING;
        if self.hides::<SAMPLES>(cluster.pixels_in(job.tile), nearness) {
            return 0;
        }
        let instance = &job.instances.list[cluster.instance as usize];
        let mesh = instance.mesh.clusters();
        let mut winners = 0;
        let packets = mesh.packets_of(cluster.cluster as usize);
        // A large mesh does not fit in the cache, and its clusters come in no order.
        for packet in packets.clone().filter_map(|index| mesh.packet(index)) {
            packet.corners.as_flattened().iter().for_each(|line| prefetch(line));
            prefetch(&packet.triangles);
        }
        for (i, index) in packets.enumerate() {
            let mut spare = None;
            let (packet, first) = (instance.packet(index, false, &mut spare), i * PACKET_SIZE);
            let projected =
                ProjectedPacket::<S>::new(packet, instance, &job.instances.lens, job.tile, SAMPLES);
            let (small, large, mut won) = (projected.small, projected.large, 0);
            if small | large == 0 {
                continue;
            }

            let drawn = self.packets.len();
            self.packets.push(DrawnPacket {
                instance: cluster.instance,
                packet: index as u32,
                triangles: packet.triangles,
                on_tile: small | large,
                large,
                won: 0,
            });
            if small != 0 {
                let triangles = SmallTriangles::<S, SAMPLES>::new(&projected, instance);
                let mut rest = small & triangles.drawable;
                if sieve.passes_all() {
                    let tiny = rest & triangles.tiny;
                    won |= self.fill_tiny(job, &triangles, tiny, drawn);
                    rest &= !tiny;
                }
                let [a, b, c] = &projected.corners;
                // With room for its plane's error, and again for a tie.
                let nearest =
                    a.nearness.max(b.nearness).max(c.nearness) + triangles.uncertainty() * 2.0;
                for lane in set_bits(rest) {
                    let (pixels, id) = (projected.pixels(lane), triangle_id(drawn, lane));
                    if !self.hides::<SAMPLES>(pixels, nearest.lanes()[lane]) {
                        let triangle = triangles.triangle(lane);
                        won |= u16::from(self.fill(job, &triangle, pixels, id, sieve)) << lane;
                    }
                }
            }
            for lane in set_bits(large) {
                let is_first = drawn == 0 && won == 0;
                let large = Large { packet, projected: &projected, instance, lane, is_first };
                won |= u16::from(self.draw_large::<SAMPLES>(
                    job,
                    &large,
                    triangle_id(drawn, lane),
                    sieve,
                )) << lane;
            }

            winners |= u64::from(won) << first;
            match won {
                0 => self.packets.truncate(drawn),
                won => self.packets[drawn].won = won,
            }
        }
        winners
    }

    /// Whether every sample of these pixels already sees something nearer than `nearness`.
    #[inline(always)]
    fn hides<const SAMPLES: usize>(&self, pixels: Rect, nearness: f32) -> bool {
        if nearness < self.farthest {
            return true;
        } else if self.unwritten.is_some() {
            return false;
        }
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

    /// Clips a triangle if it needs that, and draws the rest as a fan whose pieces share one id.
    #[inline(never)]
    fn draw_large<const SAMPLES: usize>(
        &mut self,
        job: &Job,
        large: &Large<S>,
        id: i32,
        sieve: &mut Sieve,
    ) -> bool {
        let Large { packet, projected, instance, lane, is_first } = *large;
        let polygon = match projected.valid_corners(lane) {
            [Some(a), Some(b), Some(c)] => [a, b, c].into_iter().collect(),
            corners => {
                clip(packet.triangle(lane), corners, instance, &job.instances.lens, job.tile)
            }
        };
        let mut has_won = false;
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
                let nearness = triangle.nearness_on_tile();
                if *nearness.end() < self.farthest || triangle.misses_tile() {
                    continue;
                } else if sieve.passes_all() && triangle.covers_tile() {
                    self.farthest = self.farthest.max(*nearness.start());
                    let lens = &job.instances.lens;
                    if is_first && !has_won && *nearness.start() > lens.nearness(lens.far) {
                        let (slope, mut nearness) = (triangle.slope, [0.0; 8]);
                        nearness[..SAMPLES].copy_from_slice(&triangle.nearness);
                        self.unwritten = Some(Backdrop { id, slope, nearness });
                        return true;
                    }
                }
                has_won |= self.fill(job, &triangle, pixels, id, sieve);
            }
        }
        has_won
    }
}

/// One of [`ProjectedPacket::large`].
struct Large<'a, S: Simd16> {
    packet: &'a Packet,
    projected: &'a ProjectedPacket<S>,
    instance: &'a Instance<'a>,
    lane: usize,
    /// Whether the tile is still empty.
    is_first: bool,
}
