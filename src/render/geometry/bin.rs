//! Culls clusters, and lists the rest for each row of tiles, nearest first.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use glam::IVec2;
use rayon::prelude::*;

use super::instance::Footprint;
use super::{Instances, Solidity};
use crate::render::tile::{Rect, TILE_SIDE, Tile};

/// A cluster takes about 10 ns to cull, and handing out a job some microseconds.
const CLUSTERS_PER_JOB: usize = 512;
/// Enough jobs to even out the threads' work when some instances cost more than others.
const JOBS_PER_THREAD: usize = 4;

/// A cluster that may be seen.
pub struct VisibleCluster {
    pub instance: u32,
    /// Its index in the instance's mesh.
    pub cluster: u32,
    pub solidity: Solidity,
    footprint: Footprint,
    /// A bit for each of its triangles that some tile has drawn.
    drawn: AtomicU64,
}

impl VisibleCluster {
    /// No point of the cluster is nearer than this.
    pub fn nearness(&self) -> f32 {
        self.footprint.nearness
    }

    /// The pixels of the tile that it may cover.
    pub fn pixels_in(&self, tile: Tile) -> Rect {
        let Rect { min, max } = self.footprint.pixels;
        Rect {
            min: (min - tile.origin).max(IVec2::ZERO),
            max: (max - tile.origin).min(tile.size - 1),
        }
    }

    /// Notes that these triangles were drawn, and counts those that no other tile has drawn yet.
    pub fn count_drawn(&self, triangles: u64) -> u64 {
        // Reading first keeps the many tiles of one large triangle from contending for the line.
        if triangles & !self.drawn.load(Ordering::Relaxed) == 0 {
            return 0;
        }
        (triangles & !self.drawn.fetch_or(triangles, Ordering::Relaxed)).count_ones().into()
    }
}

/// A cluster's entry in a row of tiles.
#[derive(Clone, Copy)]
struct Entry {
    nearness: f32,
    /// Its first and last column of pixels.
    columns: [u16; 2],
    /// Where it is in [`Bins::shares`]. These sort in drawing order, however many shares there are.
    place: (u32, u32),
}

#[derive(Default)]
pub struct Bins {
    /// The visible clusters in drawing order, in one list for each job that culled them.
    shares: Vec<Vec<VisibleCluster>>,
    rows: Vec<Vec<Entry>>,
}

impl Bins {
    /// Bins a frame's clusters, and returns the time that took, summed over threads.
    pub fn fill(&mut self, instances: &Instances) -> Duration {
        let total = instances.cluster_count;
        let jobs =
            total.div_ceil(CLUSTERS_PER_JOB).min(JOBS_PER_THREAD * rayon::current_num_threads());
        self.shares.resize_with(jobs, Vec::new);
        let shares = self.shares.par_iter_mut().enumerate();
        let share_of = |job: usize| job * total / jobs..(job + 1) * total / jobs;
        let culling: Duration =
            shares.map(|(job, share)| timed(|| cull(instances, share_of(job), share))).sum();

        self.rows
            .resize_with((instances.lens.size.y as usize).div_ceil(TILE_SIDE as usize), Vec::new);
        let rows = self.rows.par_iter_mut().enumerate();
        let sorting: Duration =
            rows.map(|(row, entries)| timed(|| list_row(&self.shares, row as i32, entries))).sum();
        culling + sorting
    }

    /// The clusters that may reach the tile, nearest first.
    pub fn clusters_in(&self, tile: Tile) -> impl Iterator<Item = &VisibleCluster> {
        let (first, last) = (tile.origin.x as u16, (tile.origin.x + tile.size.x - 1) as u16);
        let row = self.rows[(tile.origin.y / TILE_SIDE) as usize].iter();
        row.filter(move |entry| (entry.columns[0] <= last) & (entry.columns[1] >= first))
            .map(|entry| &self.shares[entry.place.0 as usize][entry.place.1 as usize])
    }
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// Keeps those of the numbered clusters that are in view and may face the eye.
fn cull(instances: &Instances, numbers: Range<usize>, visible: &mut Vec<VisibleCluster>) {
    let Instances { lens, list, .. } = instances;
    visible.clear();
    let first = list.partition_point(|instance| instance.clusters.end <= numbers.start);
    for (index, instance) in list.iter().enumerate().skip(first) {
        let Range { start, end } = instance.clusters;
        if start >= numbers.end {
            break;
        }
        for i in start.max(numbers.start) - start..end.min(numbers.end) - start {
            let cluster = &instance.mesh.clusters().clusters[i];
            if !instance.faces_away(cluster, lens)
                && let Some(footprint) = instance.footprint(&cluster.bounds, lens)
            {
                let drawn = AtomicU64::new(0);
                visible.push(VisibleCluster {
                    instance: index as u32,
                    cluster: i as u32,
                    solidity: instance.solidity,
                    footprint,
                    drawn,
                });
            }
        }
    }
}

fn list_row(shares: &[Vec<VisibleCluster>], row: i32, entries: &mut Vec<Entry>) {
    let (top, bottom) = (row * TILE_SIDE, (row + 1) * TILE_SIDE - 1);
    entries.clear();
    for (share, clusters) in shares.iter().enumerate() {
        for (index, cluster) in clusters.iter().enumerate() {
            let Footprint { pixels, nearness } = cluster.footprint;
            if (pixels.min.y <= bottom) & (pixels.max.y >= top) {
                let columns = [pixels.min.x as u16, pixels.max.x as u16];
                entries.push(Entry { nearness, columns, place: (share as u32, index as u32) });
            }
        }
    }
    entries.sort_unstable_by(|a, b| b.nearness.total_cmp(&a.nearness).then(a.place.cmp(&b.place)));
}
