//! Finds a tile's fragments, one per pixel and visible triangle, and packs them into full lanes.

use bytemuck::Zeroable;

use super::Palette;
use super::interpolate::Plane;
use super::planes::set_up;
use super::span::Span;
use crate::render::raster::{NOTHING, TriangleRef, Visibility};
use crate::render::tile::{Tile, block_index, with_samples};
use crate::simd::{F32, I32, LANES, Mask, Simd, set_bits, vectorized};

/// A block with this many fragments of one paint is shaded in place. Fewer are packed with others.
const NEARLY_FULL: u32 = 10;

/// The spans of one paint.
struct Queue<S: Simd> {
    paint: usize,
    spans: Vec<Span<S>>,
    /// The span that scattered fragments are being packed into, and its first free lane.
    open: Option<(usize, usize)>,
}

/// What has been set up for a visible triangle.
#[derive(Clone, Copy)]
struct Record {
    planes: i32,
    queue: u32,
}

pub struct Fragments<S: Simd> {
    /// The first `queues_in_use` are this tile's; the others only keep their memory.
    queues: Vec<Queue<S>>,
    queues_in_use: usize,
    queue_of_paint: Vec<Option<u32>>,
    /// By triangle id.
    records: Vec<Option<Record>>,
    planes: Vec<Plane>,
}

/// What is being collected.
#[derive(Clone, Copy)]
struct Source<'a> {
    tile: Tile,
    triangles: &'a [TriangleRef],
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
        }
    }

    /// The spans of each paint on the tile.
    pub fn by_paint(&self) -> impl Iterator<Item = (usize, &[Span<S>])> {
        self.queues[..self.queues_in_use].iter().map(|queue| (queue.paint, &queue.spans[..]))
    }

    pub fn planes(&self) -> &[Plane] {
        &self.planes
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
        self.records.resize(visibility.triangles.len(), None);
        self.planes.clear();

        let source = Source { tile, triangles: &visibility.triangles, palette };
        with_samples!(visibility.samples, SAMPLES => vectorized!(S, self.scan::<SAMPLES>(&visibility.ids, veil, &source)))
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
        let mut count = 0;
        for row in blocks.rows() {
            for column in 0..blocks.max.x + 1 {
                let block = block_index(column, row);
                let ids = &ids[block];
                let blank = Span::<S>::of_block(block);
                let is_on_picture = (!(blank.x().gt(size.x - 1) | blank.y().gt(size.y - 1))).bits();
                let mut unclaimed = [0; SAMPLES];
                for sample in 0..SAMPLES {
                    unclaimed[sample] = is_on_picture & ids[sample].gt(NOTHING).bits();
                }

                // Each sample that is still unclaimed starts a fragment, which claims the later
                // samples of its pixel that see the same triangle.
                for first in 0..SAMPLES {
                    let lanes = unclaimed[first];
                    if lanes == 0 {
                        continue;
                    }
                    let mut span = blank;
                    for sample in first..SAMPLES {
                        let claimed = lanes & ids[sample].eq(ids[first]).bits();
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
        count
    }

    /// Queues the given lanes of a block.
    #[inline(always)]
    fn enqueue(&mut self, mut span: Span<S>, ids: &I32<S>, lanes: u16, source: &Source) {
        let first_id = ids.lanes()[lanes.trailing_zeros() as usize % LANES];
        let first = self.record(first_id, source);
        let other_lanes = lanes & !ids.eq(first_id).bits();
        span.planes = I32::splat(first.planes);
        span.is_uniform = other_lanes == 0;

        let mut is_one_paint = true;
        let mut left = other_lanes;
        while left != 0 {
            let id = ids.lanes()[left.trailing_zeros() as usize % LANES];
            let (record, same) = (self.record(id, source), ids.eq(id));
            span.planes = same.select_int(record.planes, span.planes);
            is_one_paint &= record.queue == first.queue;
            left &= !same.bits();
        }

        if is_one_paint && lanes.count_ones() >= NEARLY_FULL {
            return self.queues[first.queue as usize].spans.push(span);
        }
        let scattered = span;
        for lane in set_bits(lanes) {
            let queue = self.records[ids.lanes()[lane] as usize].map_or(0, |record| record.queue);
            self.queues[queue as usize].pack(&scattered, lane);
        }
    }

    #[inline(always)]
    fn record(&mut self, id: i32, source: &Source) -> Record {
        match self.records[id as usize] {
            Some(record) => record,
            None => vectorized!(S, self.set_up(id as usize, source)),
        }
    }

    #[inline(always)]
    fn set_up(&mut self, id: usize, &Source { tile, triangles, palette }: &Source) -> Record {
        let paint = palette.paint_of[triangles[id].instance as usize] as usize;
        let queue = self.queue_of_paint[paint].unwrap_or_else(|| self.open_queue(paint));
        let record = Record { planes: self.planes.len() as i32, queue };
        set_up::<S>(triangles[id], &palette.paints[paint], palette, tile, &mut self.planes);
        *self.records[id].insert(record)
    }

    #[cold]
    fn open_queue(&mut self, paint: usize) -> u32 {
        let index = self.queues_in_use;
        self.queues_in_use += 1;
        if index == self.queues.len() {
            self.queues.push(Queue { paint, spans: Vec::new(), open: None });
        }
        let queue = &mut self.queues[index];
        (queue.paint, queue.open) = (paint, None);
        queue.spans.clear();
        *self.queue_of_paint[paint].insert(index as u32)
    }
}

impl<S: Simd> Queue<S> {
    /// Moves one fragment into the open span.
    #[inline(always)]
    fn pack(&mut self, from: &Span<S>, lane: usize) {
        let (place, planes) = (from.places.lanes()[lane], from.planes.lanes()[lane]);
        let (index, free) = match self.open {
            Some(open) => open,
            None => {
                // Lanes that stay unused repeat the first, so they compute nothing wild.
                let (places, planes) = (I32::splat(place), I32::splat(planes));
                self.spans.push(Span {
                    places,
                    planes,
                    coverage: F32::zeroed(),
                    block: None,
                    is_uniform: false,
                });
                (self.spans.len() - 1, 0)
            }
        };
        let span = &mut self.spans[index];
        span.places.lanes_mut()[free] = place;
        span.planes.lanes_mut()[free] = planes;
        span.coverage.lanes_mut()[free] = from.coverage.lanes()[lane];
        self.open = (free + 1 < LANES).then_some((index, free + 1));
    }
}
