//! Builds glTF files.

use halfway::glam::DVec3;
use halfway::load::{self, LoadError, LoadOptions, Loaded};
use serde_json::{Value, json};

use crate::folder::{Folder, triangles};

pub const CORNERS: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl Gltf {
    /// One node with one primitive of these positions.
    pub fn new(positions: &[[f32; 3]]) -> Self {
        let json = json!({
            "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{}]}], "buffers": [{}], "bufferViews": [], "accessors": [],
        });
        let mut file = Self { json, binary: Vec::new() };
        file.attribute("POSITION", positions);
        file
    }

    pub fn triangle() -> Self {
        Self::new(&CORNERS)
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn push(&mut self, list: &str, value: Value) -> usize {
        let mut values = self.json[list].as_array().cloned().unwrap_or_default();
        values.push(value);
        let index = values.len() - 1;
        self.json[list] = values.into();
        index
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.push("bufferViews", view)
    }

    pub fn accessor(&mut self, bytes: &[u8], component: u32, shape: &str, count: usize) -> usize {
        let view = self.view(bytes);
        let accessor =
            json!({"bufferView": view, "componentType": component, "type": shape, "count": count});
        self.push("accessors", accessor)
    }

    pub fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let bytes: Vec<u8> = values.as_flattened().iter().flat_map(|v| v.to_le_bytes()).collect();
        let shape = if N == 16 { "MAT4".to_owned() } else { format!("VEC{N}") };
        self.accessor(&bytes, 5126, &shape, values.len())
    }

    pub fn attribute<const N: usize>(&mut self, name: &str, values: &[[f32; N]]) {
        self.primitive()["attributes"][name] = self.floats(values).into();
    }

    pub fn indices(&mut self, indices: &[u8]) {
        self.primitive()["indices"] = self.accessor(indices, 5121, "SCALAR", indices.len()).into();
    }

    pub fn glb(&self) -> Vec<u8> {
        let chunk = |kind: &[u8], data: &[u8], pad| {
            let mut data = data.to_vec();
            data.resize(data.len().next_multiple_of(4), pad);
            [&(data.len() as u32).to_le_bytes(), kind, &data].concat()
        };
        let json = chunk(b"JSON", self.json.to_string().as_bytes(), b' ');
        let chunks = [json, chunk(b"BIN\0", &self.binary, 0)].concat();
        [&b"glTF\x02\0\0\0"[..], &(12 + chunks.len() as u32).to_le_bytes(), &chunks].concat()
    }

    pub fn open(&self) -> Result<Loaded, LoadError> {
        open_in(&Folder::new(), self.glb())
    }

    pub fn open_with(&self, options: &LoadOptions) -> Result<Loaded, LoadError> {
        load::open(Folder::new().write("model.glb", self.glb()).path("model.glb"), options)
    }

    /// Where the corners of all triangles end up.
    pub fn corners(&self) -> Vec<DVec3> {
        triangles(&self.open().unwrap()).as_flattened().iter().map(|c| c.position).collect()
    }
}

pub fn open_in(folder: &Folder, content: impl AsRef<[u8]>) -> Result<Loaded, LoadError> {
    load::open(folder.write("model.glb", content).path("model.glb"), &LoadOptions::default())
}

#[track_caller]
pub fn assert_corners(file: &Gltf, wanted: &[[i32; 3]]) {
    let found = file.corners();
    let is_near = |(a, b): (&DVec3, &[i32; 3])| a.distance(b.map(f64::from).into()) < 1e-5;
    assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(is_near), "{found:?}");
}
