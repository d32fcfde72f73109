//! The lighting models, one in each file.

mod blinn_phong;
mod lambert;
mod model;
mod phong;

pub use blinn_phong::BlinnPhong;
pub use lambert::Lambert;
pub use model::{Brdf, Directions};
pub use phong::Phong;
