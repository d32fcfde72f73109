//! The one door to the file system: what may be read, and what has been.

pub(super) mod locate;
pub(super) mod searches;

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::limits::guard;
use super::{Listings, LoadError, LoadErrorKind, LoadOptions, MemoryFiles, text};

/// The most bytes of a scene file or a material library.
const MAX_TEXT_BYTES: u64 = 256 << 20;
/// Enough to see past the comments at the top of most files.
const START_BYTES: u64 = 2048;
const LFS_POINTER: &[u8] = b"version https://git-lfs";

/// Opens files for any number of threads, and remembers which.
pub(super) struct Files {
    root: Option<PathBuf>,
    memory: MemoryFiles,
    listings: Listings,
    wanted: Mutex<BTreeSet<PathBuf>>,
    /// The names that did not lead straight to a file, each with the file that holds it.
    searched: Mutex<BTreeSet<(PathBuf, String)>>,
}

/// One type for files and for memory, so that the decoders are compiled once.
pub(super) trait Source: BufRead + Seek + Send {}
impl<T: BufRead + Seek + Send> Source for T {}

/// A regular file, to be read from its start.
pub(super) struct OpenFile {
    pub file: Box<dyn Source>,
    pub size: u64,
    /// The first bytes, by which the content is recognised.
    pub start: Vec<u8>,
}

impl Files {
    pub fn new(options: &LoadOptions) -> Self {
        Self {
            root: options.root.clone(),
            memory: options.memory.clone(),
            listings: options.listings.clone().unwrap_or_default(),
            wanted: Mutex::default(),
            searched: Mutex::default(),
        }
    }

    pub fn searched(&self) -> MutexGuard<'_, BTreeSet<(PathBuf, String)>> {
        self.searched.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.memory.get(path).is_some()
            || self.memory.list(path).next().is_some()
            || !self.memory.is_exclusive && path.exists()
    }

    /// The entry of `folder` that is called `name`, or else the one that is loosely so.
    pub fn entry(&self, folder: &Path, name: &OsStr) -> Option<PathBuf> {
        let list = || {
            let on_disk =
                (!self.memory.is_exclusive).then(|| Path::new(".").join(folder).read_dir());
            let on_disk = on_disk.into_iter().flatten().flatten().flatten();
            on_disk.map(|entry| entry.file_name()).chain(self.memory.list(folder)).collect()
        };
        let exact = Some(folder.join(name)).filter(|exact| self.exists(exact));
        exact.or_else(|| Some(folder.join(self.listings.find(folder, name, list)?)))
    }

    /// Every file that was read, or looked for in vain.
    pub fn wanted(&self) -> Vec<PathBuf> {
        self.wanted.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    /// The file's canonical path, if it exists and may be read.
    pub fn identify(&self, path: &Path) -> Result<PathBuf, LoadError> {
        self.wanted.lock().unwrap_or_else(PoisonError::into_inner).insert(path.into());
        if let Some((name, _)) = self.memory.get(path) {
            return Ok(name.clone());
        } else if self.memory.is_exclusive {
            return Err(LoadError::io(path, &std::io::ErrorKind::NotFound.into()));
        }
        self.confine(path)?;
        path.canonicalize().map_err(|error| LoadError::io(path, &error))
    }

    /// Refuses a path that leads out of the root folder.
    pub fn confine(&self, path: &Path) -> Result<(), LoadError> {
        let Some(root) = self.root.as_ref().filter(|_| self.memory.get(path).is_none()) else {
            return Ok(());
        };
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
        let (mut file, size): (Box<dyn Source>, _) = match self.memory.get(path) {
            Some((_, bytes)) => (Box::new(Cursor::new(Arc::clone(bytes))), bytes.len() as u64),
            None => {
                // Checked before opening, because opening a pipe waits for its writer.
                let metadata = canonical.metadata().map_err(failed)?;
                if !metadata.is_file() {
                    let cause =
                        if metadata.is_dir() { "is a folder" } else { "is not a regular file" };
                    return Err(LoadError::new(LoadErrorKind::Unreadable, path, cause));
                }
                (Box::new(BufReader::new(File::open(canonical).map_err(failed)?)), metadata.len())
            }
        };
        if size > max_bytes {
            let cause = format!("has {size} bytes; the limit is {} MiB", max_bytes >> 20);
            return Err(LoadError::new(LoadErrorKind::TooLarge, path, cause));
        }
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
        guard::afford(self.size, path)?;
        let mut bytes = Vec::with_capacity(self.size as usize);
        let read = self.file.take(self.size).read_to_end(&mut bytes);
        read.map(|_| bytes).map_err(|error| LoadError::io(path, &error))
    }
}
