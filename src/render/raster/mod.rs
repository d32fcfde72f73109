//! Finds the triangle that each sample of a tile sees. No colour is computed here.

mod cluster;
mod edges;
mod fill;
mod layers;
mod patches;
mod small;
mod solid;
mod ties;
mod visibility;

pub use layers::Layers;
pub use patches::Candidate;
pub use visibility::{DrawnPacket, Job, LANE_BITS, NOTHING, Visibility};
