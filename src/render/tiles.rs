//! Bins instances and hands their tiles to the workers.

use super::canvas::{PerPicture, Picture, Window, for_each_tile};
use super::geometry::{Bins, Instances, Purpose};
use super::raster::Job;
use super::shade::Uniforms;
use super::stats::Stats;
use super::supersample;
use super::worker::{Worker, Workers};
use crate::scene::Gamma;
use crate::simd::Simd16;

pub struct Tiles<S: Simd16> {
    bins: Bins,
    pub workers: Workers<S>,
    pub stats: Stats,
    /// That of the pictures, which supersampling has to undo.
    pub gamma: Gamma,
}

/// It is given a tile's job with one sample, the uniforms of the alpha test, and the tile's windows.
type TileWork<'a, S> = dyn Fn(&mut Worker<S>, Job, Option<&Uniforms>, &mut [Window]) + Sync + 'a;

impl<S: Simd16> Tiles<S> {
    pub fn new() -> Self {
        Self {
            bins: Bins::default(),
            workers: Workers::new(),
            stats: Stats::default(),
            gamma: Gamma::default(),
        }
    }

    pub fn run(
        &mut self,
        instances: &Instances,
        purpose: Purpose,
        pictures: PerPicture<Picture>,
        work: &TileWork<S>,
    ) {
        let holes = Uniforms::for_alpha_test(instances, purpose);
        self.stats.bin += self.bins.fill(instances);
        let draw = |tile, windows: &mut [Window]| {
            let job = Job {
                tile,
                bins: &self.bins,
                instances,
                purpose,
                samples: 1,
                is_depth_only: false,
            };
            work(&mut self.workers.current(), job, holes.as_ref(), windows);
        };
        match instances.lens.supersample as i32 {
            1 => for_each_tile(instances.lens.size, pictures, &draw),
            factor => for_each_tile(instances.lens.size / factor, pictures, &|tile, windows| {
                supersample::average(tile, factor, self.gamma, windows, draw);
            }),
        }
    }
}
