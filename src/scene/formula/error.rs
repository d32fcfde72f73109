//! What is wrong with a formula, and where.

use std::ops::Range;

/// What is wrong with a formula, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{term}`: {message}")]
#[non_exhaustive]
pub struct FormulaError {
    /// `diffuse` or `specular`.
    pub term: &'static str,
    /// The bytes of its text that are at fault.
    pub span: Range<usize>,
    /// The fault.
    pub message: String,
    /// What was probably meant.
    pub help: Option<String>,
}

pub type Result<T> = std::result::Result<T, FormulaError>;

impl FormulaError {
    pub(super) fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { term: "", span, message: message.into(), help: None }
    }

    pub(super) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}
