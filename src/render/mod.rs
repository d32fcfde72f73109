//! From a [`Scene`](crate::scene::Scene) to the pixels of a [`Frame`].
//!
//! The file `pipeline.rs` is the whole frame on one screen. Its stages are `geometry` (cull, bin,
//! project, clip), `raster` (which triangle each sample sees) and `shade` (what colour that is).

mod canvas;
mod error;
mod frame;
mod geometry;
mod illumination;
mod look;
mod passes;
mod pipeline;
mod raster;
mod renderer;
mod shade;
mod shadow;
mod stats;
mod supersample;
mod tile;
mod tiles;
mod viewpoint;
mod worker;

pub use error::RenderError;
pub use frame::Frame;
pub use look::{Look, Term};
pub use passes::{Buffer, Pass, Passes};
pub use renderer::Renderer;
pub use shade::Reflected;
pub use stats::Stats;
