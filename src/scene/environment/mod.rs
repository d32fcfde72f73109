//! Light from all around.
//!
//! A map is prepared once: its suns are taken out as lights of their own, and the rest is blurred
//! for each roughness and divided into patches, which occlusion looks from.

mod equirect;
mod map;
mod octahedral;
mod patches;
mod prefilter;
mod studio;
mod suns;

pub use map::{Environment, EnvironmentMap};
pub(crate) use octahedral::Octahedral;
pub(crate) use patches::Patch;
pub(crate) use prefilter::Prefiltered;
