//! Matrices as NumPy lists them.

use halfway::glam::{DAffine3, DMat4, DVec4};
use pyo3::PyResult;

use crate::invalid;

pub type Rows = [[f64; 4]; 4];

pub fn rows(affine: DAffine3) -> Rows {
    DMat4::from(affine).transpose().to_cols_array_2d()
}

pub fn affine(rows: &Rows) -> PyResult<DAffine3> {
    let matrix = DMat4::from_cols_array_2d(rows).transpose();
    if !matrix.is_finite() || !matrix.row(3).abs_diff_eq(DVec4::W, 1e-6) {
        return Err(invalid("`transform` must be finite, with a last row of 0, 0, 0, 1"));
    }
    Ok(DAffine3::from_mat4(matrix))
}
