//! A triangle's attributes at the fragments of a batch.

mod interpolate;
mod plane;
mod surface;

pub(super) use interpolate::interpolate;
pub use interpolate::{Pixels, Rays, Varyings};
pub use plane::{NEARNESS_PLANE, NORMAL_PLANES, Plane, PlaneIndex, PlaneSet, first_plane};
pub use surface::Surface;
