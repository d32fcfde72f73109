//! Files to scenes: [`open`] reads a scene file, or a model in OBJ, glTF, STL, PLY, 3MF or FBX.

mod bare;
mod error;
mod files;
mod formats;
mod image;
mod limits;
mod loader;
mod mipmaps;
mod model;
mod model_lights;
mod open;
mod options;
mod scene_file;
mod text;

pub use error::{LoadError, LoadErrorKind, Warning};
pub use files::searches::Searches;
pub use model::ModelCamera;
pub use open::{Loaded, environment, is_model, open, texture};
pub use options::LoadOptions;
pub use options::listings::Listings;
pub use options::memory::MemoryFiles;
pub use options::overrides::{Override, ParseOverrideError};
#[cfg(feature = "schema")]
pub use scene_file::scene_schema;

pub(crate) use loader::Loader;
pub(crate) use model::Model;
