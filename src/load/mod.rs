//! Files to scenes: [`open`] reads a scene file, or a model in OBJ, glTF, STL, PLY, 3MF or FBX.

mod allowance;
#[cfg(any(feature = "3mf", feature = "fbx"))]
mod assembly;
mod bare;
mod environment_map;
mod error;
#[cfg(feature = "fbx")]
mod fbx;
mod files;
mod gltf;
mod guard;
mod image;
mod listings;
mod loader;
mod locate;
mod memory;
mod mipmaps;
mod model;
mod model_cache;
mod model_lights;
mod number;
mod obj;
mod open;
mod options;
mod overrides;
mod ply;
mod polygon;
mod radiance;
mod recognise;
mod relief;
mod scene_file;
mod searches;
mod stl;
mod surface;
mod text;
mod textures;
#[cfg(feature = "3mf")]
mod three_mf;
mod words;

pub use error::{LoadError, LoadErrorKind, Warning};
pub use listings::Listings;
pub use memory::MemoryFiles;
pub use model::ModelCamera;
pub use open::{Loaded, environment, is_model, open, texture};
pub use options::LoadOptions;
pub use overrides::{Override, ParseOverrideError};
#[cfg(feature = "schema")]
pub use scene_file::scene_schema;
pub use searches::Searches;

pub(crate) use loader::Loader;
pub(crate) use model::Model;
