//! The pieces of translucent triangles on a tile, one for each block that they touch.

use glam::{IVec2, Vec2};

use super::edges::Triangle;
use crate::render::tile::{BLOCKS_ACROSS, MAX_SAMPLES, Rect};

/// With more patches than this, a part of the tile is put off until later. So a thread needs a few
/// megabytes however many layers there are, unless this many lie over one block.
const BUDGET: usize = 1 << 14;

/// A block in which a triangle may be seen.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub block: u8,
    /// For each sample, a bit for each pixel where it may.
    pub samples: [u16; MAX_SAMPLES],
}

impl Candidate {
    /// Its column and row.
    #[inline(always)]
    pub fn place(&self) -> IVec2 {
        IVec2::new(i32::from(self.block) % BLOCKS_ACROSS, i32::from(self.block) / BLOCKS_ACROSS)
    }
}

/// A candidate, with its triangle's id and depth plane.
#[derive(Clone, Copy)]
pub struct Patch {
    pub at: Candidate,
    pub id: i32,
    pub slope: Vec2,
    pub nearness: [f32; MAX_SAMPLES],
    pub uncertainty: f32,
}

pub struct Patches {
    pub list: Vec<Patch>,
    /// The blocks that they are being gathered in.
    pub region: Rect,
    /// The regions that are still to come.
    put_off: Vec<Rect>,
}

impl Patches {
    pub fn new() -> Self {
        Self {
            list: Vec::new(),
            region: Rect { min: IVec2::ZERO, max: IVec2::ZERO },
            put_off: Vec::new(),
        }
    }

    pub fn start(&mut self, blocks: Rect) {
        self.put_off.clear();
        self.put_off.push(blocks);
    }

    /// Empties the list, and tells if there is another region.
    pub fn next_region(&mut self) -> bool {
        self.list.clear();
        self.put_off.pop().map(|region| self.region = region).is_some()
    }

    pub fn add<const SAMPLES: usize>(
        &mut self,
        triangle: &Triangle<SAMPLES>,
        id: i32,
        candidates: &[Candidate],
    ) {
        let (slope, uncertainty, mut nearness) =
            (triangle.slope, triangle.uncertainty(), [0.0; MAX_SAMPLES]);
        nearness[..SAMPLES].copy_from_slice(&triangle.nearness);
        self.list.extend(candidates.iter().map(|&at| Patch {
            at,
            id,
            slope,
            nearness,
            uncertainty,
        }));
        while self.list.len() > BUDGET && self.region.min != self.region.max {
            self.halve();
        }
    }

    fn halve(&mut self) {
        let mut other = self.region;
        let axis = (other.max - other.min).max_position();
        let middle = other.min[axis].midpoint(other.max[axis]);
        (self.region.max[axis], other.min[axis]) = (middle, middle + 1);
        self.put_off.push(other);
        self.list.retain(|patch| patch.at.place()[axis] <= middle);
    }
}
