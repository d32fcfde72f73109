//! Scans a visibility buffer for fragments, and sorts them by material.

use bytemuck::Zeroable;
use glam::IVec2;

use super::queue::Queue;
use crate::render::raster::{DrawnPacket, LANE_BITS, NOTHING, Visibility};
use crate::render::shade::material::BoundMaterial;
use crate::render::shade::span::{Span, Spans, WholeBlock};
use crate::render::shade::uniforms::Uniforms;
use crate::render::shade::varying::{Plane, PlaneSet, first_plane};
use crate::render::shade::vertex::{VertexShader, prefetch_vertices};
use crate::render::tile::{BLOCK_SIDE, Tile, block_index, with_samples};
use crate::simd::{BATCH_SPANS, F32, I32, LANES, Mask, Simd16, vectorized};

/// What has been set up for a visible packet.
#[derive(Clone, Copy)]
struct Record {
    /// The index of its first [`PlaneSet`].
    planes: i32,
    queue: u32,
}

pub struct Fragments<S: Simd16> {
    /// The first `queues_in_use` are this tile's; the others only keep their memory.
    queues: Vec<Queue<S>>,
    queues_in_use: usize,
    queue_of_material: Vec<Option<u32>>,
    /// One for each drawn packet.
    records: Vec<Option<Record>>,
    planes: Vec<PlaneSet<S>>,
    planes_in_use: usize,
    vertex_shader: VertexShader<S>,
}

/// What is being collected.
#[derive(Clone, Copy)]
struct Source<'a> {
    tile: Tile,
    packets: &'a [DrawnPacket],
    uniforms: &'a Uniforms<'a>,
}

impl<S: Simd16> Fragments<S> {
    pub fn new() -> Self {
        Self {
            queues: Vec::new(),
            queues_in_use: 0,
            queue_of_material: Vec::new(),
            records: Vec::new(),
            planes: Vec::new(),
            planes_in_use: 0,
            vertex_shader: VertexShader::new(),
        }
    }

    pub fn for_each_batch(
        &self,
        uniforms: &Uniforms,
        mut work: impl FnMut(&BoundMaterial, Spans<S>),
    ) {
        for queue in &self.queues[..self.queues_in_use] {
            let whole = queue.whole.chunks(BATCH_SPANS).map(Spans::Whole);
            for spans in whole.chain(queue.spans.chunks(BATCH_SPANS).map(Spans::Partial)) {
                work(&uniforms.table.materials[queue.material], spans);
            }
        }
    }

    pub fn planes(&self) -> &[Plane] {
        bytemuck::cast_slice(&self.planes)
    }

    /// Replaces the fragments by those of this tile, and counts them. `transmittance` is how much
    /// of each sample the translucent layers in front let through. What was set up for the last
    /// buffer is kept if this one has the same packets.
    pub fn collect(
        &mut self,
        tile: Tile,
        visibility: &Visibility<S>,
        transmittance: Option<&[F32<S>]>,
        has_same_packets: bool,
        uniforms: &Uniforms,
    ) -> u64 {
        if has_same_packets {
            self.queues[..self.queues_in_use]
                .iter_mut()
                .for_each(|queue| queue.open(queue.material));
        } else {
            for queue in &self.queues[..std::mem::take(&mut self.queues_in_use)] {
                self.queue_of_material[queue.material] = None;
            }
            self.queue_of_material.resize(uniforms.table.materials.len(), None);
            self.records.clear();
            self.records.resize(visibility.packets.len(), None);
            self.planes_in_use = 0;
            for packet in visibility.packets.iter().filter(|_| visibility.sole_id.is_none()) {
                prefetch_vertices(packet, uniforms);
            }
        }
        if visibility.packets.is_empty() {
            return 0;
        }

        let source = &Source { tile, packets: &visibility.packets, uniforms };
        if let Some(id) = visibility.sole_id.filter(|_| transmittance.is_none()) {
            let (queue, planes) = vectorized!(S, self.triangle(id, source));
            let blocks = (0..=u8::MAX).map(|block| WholeBlock { block, planes });
            self.queues[queue].whole.extend(blocks);
            return tile.size.element_product() as u64;
        }
        let ids = &visibility.ids;
        let count = with_samples!(visibility.samples, SAMPLES => vectorized!(S, self.scan::<SAMPLES>(ids, transmittance, source)));
        self.queues[..self.queues_in_use].iter_mut().for_each(Queue::close);
        count
    }

    #[inline(always)]
    fn scan<const SAMPLES: usize>(
        &mut self,
        ids: &[I32<S>],
        transmittance: Option<&[F32<S>]>,
        source: &Source,
    ) -> u64 {
        let (ids, _) = ids.as_chunks::<SAMPLES>();
        let (size, blocks) = (source.tile.size, source.tile.pixels().blocks());
        let is_ragged = size % BLOCK_SIDE != IVec2::ZERO;
        let allows_whole = transmittance.is_none() && !is_ragged;
        let (mut last_id, mut queue, mut planes) = (NOTHING, 0, 0);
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
                } else if is_whole.all() && allows_whole {
                    if id != last_id {
                        (last_id, (queue, planes)) = (id, self.triangle(id, source));
                    }
                    self.queues[queue].whole.push(WholeBlock { block: block as u8, planes });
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
                        if let Some(transmittance) = transmittance {
                            share = share * transmittance[block * SAMPLES + sample];
                            span.places =
                                span.places | claimed.select_int(Span::<S>::sample_bit(sample), 0);
                        }
                        span.coverage += claimed.keep(share);
                    }
                    self.enqueue(span, &ids[first], lanes, source);
                    count += u64::from(lanes.count_ones());
                }
            }
        }
        count
    }

    /// A triangle's queue, and the index of its first plane.
    #[inline(always)]
    fn triangle(&mut self, id: i32, source: &Source) -> (usize, u32) {
        let Record { planes, queue } = self.record(id >> LANE_BITS, source);
        (queue as usize, first_plane::<S>(planes.into(), id.into()).lanes()[0] as u32)
    }

    /// Queues the given lanes of a block.
    #[inline(always)]
    fn enqueue(&mut self, mut span: Span<S>, ids: &I32<S>, mut lanes: u16, source: &Source) {
        let first_of = |lanes: u16| ids.lanes()[lanes.trailing_zeros() as usize % LANES];
        let packets = *ids >> LANE_BITS;
        // One turn for each material in the block, and within that one for each packet.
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
    fn set_up(&mut self, index: usize, &Source { tile, packets, uniforms }: &Source) -> Record {
        let packet = &packets[index];
        let material = uniforms.table.index_of(packet.instance);
        let queue = self.queue_of_material[material].unwrap_or_else(|| self.open_queue(material));

        let first = self.planes_in_use;
        self.planes_in_use += uniforms.table.materials[material].plane_count as usize;
        if self.planes.len() < self.planes_in_use {
            self.planes.resize(self.planes_in_use, PlaneSet::zeroed());
        }
        let planes = bytemuck::cast_slice_mut(&mut self.planes[first..]);
        self.vertex_shader.run(packet, packet.won, uniforms, tile, planes);
        *self.records[index].insert(Record { planes: first as i32, queue })
    }

    fn open_queue(&mut self, material: usize) -> u32 {
        let index = self.queues_in_use;
        self.queues_in_use += 1;
        if index == self.queues.len() {
            self.queues.push(Queue::new());
        }
        self.queues[index].open(material);
        *self.queue_of_material[material].insert(index as u32)
    }
}
