//! Corners with the same three indices, as one vertex.

use super::corner::Corner;
use super::vertices::POSITIONS;

const NONE: u32 = u32::MAX;
/// How far a chain is searched: past the six faces that meet at an ordinary point. A corner that is
/// missed is merely stored twice.
const MAX_PROBES: usize = 8;

/// A hash table whose hash is the position's index, since neighbouring faces use nearby positions
/// and so stay within a few cache lines.
pub(super) struct DistinctCorners {
    pub corners: Vec<Corner>,
    /// The latest corner of each chain.
    heads: Vec<u32>,
    /// For each corner, the one before it in its chain.
    earlier: Vec<u32>,
}

impl DistinctCorners {
    pub fn new(corner_count: usize) -> Self {
        let heads = vec![NONE; (corner_count / 2).next_power_of_two()];
        Self { corners: Vec::new(), heads, earlier: Vec::new() }
    }

    /// The corner's place in `corners`, to which it is added if it is new.
    #[inline]
    pub fn number(&mut self, corner: Corner) -> u32 {
        let chain = corner[POSITIONS] as usize & (self.heads.len() - 1);
        let mut number = self.heads[chain];
        for _ in 0..MAX_PROBES {
            match self.corners.get(number as usize) {
                Some(&known) if known == corner => return number,
                Some(_) => number = self.earlier[number as usize],
                None => break,
            }
        }
        self.earlier.push(std::mem::replace(&mut self.heads[chain], self.corners.len() as u32));
        self.corners.push(corner);
        self.heads[chain]
    }
}
