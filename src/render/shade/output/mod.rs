//! From the colours of fragments to pixels.

mod film;
mod normals;
mod transmittance;
mod wireframe;

pub use film::{Film, Target};
pub use normals::write_normals;
pub use transmittance::Transmittance;
pub use wireframe::find_ink;
