//! Files that are not on a disk.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// Files in memory, under names of the caller's choice. They are found as files on a disk are, and
/// take the place of those. Clones share the bytes.
///
/// ```
/// use halfway::load::{self, LoadOptions};
///
/// let mut options = LoadOptions::default();
/// options.memory.insert("upload.obj", &b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"[..]);
/// assert_eq!(load::open("upload.obj", &options)?.scene.triangle_count(), 1);
/// # Ok::<(), load::LoadError>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct MemoryFiles {
    files: Arc<BTreeMap<PathBuf, Arc<[u8]>>>,
    /// Keeps the disk out of it: any other file does not exist.
    pub is_exclusive: bool,
}

impl MemoryFiles {
    /// Adds a file, or replaces the one of that name.
    pub fn insert(&mut self, path: impl AsRef<Path>, bytes: impl Into<Arc<[u8]>>) {
        Arc::make_mut(&mut self.files).insert(plain(path.as_ref()), bytes.into());
    }

    /// Each file's name and bytes.
    pub fn iter(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.files.iter().map(|(path, bytes)| (&**path, &**bytes))
    }

    /// The file's name without `.` and `..`, and its bytes.
    pub(crate) fn get(&self, path: &Path) -> Option<(&PathBuf, &Arc<[u8]>)> {
        self.files.first_key_value().and_then(|_| self.files.get_key_value(&plain(path)))
    }

    /// The first step from `folder` to each file below it.
    pub(crate) fn list(&self, folder: &Path) -> impl Iterator<Item = OsString> {
        let folder = plain(folder);
        let below = self.files.range(folder.clone()..);
        below.map_while(move |(path, _)| {
            Some(path.strip_prefix(&folder).ok()?.iter().next()?.into())
        })
    }
}

fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(step),
        }
    }
    plain
}

impl fmt::Debug for MemoryFiles {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.files.keys()).finish()
    }
}
