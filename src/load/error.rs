//! What goes wrong while loading, and where.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

/// Why a file could not be loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// There is no such file.
    NotFound,
    /// The file cannot be read, or is not a regular file.
    Unreadable,
    /// The file is not in a format that can be loaded.
    Unsupported,
    /// The file breaks the rules of its format, or holds a value that makes no sense.
    Invalid,
    /// The file is beyond one of the size limits.
    TooLarge,
    /// The file lies outside [`LoadOptions::root`](super::LoadOptions::root).
    OutsideRoot,
}

/// A file that could not be loaded. It displays as `model.obj:21: cause`, then any snippet, and
/// is safe to print: control characters from files are replaced.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError {
    kind: LoadErrorKind,
    remark: Remark,
    snippet: Option<String>,
    files: Box<[PathBuf]>,
}

impl LoadError {
    pub(crate) fn new(kind: LoadErrorKind, path: &Path, cause: impl Display) -> Self {
        Self { kind, remark: Remark::new(path, cause), snippet: None, files: Box::default() }
    }

    pub(crate) fn invalid(path: &Path, cause: impl Display) -> Self {
        Self::new(LoadErrorKind::Invalid, path, cause)
    }

    pub(crate) fn io(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::new(LoadErrorKind::NotFound, path, "no such file"),
            _ => Self::new(LoadErrorKind::Unreadable, path, format!("cannot be read: {error}")),
        }
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.remark.line = Some(line);
        self
    }

    pub(crate) fn with_snippet(mut self, snippet: &str) -> Self {
        self.snippet = Some(snippet.lines().map(printable).collect::<Vec<_>>().join("\n"));
        self
    }

    pub(super) fn with_files(self, files: Vec<PathBuf>) -> Self {
        Self { files: files.into(), ..self }
    }

    /// Every file that the load had read or looked for when it failed.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The kind of fault.
    pub fn kind(&self) -> LoadErrorKind {
        self.kind
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.remark.path
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.remark.line
    }

    /// The cause, without the file and line.
    pub fn message(&self) -> &str {
        &self.remark.message
    }

    /// The offending text with the fault marked, on several lines.
    pub fn snippet(&self) -> Option<&str> {
        self.snippet.as_deref()
    }
}

impl Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.remark.fmt(f)?;
        self.snippet.iter().try_for_each(|snippet| write!(f, "\n{snippet}"))
    }
}

impl std::error::Error for LoadError {}

/// A fault that loading worked around. It displays as `model.mtl:4: cause`, and is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(Remark);

impl Warning {
    pub(crate) fn new(path: &Path, cause: impl Display) -> Self {
        Self(Remark::new(path, cause))
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The cause, without the file and line.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Something said about a place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Remark {
    path: PathBuf,
    line: Option<usize>,
    message: String,
}

impl Remark {
    fn new(path: &Path, message: impl Display) -> Self {
        Self { path: path.into(), line: None, message: printable(&message.to_string()) }
    }
}

impl Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&printable(&self.path.to_string_lossy()))?;
        self.line.iter().try_for_each(|line| write!(f, ":{line}"))?;
        write!(f, ": {}", self.message)
    }
}

/// `text` without the characters that a terminal would obey instead of showing.
pub(crate) fn printable(text: &str) -> String {
    let is_bidi_control = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let replace = |c: char| match c {
        '\t' | '\n' => ' ',
        _ if c.is_control() || is_bidi_control(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(replace).collect()
}
