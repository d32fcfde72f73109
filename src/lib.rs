//! A CPU rasterizer: build or load a [`Scene`](scene::Scene), render it, get pixels.

pub mod load;
pub mod render;
pub mod save;
pub mod scene;
mod simd;

pub use glam;
pub use render::{Buffer, Frame, Look, RenderError, Renderer, SimdLevel, Stats, Term};
