//! The names in folders, for finding a file whose name is spelt a little differently.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use unicode_normalization::UnicodeNormalization;

use crate::load::text::decode_line;

/// The contents of folders, each listed once. Clones share them.
///
/// Loads that share one through [`LoadOptions::listings`](crate::load::LoadOptions::listings) do not see a
/// file that appears later under a differently spelt name.
#[derive(Clone, Default)]
pub struct Listings(Arc<Mutex<HashMap<PathBuf, HashMap<String, OsString>>>>);

impl Listings {
    /// The entry of `folder` that is loosely `name`. `list` is asked only the first time.
    pub(crate) fn find(
        &self,
        folder: &Path,
        name: &OsStr,
        list: impl FnOnce() -> Vec<OsString>,
    ) -> Option<OsString> {
        let key = |name: &OsStr| loosely(&decode_line(name.as_encoded_bytes()));
        let mut folders = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let entries = folders.entry(folder.to_owned()).or_insert_with(|| {
            let mut names = list();
            // Of names that are loosely the same, the least is put in last.
            names.sort_unstable();
            names.into_iter().rev().map(|name| (key(&name), name)).collect()
        });
        entries.get(&key(name)).cloned()
    }
}

impl PartialEq for Listings {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Listings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Listings").finish_non_exhaustive()
    }
}

/// A name without the differences that Windows and macOS ignore or exporters introduce.
pub(crate) fn loosely(name: &str) -> String {
    let composed: String = name.nfc().collect();
    composed.to_lowercase().replace("%20", "_").replace(char::is_whitespace, "_")
}
