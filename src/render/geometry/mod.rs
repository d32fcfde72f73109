//! From meshes in the world to triangles on a tile.
//!
//! Only whole clusters are binned. Each tile projects the clusters that reach it for itself, nearest
//! first: that repeats some arithmetic along tile borders, but no projected triangle ever travels
//! through memory, and a hidden cluster is dropped before any of its vertices is read.

mod bin;
mod clip;
mod instance;
mod lens;
mod project;
mod sprites;

pub use bin::{Bins, VisibleCluster};
pub use clip::clip;
pub use instance::{Faces, Instance, Instances, PartId, Purpose, Solidity};
pub use lens::{Lens, ScreenVertex};
pub use project::{Corner, ProjectedPacket};
