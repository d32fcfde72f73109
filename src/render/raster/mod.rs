//! Finds the triangle that each sample of a tile sees. No colour is computed here.

mod cluster;
mod edges;
mod fill;
mod peel;
mod small;

use bytemuck::Zeroable;

pub use peel::Peeler;

use super::geometry::{Bins, Instances, Solidity};
use super::tile::{BLOCKS_IN_TILE, Tile};
use crate::simd::{F32, I32, LANES, Simd, prefetch, vectorized};

/// The id of a sample that sees no triangle.
pub const NOTHING: i32 = -1;

/// A triangle's id is its packet's index among those drawn, and then these bits for its lane.
pub const LANE_BITS: u32 = LANES.ilog2();

/// How far ahead a tile prefetches its clusters, which lie scattered among the other tiles'.
/// Not tuned: it is the first value tried.
const LOOK_AHEAD: usize = 8;

/// A packet of which a triangle has been drawn on the tile.
pub struct DrawnPacket {
    pub instance: u32,
    /// Its index in the instance's mesh.
    pub packet: u32,
    /// Each lane's index among the mesh's triangles.
    pub triangles: [u32; LANES],
    /// The lanes that are large on the picture.
    pub large: u16,
    /// The lanes that have won a sample.
    pub won: u16,
}

#[inline(always)]
fn triangle_id(packet: usize, lane: usize) -> i32 {
    (packet << LANE_BITS | lane) as i32
}

/// Triangles arrive nearest cluster first, so at equal depth the scene's own order has to decide.
/// A tie with no triangle is one with the far plane or the solid layer, and those win.
#[inline(always)]
fn wins_tie(packets: &[DrawnPacket], id: i32, other: i32) -> bool {
    std::hint::cold_path();
    let rank = |id: i32| {
        let packet = &packets[(id >> LANE_BITS) as usize];
        (packet.instance, packet.triangles[id as usize % LANES])
    };
    other != NOTHING && rank(id) < rank(other)
}

/// For a packet that is [`Solidity::Cut`], a lane and a block: a bit for each pixel where the
/// triangle is there.
pub type Stencil<'a> = dyn FnMut(&DrawnPacket, usize, usize) -> u16 + 'a;

/// What is to be drawn, and where.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub tile: Tile,
    pub bins: &'a Bins,
    pub instances: &'a Instances<'a>,
}

/// A tile's visibility buffer. Entry `block * samples + sample` has a lane for each of the block's pixels.
pub struct Visibility<S: Simd> {
    pub samples: usize,
    pub nearness: Vec<F32<S>>,
    /// Triangle ids, or [`NOTHING`].
    pub ids: Vec<I32<S>>,
    /// If this is empty, the buffers may be stale.
    pub packets: Vec<DrawnPacket>,
    /// Set if every sample sees this triangle.
    pub sole_id: Option<i32>,
    /// No sample is farther than this. Triangles that cover the whole tile raise it.
    farthest: f32,
}

/// A further test that a triangle's samples have to pass.
enum Sieve<'a, 'b, S: Simd> {
    None,
    Stencil(&'a mut Stencil<'b>),
    /// Only what is farther than this, which is laid out like [`Visibility::nearness`].
    Behind(&'a [F32<S>]),
}

impl<S: Simd> Visibility<S> {
    pub fn new() -> Self {
        Self {
            samples: 0,
            nearness: Vec::new(),
            ids: Vec::new(),
            packets: Vec::new(),
            sole_id: None,
            farthest: f32::NEG_INFINITY,
        }
    }

    /// Draws all that is not translucent, and counts the triangles that no other tile has drawn.
    pub fn rasterize(&mut self, job: &Job, stencil: &mut Stencil) -> u64 {
        self.packets.clear();
        if job.bins.clusters_in(job.tile).next().is_none() {
            return 0;
        }
        let lens = &job.instances.lens;
        self.clear_ids(lens.samples);
        vectorized!(S, self.nearness.fill(F32::splat(lens.nearness(lens.far))));

        let (mut count, mut coming) = (0, job.bins.clusters_in(job.tile).skip(LOOK_AHEAD));
        for cluster in job.bins.clusters_in(job.tile) {
            coming.next().into_iter().for_each(|cluster| prefetch(cluster));
            let mut sieve = match cluster.solidity {
                Solidity::Solid => Sieve::None,
                Solidity::Cut => Sieve::Stencil(stencil),
                Solidity::Translucent => continue,
            };
            count += job
                .bins
                .count_drawn(cluster, self.draw_cluster(job, cluster, u64::MAX, &mut sieve).won);
        }
        if let [only] = &self.packets[..]
            && only.won.is_power_of_two()
            && self.farthest > lens.nearness(lens.far)
        {
            self.sole_id = Some(triangle_id(0, only.won.trailing_zeros() as usize));
        }
        count
    }

    fn clear_ids(&mut self, samples: usize) {
        (self.samples, self.farthest) = (samples, f32::NEG_INFINITY);
        self.packets.clear();
        self.sole_id = None;
        self.nearness.resize(BLOCKS_IN_TILE * samples, F32::zeroed());
        self.ids.resize(BLOCKS_IN_TILE * samples, I32::zeroed());
        vectorized!(S, self.ids.fill(I32::splat(NOTHING)));
    }
}
