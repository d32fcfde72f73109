//! The hidden files that are being written, known so that an interrupted process can remove them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn unfinished() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the hidden file of every save that is under way, and calls `end`, which is meant to end
/// the process. Until it returns, no save starts or returns; afterwards the interrupted ones fail.
pub fn discard_unfinished<T>(end: impl FnOnce() -> T) -> T {
    let paths = unfinished();
    paths.iter().for_each(|path| _ = fs::remove_file(path));
    end()
}

/// A hidden file, which is removed unless it is published.
pub(super) struct Draft {
    // Fields are dropped in order: the file is gone before its entry is.
    file: NamedTempFile,
    _entry: Entry,
}

struct Entry(PathBuf);

impl Draft {
    pub fn new(folder: &Path) -> io::Result<Self> {
        let mut paths = unfinished();
        // Opened here because tempfile's own files can be read by their owner alone.
        let file = tempfile::Builder::new()
            .prefix(".halfway-")
            .suffix(".tmp")
            .make_in(folder, |name| File::create_new(name))?;
        paths.insert(file.path().to_owned());
        Ok(Self { _entry: Entry(file.path().to_owned()), file })
    }

    pub fn file(&mut self) -> &mut File {
        self.file.as_file_mut()
    }

    pub fn publish(self, path: &Path) -> io::Result<()> {
        self.file.persist(path)?;
        Ok(())
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        unfinished().remove(&self.0);
    }
}
