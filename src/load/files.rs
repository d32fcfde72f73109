//! The one door to the file system: what may be read, and what has been.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::{LoadError, LoadErrorKind, text};

/// The most bytes of a scene file or a material library.
const MAX_TEXT_BYTES: u64 = 256 << 20;
/// Enough to see past the comments at the top of most files.
const START_BYTES: u64 = 2048;
const LFS_POINTER: &[u8] = b"version https://git-lfs";

/// Opens files for any number of threads, and remembers which.
pub(super) struct Files {
    root: Option<PathBuf>,
    wanted: Mutex<BTreeSet<PathBuf>>,
}

/// A regular file, to be read from its start.
pub(super) struct OpenFile {
    pub file: File,
    pub size: u64,
    /// The first bytes, by which the content is recognised.
    pub start: Vec<u8>,
}

impl Files {
    pub fn new(root: Option<PathBuf>) -> Self {
        Self { root, wanted: Mutex::default() }
    }

    /// Every file that was read, or looked for in vain.
    pub fn wanted(&self) -> Vec<PathBuf> {
        self.wanted.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    /// The file's canonical path, if it exists and may be read.
    pub fn identify(&self, path: &Path) -> Result<PathBuf, LoadError> {
        self.wanted.lock().unwrap_or_else(PoisonError::into_inner).insert(path.into());
        self.confine(path)?;
        path.canonicalize().map_err(|error| LoadError::io(path, &error))
    }

    /// Refuses a path that leads out of the root folder.
    pub fn confine(&self, path: &Path) -> Result<(), LoadError> {
        let Some(root) = &self.root else { return Ok(()) };
        let inside = root.canonicalize().map_err(|error| LoadError::io(root, &error))?;
        // A missing file is judged by its folder, so that the answer gives nothing away.
        let absolute = std::path::absolute(path).unwrap_or_default();
        let nearest = absolute.ancestors().find_map(|path| path.canonicalize().ok());
        if nearest.is_some_and(|path| path.starts_with(inside)) {
            return Ok(());
        }
        let cause = format!("lies outside the root folder, {}", root.display());
        Err(LoadError::new(LoadErrorKind::OutsideRoot, path, cause))
    }

    /// Opens a regular file of at most `max_bytes`.
    pub fn open(&self, path: &Path, max_bytes: u64) -> Result<OpenFile, LoadError> {
        let failed = |error| LoadError::io(path, &error);
        let canonical = self.identify(path)?;
        // Checked before opening, because opening a pipe waits for its writer.
        let metadata = canonical.metadata().map_err(failed)?;
        if !metadata.is_file() {
            let cause = if metadata.is_dir() { "is a folder" } else { "is not a regular file" };
            return Err(LoadError::new(LoadErrorKind::Unreadable, path, cause));
        }
        let size = metadata.len();
        if size > max_bytes {
            let cause = format!("has {size} bytes; the limit is {} MiB", max_bytes >> 20);
            return Err(LoadError::new(LoadErrorKind::TooLarge, path, cause));
        }
        let mut file = File::open(canonical).map_err(failed)?;
        let mut start = Vec::new();
        file.by_ref().take(START_BYTES).read_to_end(&mut start).map_err(failed)?;
        file.rewind().map_err(failed)?;
        if start.starts_with(LFS_POINTER) {
            let cause = "is a Git LFS pointer, not the file itself; fetch it with `git lfs pull`";
            return Err(LoadError::new(LoadErrorKind::Unsupported, path, cause));
        }
        Ok(OpenFile { file, size, start })
    }

    pub fn read_text(&self, path: &Path) -> Result<String, LoadError> {
        Ok(text::decode(&self.open(path, MAX_TEXT_BYTES)?.read_all(path)?))
    }
}

impl OpenFile {
    pub fn read_all(self, path: &Path) -> Result<Vec<u8>, LoadError> {
        let mut bytes = Vec::new();
        let read = self.file.take(self.size).read_to_end(&mut bytes);
        read.map(|_| bytes).map_err(|error| LoadError::io(path, &error))
    }
}
