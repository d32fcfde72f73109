//! From the colours of fragments to pixels.

mod film;
mod normals;
mod tint;
mod tone;
mod transmittance;
mod wireframe;

pub use film::{Film, Target};
pub use normals::write_normals;
pub use tone::tone_map;
pub use transmittance::Transmittance;
pub use wireframe::draw_edges;
