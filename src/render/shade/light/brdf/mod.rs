//! The lighting models, one in each file.

mod blinn_phong;
mod lambert;
mod microfacet;
mod model;
mod pbr;
mod phong;

pub use blinn_phong::BlinnPhong;
pub use lambert::Lambert;
pub use model::{Brdf, Directions};
pub use pbr::{Pbr, clearcoat_fresnel, facing, with_bounces};
pub use phong::Phong;
