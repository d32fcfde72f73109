//! The vertex shader, run late: only for packets with a triangle that turned out visible.

mod barycentrics;
mod set_up;

pub use set_up::{VertexShader, prefetch_vertices};
