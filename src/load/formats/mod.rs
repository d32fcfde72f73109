//! A reader for each model format, and what they share. `model_cache` chooses among them.

#[cfg(any(feature = "3mf", feature = "fbx"))]
mod assembly;
#[cfg(feature = "fbx")]
mod fbx;
mod gltf;
mod model_cache;
mod obj;
mod ply;
mod polygon;
pub(super) mod recognise;
mod stl;
mod surface;
#[cfg(feature = "3mf")]
mod three_mf;
