//! Culls clusters, and lists the rest for each tile, nearest first.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use glam::{IVec2, U16Vec2};
use rayon::prelude::*;
use web_time::Instant;

use super::instance::Footprint;
use super::{Instances, Solidity};
use crate::render::tile::{Rect, TILE_SIDE, Tile};

/// Not tuned: binning `crowd` takes about 100 ns a cluster, so such a job outweighs handing it out.
const CLUSTERS_PER_JOB: usize = 256;
/// Not tuned: enough jobs to even out the threads' work when some instances cost more than others.
const JOBS_PER_THREAD: usize = 4;

/// A cluster that may be seen.
#[derive(Clone, Copy)]
pub struct VisibleCluster {
    pub instance: u32,
    /// Its index in the instance's mesh.
    pub cluster: u32,
    pub solidity: Solidity,
    /// No point of it is nearer than this.
    pub nearness: f32,
    /// The first and last pixel that it may cover.
    corners: [U16Vec2; 2],
    /// Its [`Share`] and its index there. These sort in drawing order, however many shares there are.
    place: (u16, u32),
}

impl VisibleCluster {
    /// The pixels of the tile that it may cover.
    #[inline(always)]
    pub fn pixels_in(&self, tile: Tile) -> Rect {
        let [min, max] = self.corners.map(|corner| corner.as_ivec2() - tile.origin);
        Rect { min: min.max(IVec2::ZERO), max: max.min(tile.size - 1) }
    }
}

/// What one job has found visible, in drawing order.
// Threads fill neighbouring shares and rows at the same time.
#[derive(Default)]
#[repr(align(128))]
struct Share {
    clusters: Vec<VisibleCluster>,
    /// The first and last row of tiles that each reaches, apart so that they are quick to scan.
    rows: Vec<[u16; 2]>,
    /// For each, a bit for each of its triangles that some tile has drawn.
    drawn: Vec<AtomicU64>,
}

/// The clusters that reach one row of tiles.
#[derive(Default)]
#[repr(align(128))]
struct Row {
    clusters: Vec<VisibleCluster>,
    /// For one tile after another, a bit for each cluster. Lists would take 32 times the memory
    /// when long thin triangles put most clusters on most tiles.
    reaches: Vec<u64>,
}

#[derive(Default)]
pub struct Bins {
    shares: Vec<Share>,
    rows: Vec<Row>,
}

impl Bins {
    /// Bins a frame's clusters, and returns the time that took, summed over threads.
    pub fn fill(&mut self, instances: &Instances) -> Duration {
        let total = instances.cluster_count;
        let most_jobs = (JOBS_PER_THREAD * rayon::current_num_threads()).min(u16::MAX.into());
        let jobs = total.div_ceil(CLUSTERS_PER_JOB).min(most_jobs);
        let shares = first_of(&mut self.shares, jobs);
        let numbers = |job: usize| job * total / jobs..(job + 1) * total / jobs;
        let culling: Duration = shares
            .par_iter_mut()
            .enumerate()
            .map(|(job, share)| timed(|| share.cull(job as u16, numbers(job), instances)))
            .sum();

        let tiles = ((instances.lens.size + TILE_SIDE - 1) / TILE_SIDE).as_usizevec2();
        let rows = first_of(&mut self.rows, tiles.y).par_iter_mut().enumerate().with_max_len(1);
        let sorting: Duration =
            rows.map(|(y, row)| timed(|| row.fill(y as u16, tiles.x, shares))).sum();
        culling + sorting
    }

    /// The clusters that may reach the tile, nearest first.
    pub fn clusters_in(&self, tile: Tile) -> impl Iterator<Item = &VisibleCluster> {
        let IVec2 { x, y } = tile.origin / TILE_SIDE;
        let Row { clusters, reaches } = &self.rows[y as usize];
        let words = reaches[x as usize * clusters.len().div_ceil(64)..].iter();
        clusters.chunks(64).zip(words).flat_map(|(clusters, &word)| {
            let nonzero = |word: u64| (word != 0).then_some(word);
            let words =
                std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1)));
            words.map(|word| &clusters[word.trailing_zeros() as usize])
        })
    }

    /// Notes that these triangles were drawn, and counts those that no tile has drawn before.
    pub fn count_drawn(&self, cluster: &VisibleCluster, triangles: u64) -> u64 {
        let drawn = &self.shares[usize::from(cluster.place.0)].drawn[cluster.place.1 as usize];
        // Reading first keeps the many tiles of one large triangle from contending for the line.
        if triangles == 0 || triangles & !drawn.load(Ordering::Relaxed) == 0 {
            return 0;
        }
        (triangles & !drawn.fetch_or(triangles, Ordering::Relaxed)).count_ones().into()
    }
}

/// The list never shrinks, so that a shadow map and a picture of another size can take turns
/// without freeing each other's memory.
fn first_of<T: Default>(list: &mut Vec<T>, count: usize) -> &mut [T] {
    list.resize_with(list.len().max(count), T::default);
    &mut list[..count]
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

impl Share {
    /// Keeps those of the numbered clusters that are in view and may face the eye.
    fn cull(
        &mut self,
        share: u16,
        numbers: Range<usize>,
        Instances { lens, list, .. }: &Instances,
    ) {
        self.clusters.clear();
        self.rows.clear();
        let first = list.partition_point(|instance| instance.clusters.end <= numbers.start);
        for (index, instance) in list.iter().enumerate().skip(first) {
            let Range { start, end } = instance.clusters;
            if start >= numbers.end {
                break;
            }
            for i in start.max(numbers.start) - start..end.min(numbers.end) - start {
                let cluster = &instance.mesh.clusters().clusters[i];
                if !instance.faces_away(cluster, lens)
                    && let Some(Footprint { pixels, nearness }) =
                        instance.footprint(&cluster.bounds, lens)
                {
                    let corners = [pixels.min.as_u16vec2(), pixels.max.as_u16vec2()];
                    self.rows.push(corners.map(|corner| corner.y / TILE_SIDE as u16));
                    self.clusters.push(VisibleCluster {
                        instance: index as u32,
                        cluster: i as u32,
                        solidity: instance.solidity,
                        nearness,
                        corners,
                        place: (share, self.clusters.len() as u32),
                    });
                }
            }
        }
        self.drawn.clear();
        self.drawn.resize_with(self.clusters.len(), AtomicU64::default);
    }
}

impl Row {
    fn fill(&mut self, y: u16, tiles: usize, shares: &[Share]) {
        self.clusters.clear();
        for Share { clusters, rows, .. } in shares {
            let reaching =
                clusters.iter().zip(rows).filter(|&(_, &[first, last])| (first <= y) & (y <= last));
            self.clusters.extend(reaching.map(|(cluster, _)| cluster));
        }
        self.clusters
            .sort_unstable_by(|a, b| b.nearness.total_cmp(&a.nearness).then(a.place.cmp(&b.place)));

        let words = self.clusters.len().div_ceil(64);
        self.reaches.clear();
        self.reaches.resize(words * tiles, 0);
        for (i, cluster) in self.clusters.iter().enumerate() {
            let [first, last] =
                cluster.corners.map(|corner| usize::from(corner.x) / TILE_SIDE as usize);
            for tile in first..last + 1 {
                self.reaches[tile * words + i / 64] |= 1 << (i % 64);
            }
        }
    }
}
