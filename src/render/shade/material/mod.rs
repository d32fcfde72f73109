//! What a surface is made of, at each fragment.

mod bound;
mod exponent;
mod footprint;
mod model;
mod normal_map;
mod pbr;
mod program;
mod sample;
mod sampler;
mod table;
mod taps;

pub use bound::{BoundMaterial, Lights};
pub use model::{Frequency, Model};
pub use pbr::{Albedo, Clearcoat};
pub use program::Program;
pub use sample::{MaterialAt, MaterialSample};
pub use sampler::Lookups;
pub use table::MaterialTable;
