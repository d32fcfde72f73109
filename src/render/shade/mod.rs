//! Turns a tile's visibility buffer into colours. `shader.rs` has the stages on one screen.
//!
//! | Stage | Job |
//! | --- | --- |
//! | `fragments` | Packs the visible fragments into spans of sixteen, by material |
//! | `vertex` | Makes a plane of each attribute of their triangles |
//! | `varying` | Reads the planes at the fragments |
//! | `material` | Samples the textures |
//! | `light` | Sums what the lighting model reflects, and makes a colour of it |
//! | `output` | Blends, averages and encodes |

mod alpha_test;
mod fragments;
mod light;
mod material;
mod output;
mod probe;
mod shader;
mod span;
mod uniforms;
mod varying;
mod vertex;

pub use alpha_test::AlphaTest;
pub use light::{Ambient, Lighting, Source};
pub use output::{Film, Target, Transmittance};
pub use probe::{Probe, Reflected};
pub use shader::{Layer, Shader};
pub use uniforms::Uniforms;
