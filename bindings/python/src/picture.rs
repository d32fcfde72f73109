//! Pixels to and from NumPy.

use std::path::PathBuf;

use halfway::Frame;
use halfway::save::{self as files, Compression, PictureFormat};
use numpy::{Element, IntoPyArray, PyArrayMethods, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::{invalid, pool};

/// Hands the memory over to NumPy.
pub fn array<'py, T: Element>(
    py: Python<'py>,
    values: Vec<T>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyAny>> {
    Ok(values.into_pyarray(py).reshape(shape)?.into_any())
}

pub fn colors(py: Python<'_>, frame: Frame) -> PyResult<Bound<'_, PyAny>> {
    let shape = [frame.height() as usize, frame.width() as usize, 4];
    array(py, frame.into_pixels(), &shape)
}

fn frame(rgba: &PyReadonlyArray3<'_, u8>) -> PyResult<Frame> {
    let side = |axis: usize| rgba.shape()[axis].try_into().unwrap_or(0);
    Frame::from_pixels(side(1), side(0), rgba.as_slice()?.to_vec())
        .ok_or_else(|| invalid(format!("a picture cannot have the shape {:?}", rgba.shape())))
}

#[pyfunction]
pub fn encode_png<'py>(
    py: Python<'py>,
    rgba: PyReadonlyArray3<'py, u8>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (frame, mut png) = (frame(&rgba)?, Vec::new());
    pool::run(py, || Ok(files::write_png(&frame, &mut png, Compression::Fast)?))?;
    Ok(PyBytes::new(py, &png))
}

#[pyfunction]
pub fn save(py: Python<'_>, rgba: PyReadonlyArray3<'_, u8>, path: PathBuf) -> PyResult<()> {
    let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("png") => PictureFormat::Png(Compression::Fast),
        Some("jpg" | "jpeg") => PictureFormat::Jpeg,
        Some("webp") => PictureFormat::WebP,
        _ => return Err(invalid("`path` must end in .png, .jpg or .webp")),
    };
    let frame = frame(&rgba)?;
    pool::run(py, || {
        format
            .save(&frame, path)
            .map_err(|it| std::io::Error::new(it.cause.kind(), it.to_string()).into())
    })
}
