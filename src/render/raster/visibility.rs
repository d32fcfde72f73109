//! The visibility buffer: a nearness and a triangle's id at each sample of a tile.

use bytemuck::Zeroable;
use glam::Vec2;

use super::edges::CENTRE;
use super::patches::{Candidate, Patches};
use super::ties::{Contender, Referee};
use crate::render::geometry::{Bins, Instances, Purpose};
use crate::render::tile::{
    BLOCK_SIDE, BLOCKS_IN_TILE, MAX_SAMPLES, Tile, pixels_of_block, with_samples,
};
use crate::simd::{F32, I32, LANES, Simd16, vectorized};

/// The id of a sample that sees no triangle.
pub const NOTHING: i32 = -1;

pub(super) const MAX_ENTRIES: usize = BLOCKS_IN_TILE * MAX_SAMPLES;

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

pub(super) fn contender(packets: &[DrawnPacket], id: i32) -> Contender {
    let (DrawnPacket { instance, packet, triangles, .. }, lane) =
        (&packets[(id >> LANE_BITS) as usize], id as usize % LANES);
    Contender { instance: *instance, triangle: triangles[lane], packet: *packet, lane }
}

/// Clears the candidates' bits where a triangle, given by its packet and lane, has holes.
pub type AlphaTest<'a> = dyn FnMut(&Job, (&DrawnPacket, usize), &mut [Candidate]) + 'a;

/// What is to be drawn, and where.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub tile: Tile,
    pub bins: &'a Bins,
    pub instances: &'a Instances<'a>,
    pub purpose: Purpose,
    pub samples: usize,
    /// Whether it does not matter which triangle a sample sees, but only how near it is.
    pub is_depth_only: bool,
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
    /// The entries, each with its lanes, in which the triangle that is being filled ties.
    pub(super) ties: Box<[(u16, u16); MAX_ENTRIES]>,
    pub(super) referee: Referee,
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

/// What becomes of a triangle's samples.
pub enum Sieve<'a, 'b> {
    /// They take the depth test.
    None,
    /// The same, and only the nearness is wanted: the ids may be left as they are.
    DepthOnly,
    /// They take the alpha test too.
    Alpha(&'a mut AlphaTest<'b>),
    /// Those in front of the buffer, which stays as it is, are gathered.
    Gather(&'a mut Patches, Option<&'a mut AlphaTest<'b>>),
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
            ties: Box::new([(0, 0); MAX_ENTRIES]),
            referee: Referee::default(),
            unwritten: None,
        }
    }

    pub(super) fn clear(&mut self, samples: usize, nearness: f32) {
        (self.samples, self.farthest) = (samples, f32::NEG_INFINITY);
        self.packets.clear();
        (self.sole_id, self.referee) = Default::default();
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

    /// The depth test at one sample, for a triangle that is about as near as the one there.
    /// Triangles arrive nearest cluster first, so the order of their arrival must not decide.
    #[cold]
    pub(super) fn break_tie(&mut self, job: &Job, at: usize, id: i32, nearness: f32) -> bool {
        let stored = &mut bytemuck::cast_slice_mut::<_, f32>(&mut self.nearness)[at];
        let other = &mut bytemuck::cast_slice_mut::<_, i32>(&mut self.ids)[at];
        let mut wins = nearness > *stored;
        if *other != NOTHING {
            let pair = [id, *other].map(|id| contender(&self.packets, id));
            let verdict = self.referee.judge(job.instances, pair);
            if verdict.is_coincident || nearness == *stored {
                wins = verdict.prevails;
            }
        }
        (*stored, *other) = (nearness.max(*stored), if wins { id } else { *other });
        wins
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

impl Sieve<'_, '_> {
    /// Whether a triangle hides all that is behind it.
    #[inline(always)]
    pub fn passes_all(&self) -> bool {
        matches!(self, Self::None | Self::DepthOnly)
    }
}
