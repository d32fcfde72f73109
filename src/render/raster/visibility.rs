//! The visibility buffer: a nearness and a triangle's id at each sample of a tile.

use bytemuck::Zeroable;
use glam::Vec2;

use super::edges::CENTRE;
use crate::render::geometry::{Bins, Instances, Purpose};
use crate::render::tile::{BLOCK_SIDE, BLOCKS_IN_TILE, Tile, pixels_of_block, with_samples};
use crate::simd::{F32, I32, LANES, Simd16, vectorized};

/// The id of a sample that sees no triangle.
pub const NOTHING: i32 = -1;

/// A triangle's id is its packet's index among those drawn, and then these bits for its lane.
pub const LANE_BITS: u32 = LANES.ilog2();

/// A packet of which a triangle has been drawn on the tile.
pub struct DrawnPacket {
    pub instance: u32,
    /// Its index in the instance's mesh.
    pub packet: u32,
    /// Each lane's index among the mesh's triangles.
    pub triangles: [u32; LANES],
    /// The lanes that may be seen on the tile.
    pub on_tile: u16,
    /// Those of them that are large on the picture.
    pub large: u16,
    /// The lanes that have won a sample.
    pub won: u16,
}

#[inline(always)]
pub fn triangle_id(packet: usize, lane: usize) -> i32 {
    (packet << LANE_BITS | lane) as i32
}

/// Triangles arrive nearest cluster first, so at equal depth the scene's own order has to decide.
/// A tie with no triangle is one with the far plane or the solid layer, and those win.
#[inline(always)]
pub fn wins_tie(packets: &[DrawnPacket], id: i32, other: i32) -> bool {
    std::hint::cold_path();
    let rank = |id: i32| {
        let packet = &packets[(id >> LANE_BITS) as usize];
        (packet.instance, packet.triangles[id as usize % LANES])
    };
    other != NOTHING && rank(id) < rank(other)
}

/// A block in which a triangle with holes may win a sample.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub block: u8,
    /// A bit for each pixel where the triangle is there.
    pub pixels: u16,
}

/// Fills in the candidates' pixels, given a packet and a lane.
pub type AlphaTest<'a> = dyn FnMut((&DrawnPacket, usize), &mut [Candidate]) + 'a;

/// What is to be drawn, and where.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub tile: Tile,
    pub bins: &'a Bins,
    pub instances: &'a Instances<'a>,
    pub purpose: Purpose,
    pub samples: usize,
}

/// A tile's visibility buffer. Entry `block * samples + sample` has a lane for each of the block's pixels.
pub struct Visibility<S: Simd16> {
    pub samples: usize,
    pub nearness: Vec<F32<S>>,
    /// Triangle ids, or [`NOTHING`].
    pub ids: Vec<I32<S>>,
    /// If this is empty, the buffers may be stale.
    pub packets: Vec<DrawnPacket>,
    /// Set if the tile is whole, and every sample sees this triangle.
    pub sole_id: Option<i32>,
    /// No sample is farther than this. Triangles that cover the whole tile raise it.
    pub(super) farthest: f32,
    pub(super) candidates: Vec<Candidate>,
    /// What the buffers stand for, if they have not been written yet. Where one triangle fills a
    /// tile, they never are.
    pub(super) unwritten: Option<Backdrop>,
}

/// One id at every sample, on a plane.
#[derive(Clone, Copy)]
pub struct Backdrop {
    pub id: i32,
    /// The change of nearness from one pixel to the next.
    pub slope: Vec2,
    /// The nearness at each sample of the centre pixel.
    pub nearness: [f32; 8],
}

/// A further test that a triangle's samples have to pass.
pub enum Sieve<'a, 'b, S: Simd16> {
    None,
    /// None either, and only the nearness is wanted: the ids may be left as they are.
    DepthOnly,
    Alpha(&'a mut AlphaTest<'b>),
    /// Only what is farther than this, which is laid out like [`Visibility::nearness`].
    Behind(&'a [F32<S>]),
}

impl<S: Simd16> Visibility<S> {
    pub fn new() -> Self {
        Self {
            samples: 0,
            nearness: Vec::new(),
            ids: Vec::new(),
            packets: Vec::new(),
            sole_id: None,
            farthest: f32::NEG_INFINITY,
            candidates: Vec::new(),
            unwritten: None,
        }
    }

    pub(super) fn clear(&mut self, samples: usize, nearness: f32) {
        (self.samples, self.farthest) = (samples, f32::NEG_INFINITY);
        self.packets.clear();
        self.sole_id = None;
        self.nearness.resize(BLOCKS_IN_TILE * samples, F32::zeroed());
        self.ids.resize(BLOCKS_IN_TILE * samples, I32::zeroed());
        self.unwritten = Some(Backdrop { id: NOTHING, slope: Vec2::ZERO, nearness: [nearness; 8] });
    }

    /// Has to be called before [`Self::nearness`] or [`Self::ids`] is read, unless there are no
    /// packets, or there is more than a [`Self::sole_id`].
    #[inline(always)]
    pub fn write_out(&mut self) {
        if let Some(backdrop) = self.unwritten.take() {
            self.flood(backdrop);
        }
    }

    fn flood(&mut self, Backdrop { id, slope, nearness }: Backdrop) {
        vectorized!(S, self.ids.fill(I32::splat(id)));
        if id == NOTHING {
            return vectorized!(S, self.nearness.fill(F32::splat(nearness[0])));
        }
        with_samples!(self.samples, SAMPLES => {
            let (blocks, _) = self.nearness.as_chunks_mut::<SAMPLES>();
            vectorized!(S, |blocks| {
                let (lane_x, lane_y) = pixels_of_block::<S>();
                for (row, blocks) in (0..).zip(blocks.as_chunks_mut::<LANES>().0) {
                    let row_rise = (lane_y + (row * BLOCK_SIDE - CENTRE)).to_float() * slope.y;
                    for (column, block) in (0..).zip(blocks) {
                        let x = (lane_x + (column * BLOCK_SIDE - CENTRE)).to_float();
                        for sample in 0..SAMPLES {
                            block[sample] = x * slope.x + row_rise + nearness[sample];
                        }
                    }
                }
            });
        });
    }
}

impl<S: Simd16> Sieve<'_, '_, S> {
    /// Whether a triangle hides all that is behind it.
    #[inline(always)]
    pub fn passes_all(&self) -> bool {
        matches!(self, Self::None | Self::DepthOnly)
    }
}
