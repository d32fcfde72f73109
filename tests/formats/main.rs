//! Model files, as exporters and editors write them.

mod folder;
mod mtl;
mod mutation;
mod normals;
mod obj;
mod ply;
mod recognition;
mod references;
mod stl;
