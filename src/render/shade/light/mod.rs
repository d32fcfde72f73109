//! From lights, a surface and its material to a colour. `equation.rs` has the whole equation.

mod albedo;
mod ambient;
mod brdf;
mod equation;
mod registers;
mod sky;
mod source;
mod sum;
mod table;

pub use ambient::Ambient;
pub use equation::radiance;
pub use source::Source;
pub use sum::{LightSum, Lighting};
