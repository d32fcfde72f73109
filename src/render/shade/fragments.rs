//! Finds a tile's fragments, one per pixel and visible triangle, and packs them into full lanes.

use bytemuck::Zeroable;
use glam::IVec2;

use super::Palette;
use super::paint::MAX_PLANES;
use super::planes::{prefetch_vertices, set_up};
use super::span::Span;
use super::span_kinds::{Plane, PlaneSet, first_plane};
use crate::render::raster::{DrawnPacket, LANE_BITS, NOTHING, Visibility};
use crate::render::tile::{BLOCK_SIDE, BLOCKS_IN_TILE, TILE_SIDE, Tile, block_index, with_samples};
use crate::simd::{F32, I32, LANES, Mask, Simd, vectorized};

/// A block with this many fragments of one paint is shaded in place. Fewer are packed with others.
/// On the `still` benchmarks, anything from 7 to 13 measures alike.
const NEARLY_FULL: u32 = 10;

/// This many whole blocks of one triangle are worth a batch of their own. On the `still`
/// benchmarks, anything from 2 to 8 measures alike.
const SHORTEST_RUN: usize = 4;

/// Blocks that one triangle covers whole.
pub struct Run {
    pub paint: usize,
    first_plane: usize,
    blocks: std::ops::Range<usize>,
}

/// The fragments of one paint.
// One thread writes it for every span, so it shares no cache line with what the others read.
#[repr(align(128))]
struct Queue<S: Simd> {
    paint: usize,
    spans: Vec<Span<S>>,
    /// The places, planes and coverage of scattered fragments, which are not yet in spans.
    scattered: [Vec<i32>; 3],
}

/// What has been set up for a visible packet.
#[derive(Clone, Copy)]
struct Record {
    /// The index of its first [`PlaneSet`].
    planes: i32,
    queue: u32,
}

pub struct Fragments<S: Simd> {
    /// The first `queues_in_use` are this tile's; the others only keep their memory.
    queues: Vec<Queue<S>>,
    queues_in_use: usize,
    queue_of_paint: Vec<Option<u32>>,
    /// One for each drawn packet.
    records: Vec<Option<Record>>,
    planes: Vec<PlaneSet<S>>,
    planes_in_use: usize,
    runs: Vec<Run>,
    /// The blocks of one run after another.
    run_blocks: Vec<u8>,
}

/// What is being collected.
#[derive(Clone, Copy)]
struct Source<'a> {
    tile: Tile,
    packets: &'a [DrawnPacket],
    palette: &'a Palette<'a>,
}

impl<S: Simd> Fragments<S> {
    pub fn new() -> Self {
        Self {
            queues: Vec::new(),
            queues_in_use: 0,
            queue_of_paint: Vec::new(),
            records: Vec::new(),
            planes: Vec::new(),
            planes_in_use: 0,
            runs: Vec::new(),
            run_blocks: Vec::new(),
        }
    }

    /// The spans of each paint on the tile.
    pub fn by_paint(&self) -> impl Iterator<Item = (usize, &[Span<S>])> {
        self.queues[..self.queues_in_use].iter().map(|queue| (queue.paint, &queue.spans[..]))
    }

    pub fn planes(&self) -> &[Plane] {
        bytemuck::cast_slice(&self.planes)
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// Copies a run's planes, and returns its blocks.
    pub fn open_run(&self, run: &Run, count: u32, planes: &mut [Plane; MAX_PLANES]) -> &[u8] {
        let own = self.planes()[run.first_plane..].iter().step_by(LANES);
        planes[..count as usize].iter_mut().zip(own).for_each(|(copy, plane)| *copy = *plane);
        &self.run_blocks[run.blocks.clone()]
    }

    /// Replaces the fragments by those of this tile, and counts them. `veil` is how much of each
    /// sample the translucent layers in front let through.
    pub fn collect(
        &mut self,
        tile: Tile,
        visibility: &Visibility<S>,
        veil: Option<&[F32<S>]>,
        palette: &Palette,
    ) -> u64 {
        for queue in &self.queues[..std::mem::take(&mut self.queues_in_use)] {
            self.queue_of_paint[queue.paint] = None;
        }
        self.queue_of_paint.resize(palette.paints.len(), None);
        self.records.clear();
        self.records.resize(visibility.packets.len(), None);
        self.planes_in_use = 0;
        self.runs.clear();
        self.run_blocks.clear();

        let (source, ids) =
            (Source { tile, packets: &visibility.packets, palette }, &visibility.ids);
        if let Some(id) =
            visibility.sole_id.filter(|_| veil.is_none() && tile.size == IVec2::splat(TILE_SIDE))
        {
            self.run_blocks.extend((0..BLOCKS_IN_TILE).map(|block| block as u8));
            vectorized!(S, self.close_run(id, 0, &source));
            return (BLOCKS_IN_TILE * LANES) as u64;
        }
        for packet in &visibility.packets {
            prefetch_vertices(packet, palette);
        }
        let count = with_samples!(visibility.samples, SAMPLES => vectorized!(S, self.scan::<SAMPLES>(ids, veil, &source)));
        self.queues[..self.queues_in_use].iter_mut().for_each(Queue::close);
        count
    }

    #[inline(always)]
    fn scan<const SAMPLES: usize>(
        &mut self,
        ids: &[I32<S>],
        veil: Option<&[F32<S>]>,
        source: &Source,
    ) -> u64 {
        let (ids, _) = ids.as_chunks::<SAMPLES>();
        let (size, blocks) = (source.tile.size, source.tile.pixels().blocks());
        let is_ragged = size % BLOCK_SIDE != IVec2::ZERO;
        let allows_runs = veil.is_none() && !is_ragged;
        let (mut run_id, mut run_start) = (NOTHING, 0);
        let mut count = 0;
        for row in blocks.rows() {
            for column in 0..blocks.max.x + 1 {
                let block = block_index(column, row);
                let ids = &ids[block];
                let id = ids[0].lanes()[0];
                let mut is_whole = ids[0].eq(id);
                for sample in &ids[1..] {
                    is_whole = is_whole & sample.eq(id);
                }
                if is_whole.all() && id == NOTHING {
                    continue;
                } else if is_whole.all() && allows_runs {
                    if id != run_id {
                        vectorized!(S, self.close_run(run_id, run_start, source));
                        (run_id, run_start) = (id, self.run_blocks.len());
                    }
                    self.run_blocks.push(block as u8);
                    count += LANES as u64;
                    continue;
                }

                let blank = Span::<S>::of_block(block);
                let off_picture = if is_ragged {
                    (blank.x().gt(size.x - 1) | blank.y().gt(size.y - 1)).bits()
                } else {
                    0
                };
                let mut unclaimed = [0; SAMPLES];
                for sample in 0..SAMPLES {
                    unclaimed[sample] = ids[sample].gt(NOTHING).bits() & !off_picture;
                }

                // Each sample that is still unclaimed starts a fragment, which claims the later
                // samples of its pixel that see the same triangle.
                for first in 0..SAMPLES {
                    let lanes = unclaimed[first];
                    if lanes == 0 {
                        continue;
                    }
                    let mut span = blank;
                    for sample in 0..SAMPLES {
                        let claimed = lanes & unclaimed[sample] & ids[sample].eq(ids[first]).bits();
                        unclaimed[sample] &= !claimed;
                        let (claimed, mut share) =
                            (Mask::from_bits(claimed), F32::splat(1.0 / SAMPLES as f32));
                        if let Some(veil) = veil {
                            share = share * veil[block * SAMPLES + sample];
                            span.places =
                                span.places | claimed.select_int(Span::<S>::sample_bit(sample), 0);
                        }
                        span.coverage += claimed.select(share, 0.0);
                    }
                    self.enqueue(span, &ids[first], lanes, source);
                    count += u64::from(lanes.count_ones());
                }
            }
        }
        vectorized!(S, self.close_run(run_id, run_start, source));
        count
    }

    /// Makes a run of the blocks from `start` on, or queues them if they are few.
    #[inline(always)]
    fn close_run(&mut self, id: i32, start: usize, source: &Source) {
        let blocks = start..self.run_blocks.len();
        if blocks.is_empty() {
            return;
        }
        let record = self.record(id >> LANE_BITS, source);
        let (queue, planes) = (
            &mut self.queues[record.queue as usize],
            first_plane::<S>(record.planes.into(), id.into()),
        );
        if blocks.len() >= SHORTEST_RUN {
            return self.runs.push(Run {
                paint: queue.paint,
                first_plane: planes.lanes()[0] as usize,
                blocks,
            });
        }
        for block in self.run_blocks.drain(blocks) {
            queue.spans.push(Span {
                planes,
                coverage: F32::splat(1.0),
                ..Span::of_block(block.into())
            });
        }
    }

    /// Queues the given lanes of a block.
    #[inline(always)]
    fn enqueue(&mut self, mut span: Span<S>, ids: &I32<S>, mut lanes: u16, source: &Source) {
        let first_of = |lanes: u16| ids.lanes()[lanes.trailing_zeros() as usize % LANES];
        let packets = *ids >> LANE_BITS;
        // One turn for each paint in the block, and within that one for each packet.
        while lanes != 0 {
            let id = first_of(lanes);
            let Record { planes, queue } = self.record(id >> LANE_BITS, source);
            span.planes = first_plane(I32::splat(planes), I32::splat(id));
            span.is_uniform = lanes & !ids.eq(id).bits() == 0;
            let mut taken = lanes;
            if !span.is_uniform {
                let (mut firsts, mut left) = (I32::splat(planes), lanes);
                while left != 0 {
                    let packet = first_of(left) >> LANE_BITS;
                    let (record, same) = (self.record(packet, source), packets.eq(packet));
                    firsts = same.select_int(record.planes, firsts);
                    taken &= if record.queue == queue { u16::MAX } else { !same.bits() };
                    left &= !same.bits();
                }
                span.planes =
                    Mask::from_bits(taken).select_int(first_plane(firsts, *ids), span.planes);
            }
            self.queues[queue as usize].push(span, taken);
            lanes &= !taken;
        }
    }

    #[inline(always)]
    fn record(&mut self, packet: i32, source: &Source) -> Record {
        match self.records[packet as usize] {
            Some(record) => record,
            None => self.set_up(packet as usize, source),
        }
    }

    #[cold]
    fn set_up(&mut self, index: usize, &Source { tile, packets, palette }: &Source) -> Record {
        let packet = &packets[index];
        let paint_index = palette.paint_of[packet.instance as usize] as usize;
        let paint = &palette.paints[paint_index];
        let queue =
            self.queue_of_paint[paint_index].unwrap_or_else(|| self.open_queue(paint_index));

        let first = self.planes_in_use;
        self.planes_in_use += paint.plane_count as usize;
        if self.planes.len() < self.planes_in_use {
            self.planes.resize(self.planes_in_use, PlaneSet::zeroed());
        }
        set_up(packet, packet.won, paint, palette, tile, &mut self.planes[first..]);
        *self.records[index].insert(Record { planes: first as i32, queue })
    }

    fn open_queue(&mut self, paint: usize) -> u32 {
        let index = self.queues_in_use;
        self.queues_in_use += 1;
        if index == self.queues.len() {
            self.queues.push(Queue { paint, spans: Vec::new(), scattered: Default::default() });
        }
        let queue = &mut self.queues[index];
        queue.paint = paint;
        queue.spans.clear();
        queue.scattered.iter_mut().for_each(Vec::clear);
        *self.queue_of_paint[paint].insert(index as u32)
    }
}

impl<S: Simd> Queue<S> {
    /// Takes the given lanes of a block.
    #[inline(always)]
    fn push(&mut self, span: Span<S>, lanes: u16) {
        let count = lanes.count_ones();
        if count >= NEARLY_FULL {
            return self.spans.push(Span {
                coverage: Mask::from_bits(lanes).select(span.coverage, 0.0),
                ..span
            });
        }
        for (list, values) in
            self.scattered.iter_mut().zip([span.places, span.planes, span.coverage.to_bits()])
        {
            let length = list.len() + count as usize;
            list.extend_from_slice(values.compress(lanes).lanes());
            list.truncate(length);
        }
    }

    /// Makes spans of the scattered fragments.
    fn close(&mut self) {
        let [places, planes, coverage] = &mut self.scattered;
        let (Some(&last_place), Some(&last_planes)) = (places.last(), planes.last()) else {
            return;
        };
        // Lanes that stay unused repeat the last fragment, so that they compute nothing wild.
        let length = places.len().next_multiple_of(LANES);
        places.resize(length, last_place);
        planes.resize(length, last_planes);
        coverage.resize(length, 0);
        let [places, planes, coverage] =
            self.scattered.each_ref().map(|list| list.as_chunks::<LANES>().0);
        self.spans.extend((0..length / LANES).map(|i| Span {
            places: I32::new(places[i]),
            planes: I32::new(planes[i]),
            coverage: I32::new(coverage[i]).to_float_bits(),
            block: None,
            is_uniform: false,
        }));
    }
}
