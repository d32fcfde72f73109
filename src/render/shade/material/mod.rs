//! What a surface is made of, at each fragment.

mod bound;
mod exponent;
mod footprint;
mod normal_map;
mod pbr;
mod sample;
mod sampler;
mod table;
mod taps;

pub use bound::{BoundMaterial, Frequency, Lights, Model};
pub use pbr::{Albedo, Clearcoat};
pub use sample::{MaterialAt, MaterialSample};
pub use sampler::Lookups;
pub use table::MaterialTable;
