//! Shadow maps: where to aim them, and how to read them. The pipeline draws them like any tile.

mod backdrop;
mod depth_map;
mod extent;
mod fit;
mod kernel;
mod lookup;
mod occlusion;

pub use backdrop::Backdrop;
pub use depth_map::{CellRanges, DepthMap};
pub use fit::{Aim, aim};
pub use kernel::DITHER_PERIOD;
pub use lookup::{Penumbra, Receivers, Shadow};
pub use occlusion::{SkyMap, Skylight};
