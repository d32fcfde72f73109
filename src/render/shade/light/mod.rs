//! From lights, a surface and its material to a colour. `equation.rs` has the whole equation.

mod brdf;
mod equation;
mod source;
mod sum;

pub use equation::radiance;
pub use sum::{LightSum, Lighting, NO_LIGHTS};
