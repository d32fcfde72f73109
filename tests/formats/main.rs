//! Model files, as exporters and editors write them.

mod environment;
mod folder;
mod gltf;
mod gltf_file;
mod gltf_lights;
mod gltf_materials;
mod gltf_pbr;
mod gltf_safety;
mod mtl;
mod mutation;
mod normals;
mod obj;
mod ply;
mod polygons;
mod recognition;
mod references;
mod scene_keys;
mod stl;
