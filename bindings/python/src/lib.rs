//! `halfway._core`: the library as the Python package needs it.
//!
//! The package checks and converts what users pass, and writes their keywords as overrides of a
//! scene file. So a `Document` is all that this crate knows of materials, lights and cameras.

mod document;
mod matrix;
mod model;
mod picture;
mod pool;
mod shot;

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::document::Document;
    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::picture::{encode_png, save};
    #[pymodule_export]
    use crate::pool::{set_threads, threads};
    #[pymodule_export]
    use crate::shot::Shot;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

fn invalid(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}
