//! A CPU rasterizer: build or load a [`Scene`](scene::Scene), render it, get pixels.

pub mod load;
pub mod scene;

pub use glam;
