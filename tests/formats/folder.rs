//! A scratch folder of files to load, and plain views of what came out.

use std::io::Cursor;
use std::path::PathBuf;

use halfway::glam::{DVec3, Vec2, Vec3, Vec4};
use halfway::load::{self, LoadError, LoadOptions, Loaded};
use halfway::scene::Part;
use image::{ImageFormat, RgbImage};

pub const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A triangle in `model.obj` whose material has these statements.
    pub fn with_material(statements: &str) -> Self {
        let folder = Self::new();
        folder.write("model.obj", format!("mtllib paint.mtl\nusemtl paint\nvt 0 0\n{TRIANGLE}"));
        folder.write("paint.mtl", format!("newmtl paint\n{statements}\n"));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn open(&self) -> Result<Loaded, LoadError> {
        self.open_with(&LoadOptions::default())
    }

    pub fn open_with(&self, options: &LoadOptions) -> Result<Loaded, LoadError> {
        load::open(self.path("model.obj"), options)
    }

    /// The parts of a model that must load without a warning.
    pub fn parts(&self) -> Vec<Part> {
        let loaded = self.open().unwrap();
        assert_eq!(loaded.warnings, []);
        loaded.scene.objects[0].parts.to_vec()
    }
}

pub fn open(obj: impl AsRef<[u8]>) -> Result<Loaded, LoadError> {
    Folder::new().write("model.obj", obj).open()
}

pub fn open_as(name: &str, content: impl AsRef<[u8]>) -> Result<Loaded, LoadError> {
    let folder = Folder::new();
    load::open(folder.write(name, content).path(name), &LoadOptions::default())
}

pub fn setting(overrides: &[&str]) -> LoadOptions {
    let mut options = LoadOptions::default();
    options.overrides = overrides.iter().map(|text| text.parse().unwrap()).collect();
    options
}

/// The corners of a model that must load without a warning.
pub fn corners(name: &str, content: impl AsRef<[u8]>) -> Vec<Corner> {
    let loaded = open_as(name, content).unwrap();
    assert_eq!(loaded.warnings, []);
    triangles(&loaded).into_flattened()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub position: DVec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub color: Option<Vec4>,
}

/// Every triangle, however its vertices are shared.
pub fn triangles(loaded: &Loaded) -> Vec<[Corner; 3]> {
    let of_part = |part: &Part| {
        let data = part.mesh.data();
        let corner = |i: u32| Corner {
            position: part.transform.transform_point3(data.positions[i as usize].as_dvec3()),
            normal: data.normals[i as usize],
            uv: data.uvs.get(i as usize).copied().unwrap_or_default(),
            color: data.colors.get(i as usize).copied(),
        };
        data.triangles.iter().map(|triangle| triangle.map(corner)).collect::<Vec<_>>()
    };
    loaded.scene.objects[0].parts.iter().flat_map(of_part).collect()
}

/// The triangle's normal by its winding, as long as its area.
pub fn area([a, b, c]: &[Corner; 3]) -> DVec3 {
    (b.position - a.position).cross(c.position - a.position) / 2.0
}

/// A 3x2 image whose red grows to the right and green downwards.
pub fn picture(format: ImageFormat) -> Vec<u8> {
    let image = RgbImage::from_fn(3, 2, |x, y| [100 * x as u8, 200 * y as u8, 50].into());
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}
