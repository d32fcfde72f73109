//! Finds the triangle that each sample of a tile sees. No colour is computed here.

mod cluster;
mod edges;
mod fill;
mod peel;
mod small;
mod solid;
mod visibility;

pub use peel::Peeler;
pub use visibility::{Candidate, DrawnPacket, Job, LANE_BITS, NOTHING, Visibility};
