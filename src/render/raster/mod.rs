//! Finds the triangle that each sample of a tile sees. No colour is computed here.

mod cluster;
mod edges;
mod fill;
mod peel;

use bytemuck::Zeroable;

pub use peel::Peeler;

use super::geometry::{Bins, Instances, Solidity};
use super::tile::{BLOCKS_IN_TILE, Tile};
use crate::simd::{F32, I32, Simd, vectorized};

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

/// Tells where a triangle that is [`Solidity::Cut`] is there: a bit for each pixel of a block.
pub type Stencil<'a> = dyn FnMut(TriangleRef, usize) -> u16 + 'a;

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
    /// Indices into `triangles`, or [`NOTHING`].
    pub ids: Vec<I32<S>>,
    /// If this is empty, the buffers may be stale.
    pub triangles: Vec<TriangleRef>,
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
        Self { samples: 0, nearness: Vec::new(), ids: Vec::new(), triangles: Vec::new() }
    }

    /// Draws all that is not translucent, and counts the triangles that no other tile has drawn.
    pub fn rasterize(&mut self, job: &Job, stencil: &mut Stencil) -> u64 {
        self.triangles.clear();
        if job.bins.clusters_in(job.tile).next().is_none() {
            return 0;
        }
        let lens = &job.instances.lens;
        self.clear_ids(lens.samples);
        vectorized!(S, self.nearness.fill(F32::splat(lens.nearness(lens.far))));

        let mut count = 0;
        for cluster in job.bins.clusters_in(job.tile) {
            let mut sieve = match cluster.solidity {
                Solidity::Solid => Sieve::None,
                Solidity::Cut => Sieve::Stencil(stencil),
                Solidity::Translucent => continue,
            };
            count += cluster.count_drawn(self.draw_cluster(job, cluster, u64::MAX, &mut sieve).won);
        }
        count
    }

    fn clear_ids(&mut self, samples: usize) {
        self.samples = samples;
        self.triangles.clear();
        self.nearness.resize(BLOCKS_IN_TILE * samples, F32::zeroed());
        self.ids.resize(BLOCKS_IN_TILE * samples, I32::zeroed());
        vectorized!(S, self.ids.fill(I32::splat(NOTHING)));
    }
}
