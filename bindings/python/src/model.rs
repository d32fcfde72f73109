//! Meshes that are ready to draw, and their place in a scene.

use bytemuck::Pod;
use halfway::glam::{DAffine3, Vec4};
use halfway::scene::{Gamma, Mesh, MeshData, Object, Part, Shading};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::document::Document;
use crate::matrix::{self, Rows};
use crate::{invalid, pool};

#[pyclass(frozen, module = "halfway._core")]
pub struct Model(pub Object);

/// `halfway._arrays.MeshArrays`. Each array is contiguous, and may have no rows.
#[derive(FromPyObject)]
pub struct MeshArrays<'py> {
    origin: [f64; 3],
    positions: PyReadonlyArray2<'py, f32>,
    triangles: PyReadonlyArray2<'py, u32>,
    lines: PyReadonlyArray2<'py, u32>,
    points: PyReadonlyArray2<'py, u32>,
    normals: PyReadonlyArray2<'py, f32>,
    uvs: PyReadonlyArray2<'py, f32>,
    colors: PyReadonlyArray2<'py, f32>,
    is_srgb: bool,
}

/// A model, the document of its material, its transform, name and shading, and whether it has shadows.
#[derive(FromPyObject)]
pub struct Placed<'py>(
    Bound<'py, Model>,
    Option<Bound<'py, Document>>,
    Rows,
    String,
    Option<String>,
    bool,
);

impl Placed<'_> {
    pub fn object(self) -> PyResult<Object> {
        let Self(model, material, transform, name, shading_name, shadows) = self;
        let mut object = model.get().0.clone();
        let material = material.and_then(|it| it.get().scene().objects.first()?.material.clone());
        (object.material, object.transform) =
            (material.or(object.material), matrix::affine(&transform)?);
        object.shading = shading_name.as_deref().map(shading).transpose()?;
        (object.name, object.shadows) = (name, shadows);
        Ok(object)
    }
}

pub fn shading(name: &str) -> PyResult<Shading> {
    Shading::named(name)
        .ok_or_else(|| invalid(format!("`shading` must name a model, and is {name:?}")))
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, arrays: MeshArrays<'_>) -> PyResult<Self> {
        let mut data = MeshData::new(rows(&arrays.positions)?, rows(&arrays.triangles)?);
        (data.lines, data.points) = (rows(&arrays.lines)?, rows(&arrays.points)?);
        (data.normals, data.uvs) = (rows(&arrays.normals)?, rows(&arrays.uvs)?);
        data.colors = rows::<_, [f32; 4]>(&arrays.colors)?.into_iter().map(Vec4::from).collect();
        let gamma = if arrays.is_srgb { Gamma::Srgb } else { Gamma::None };
        let origin = DAffine3::from_translation(arrays.origin.into());
        pool::run(py, move || {
            for color in &mut data.colors {
                *color = color.truncate().map(|it| gamma.decode(it)).extend(color.w);
            }
            let mut part = Part::new(Mesh::new(data).map_err(invalid)?);
            part.transform = origin;
            Ok(Self(Object::from_parts([part])))
        })
    }

    /// One model whose parts are these objects.
    #[staticmethod]
    fn joined(objects: Vec<Placed<'_>>) -> PyResult<Self> {
        let mut parts = Vec::new();
        for placed in objects {
            let object = placed.object()?;
            parts.extend(object.parts.iter().cloned().map(|mut part| {
                part.material = object.material.clone().or(part.material);
                (part.name, part.transform) =
                    (object.name[..].into(), object.transform * part.transform);
                part
            }));
        }
        Ok(Self(Object::from_parts(parts)))
    }

    /// The transform, name and shading that its file gave it, and whether it has shadows.
    fn placement(&self) -> (Rows, &str, Option<&'static str>, bool) {
        let Object { transform, name, shading, shadows, .. } = &self.0;
        (matrix::rows(*transform), name, shading.map(Shading::name), *shadows)
    }

    fn triangle_count(&self) -> usize {
        self.0.parts.iter().map(|part| part.mesh.triangle_count()).sum()
    }
}

fn rows<T: Pod + numpy::Element, Row: Pod>(array: &PyReadonlyArray2<'_, T>) -> PyResult<Vec<Row>> {
    let numbers = array.as_slice()?;
    if numbers.is_empty() {
        return Ok(Vec::new());
    }
    bytemuck::try_cast_slice(numbers).map(<[_]>::to_vec).map_err(invalid)
}
