//! Finds a tile's fragments, one per pixel and visible triangle, and packs them into full lanes.

mod collect;
mod queue;

pub use collect::Fragments;
