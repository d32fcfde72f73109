//! Errors, warnings and limits, for code that runs on many threads and need not know the path.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::load::limits::allowance::Overdrawn;
use crate::load::{LoadError, LoadErrorKind};

pub type Result<T, E = Fault> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub enum Fault {
    /// In the glTF file itself.
    Here(LoadErrorKind, String),
    /// In a file that is already named.
    Located(LoadError),
}

impl Fault {
    pub fn invalid(cause: impl Display) -> Self {
        Self::Here(LoadErrorKind::Invalid, cause.to_string())
    }

    pub fn unsupported(cause: impl Display) -> Self {
        Self::Here(LoadErrorKind::Unsupported, cause.to_string())
    }

    /// Says which part of the document is at fault, as in `meshes[2]`.
    pub fn within(self, place: impl Display) -> Self {
        match self {
            Self::Here(kind, cause) => Self::Here(kind, format!("{place}: {cause}")),
            located => located,
        }
    }

    /// Whether a limit or the root folder is breached, which no fallback may hide.
    pub fn is_refusal(&self) -> bool {
        let kind = match self {
            Self::Here(kind, _) => *kind,
            Self::Located(error) => error.kind(),
        };
        matches!(kind, LoadErrorKind::TooLarge | LoadErrorKind::OutsideRoot)
    }

    pub fn cause(&self) -> String {
        match self {
            Self::Here(_, cause) => cause.clone(),
            Self::Located(error) => error.to_string(),
        }
    }

    pub fn in_file(self, path: &Path) -> LoadError {
        match self {
            Self::Here(kind, cause) => LoadError::new(kind, path, cause),
            Self::Located(error) => error,
        }
    }
}

impl From<LoadError> for Fault {
    fn from(error: LoadError) -> Self {
        Self::Located(error)
    }
}

impl From<Overdrawn> for Fault {
    fn from(overdrawn: Overdrawn) -> Self {
        Self::Here(LoadErrorKind::TooLarge, overdrawn.to_string())
    }
}

/// Follows an index into one of the document's lists.
pub fn entry<'a, T>(list: &'a [T], name: &str, index: usize) -> Result<&'a T> {
    let count = list.len();
    let missing = || format!("{name}[{index}] is used, but the file has {count} {name}");
    list.get(index).ok_or_else(|| Fault::invalid(missing()))
}

pub fn check_limit(count: u64, limit: u64, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Fault::Here(LoadErrorKind::TooLarge, format!("has more {what} than the limit, {limit}")))
}

/// Warnings, each once and in an order that does not depend on the threads.
#[derive(Default)]
pub struct Notes(Mutex<BTreeSet<String>>);

impl Notes {
    pub fn add(&self, note: impl Into<String>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(note.into());
    }

    pub fn into_sorted(self) -> impl Iterator<Item = String> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter()
    }
}
