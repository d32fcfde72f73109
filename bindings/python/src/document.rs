//! A scene file or a model, loaded and kept.

use std::path::PathBuf;

use halfway::Renderer;
use halfway::load::{self, LoadError, LoadErrorKind, LoadOptions, Loaded, MemoryFiles, Override};
use halfway::scene::{Gamma, Scene};
use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyPermissionError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::model::Model;
use crate::{invalid, pool};

#[pyclass(frozen, module = "halfway._core")]
pub struct Document {
    loaded: Loaded,
    /// All that it was made from.
    files: MemoryFiles,
}

/// How a document is read: `halfway._source.Reading`.
#[derive(FromPyObject)]
pub struct Reading {
    path: PathBuf,
    overrides: Vec<String>,
    up: Option<[f64; 3]>,
    root: Option<PathBuf>,
    split_groups: bool,
    may_use_disk: bool,
}

#[pymethods]
impl Document {
    #[new]
    fn new(
        py: Python<'_>,
        reading: Reading,
        files: Vec<(PathBuf, PyBackedBytes)>,
    ) -> PyResult<Self> {
        let mut options = LoadOptions::default();
        files.iter().for_each(|(path, bytes)| options.memory.insert(path, &bytes[..]));
        (options.overrides, options.keep_files) = (parsed(&reading.overrides)?, true);
        (options.up, options.root) = (reading.up.map(Into::into), reading.root);
        (options.split_groups, options.memory.is_exclusive) =
            (reading.split_groups, !reading.may_use_disk);
        pool::run(py, || {
            let mut loaded = load::open(&reading.path, &options).map_err(exception)?;
            let files = loaded.snapshot().map_err(exception)?.clone();
            Ok(Self::aimed(loaded, files))
        })
    }

    /// The same with more overrides. No model or image is read again.
    fn changed(&self, py: Python<'_>, overrides: Vec<String>) -> PyResult<Self> {
        let overrides = parsed(&overrides)?;
        pool::run(py, || {
            Ok(Self::aimed(self.loaded.reopen(&overrides).map_err(exception)?, self.files.clone()))
        })
    }

    fn files<'py>(&self, py: Python<'py>) -> Vec<(PathBuf, Bound<'py, PyBytes>)> {
        self.files.iter().map(|(path, bytes)| (path.to_owned(), PyBytes::new(py, bytes))).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.loaded.warnings.iter().map(ToString::to_string).collect()
    }

    fn object_count(&self) -> usize {
        self.scene().objects.len()
    }

    fn model(&self, index: usize) -> PyResult<Model> {
        self.scene().objects.get(index).cloned().map(Model).ok_or_else(|| invalid("no such object"))
    }

    fn is_srgb(&self) -> bool {
        self.scene().image.gamma == Gamma::Srgb
    }

    fn size(&self) -> (u32, u32) {
        (self.scene().image.width, self.scene().image.height)
    }
}

impl Document {
    /// Sees a bare model from the side that the command would.
    fn aimed(mut loaded: Loaded, files: MemoryFiles) -> Self {
        if loaded.is_bare_model {
            Renderer::new().choose_side(&mut loaded.scene);
        }
        Self { loaded, files }
    }

    pub fn scene(&self) -> &Scene {
        &self.loaded.scene
    }
}

fn parsed(overrides: &[String]) -> PyResult<Vec<Override>> {
    overrides
        .iter()
        .map(|text| text.parse().map_err(|_| invalid(format!("cannot set {text}"))))
        .collect()
}

fn exception(error: LoadError) -> PyErr {
    match error.kind() {
        LoadErrorKind::NotFound => PyFileNotFoundError::new_err(error.to_string()),
        LoadErrorKind::Unreadable => PyOSError::new_err(error.to_string()),
        LoadErrorKind::OutsideRoot => PyPermissionError::new_err(error.to_string()),
        _ => invalid(error),
    }
}
