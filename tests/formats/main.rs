//! Model files, as exporters and editors write them.

#[cfg(all(feature = "draco", feature = "meshopt"))]
mod compressed;
mod environment;
#[cfg(feature = "fbx")]
mod fbx;
#[cfg(feature = "fbx")]
mod fbx_file;
mod folder;
mod gltf;
mod gltf_file;
mod gltf_lights;
mod gltf_materials;
mod gltf_pbr;
mod gltf_safety;
mod images;
mod meanings;
mod mtl;
mod mutation;
mod normals;
mod obj;
mod ply;
mod points;
mod polygons;
mod recognition;
mod references;
mod scene_keys;
mod stl;
#[cfg(feature = "3mf")]
mod three_mf;
