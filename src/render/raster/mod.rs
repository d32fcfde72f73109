//! Finds the triangle that each sample of a tile sees. No colour is computed here.

mod edges;
mod fill;

use bytemuck::Zeroable;
use glam::IVec2;

use super::geometry::{
    Bins, Instance, Instances, ProjectedPacket, ScreenVertex, VisibleCluster, clip,
};
use super::tile::{BLOCKS_IN_TILE, Rect, SUBPIXEL_BITS, Tile, with_samples};
use crate::scene::cluster::{PACKET_SIZE, Packet};
use crate::simd::{F32, I32, Simd, set_bits, vectorized};
use edges::Triangle;

/// The id of a sample that sees no triangle.
pub const NOTHING: i32 = -1;

/// A triangle that has been drawn on the tile. These sort in the scene's drawing order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TriangleRef {
    pub instance: u32,
    /// Its index in the instance's mesh.
    pub triangle: u32,
    /// Its place among the mesh's packets, which have its corners at hand.
    pub slot: u32,
}

/// A tile's visibility buffer. Entry `block * samples + sample` has a lane for each of the block's pixels.
pub struct Visibility<S: Simd> {
    pub samples: usize,
    pub nearness: Vec<F32<S>>,
    /// Indices into `triangles`, or [`NOTHING`].
    pub ids: Vec<I32<S>>,
    /// If this is empty, the buffers are stale.
    pub triangles: Vec<TriangleRef>,
}

impl<S: Simd> Visibility<S> {
    pub fn new() -> Self {
        Self { samples: 0, nearness: Vec::new(), ids: Vec::new(), triangles: Vec::new() }
    }

    /// Draws all that reaches the tile, and counts the triangles that no other tile has drawn.
    pub fn rasterize(&mut self, tile: Tile, bins: &Bins, instances: &Instances) -> u64 {
        self.triangles.clear();
        if bins.clusters_in(tile).next().is_none() {
            return 0;
        }
        self.samples = instances.lens.samples;
        self.nearness.resize(BLOCKS_IN_TILE * self.samples, F32::zeroed());
        self.ids.resize(BLOCKS_IN_TILE * self.samples, I32::zeroed());
        vectorized!(S, {
            self.nearness.fill(F32::splat(instances.lens.nearness(instances.lens.far)));
            self.ids.fill(I32::splat(NOTHING));
        });

        let mut count = 0;
        for cluster in bins.clusters_in(tile) {
            let drawn = with_samples!(self.samples, SAMPLES => {
                vectorized!(S, self.draw_cluster::<SAMPLES>(cluster, instances, tile))
            });
            count += u64::from(cluster.count_drawn(drawn));
        }
        count
    }

    /// Returns a bit for each triangle of the cluster that won a sample.
    #[inline(always)]
    fn draw_cluster<const SAMPLES: usize>(
        &mut self,
        cluster: &VisibleCluster,
        instances: &Instances,
        tile: Tile,
    ) -> u64 {
        if self.hides::<SAMPLES>(cluster.pixels_in(tile), cluster.nearness()) {
            return 0;
        }
        let instance = &instances.list[cluster.instance as usize];
        let mut drawn = 0;
        for (i, packet) in
            instance.mesh.clusters().packets(cluster.cluster as usize).iter().enumerate()
        {
            let projected = ProjectedPacket::<S>::new(packet, instance, &instances.lens, tile);
            for lane in set_bits(projected.to_draw | projected.to_clip) {
                let place = i * PACKET_SIZE + lane;
                let source = TriangleRef {
                    instance: cluster.instance,
                    triangle: packet.triangles[lane],
                    slot: crate::scene::cluster::slot(cluster.cluster, place),
                };
                let has_won = if projected.to_draw >> lane & 1 == 1 {
                    self.draw::<SAMPLES>(
                        projected.triangle(lane),
                        projected.pixels(lane),
                        instance,
                        source,
                    )
                } else {
                    let clipped = Clipped { packet, projected: &projected, lane, source };
                    vectorized!(S, self.draw_clipped::<SAMPLES>(clipped, instances, tile))
                };
                if has_won {
                    self.triangles.push(source);
                    drawn |= 1 << place;
                }
            }
        }
        drawn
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

    /// Draws a triangle under the next free id, and tells whether it won a sample.
    #[inline(always)]
    fn draw<const SAMPLES: usize>(
        &mut self,
        corners: [ScreenVertex; 3],
        pixels: Rect,
        instance: &Instance,
        source: TriangleRef,
    ) -> bool {
        match Triangle::<SAMPLES>::new(corners, instance) {
            Some(triangle) => self.fill(&triangle, pixels.blocks(), source),
            None => false,
        }
    }

    /// Draws what clipping leaves of a triangle as a fan. All pieces share its id.
    #[inline(always)]
    fn draw_clipped<const SAMPLES: usize>(
        &mut self,
        clipped: Clipped<S>,
        instances: &Instances,
        tile: Tile,
    ) -> bool {
        let Clipped { packet, projected, lane, source } = clipped;
        let instance = &instances.list[source.instance as usize];
        let polygon = clip(
            packet.triangle(lane),
            projected.valid_corners(lane),
            instance,
            &instances.lens,
            tile,
        );
        let mut has_won = false;
        for i in 2..polygon.len() {
            let corners = [polygon[0], polygon[i - 1], polygon[i]];
            let [a, b, c] = corners.map(|corner| corner.position >> SUBPIXEL_BITS);
            let pixels = Rect {
                min: a.min(b).min(c).max(IVec2::ZERO),
                max: a.max(b).max(c).min(tile.size - 1),
            };
            if pixels.min.cmple(pixels.max).all() {
                has_won |= self.draw::<SAMPLES>(corners, pixels, instance, source);
            }
        }
        has_won
    }
}

/// A lane that needs clipping.
struct Clipped<'a, S: Simd> {
    packet: &'a Packet,
    projected: &'a ProjectedPacket<S>,
    lane: usize,
    source: TriangleRef,
}
