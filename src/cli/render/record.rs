//! The line that `--json` prints for an input.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::shoot::Log;
use crate::cli::console::{self, Failure};

#[derive(Serialize)]
struct Record<'a> {
    input: Cow<'a, str>,
    status: &'static str,
    files: Vec<Cow<'a, str>>,
    kept: Vec<Cow<'a, str>>,
    warnings: &'a [String],
    error: Option<String>,
}

pub fn print(input: &Path, log: &Log, failure: Option<&Failure>) -> Result<(), Failure> {
    let status = match failure {
        Some(Failure::Stopped) => "stopped",
        Some(_) => "failed",
        None if log.written.is_empty() => "skipped",
        None => "drawn",
    };
    console::print_json_line(&Record {
        input: input.to_string_lossy(),
        status,
        files: names(&log.written),
        kept: names(&log.kept),
        warnings: &log.warnings,
        error: failure.map(Failure::message),
    })
}

fn names(paths: &[PathBuf]) -> Vec<Cow<'_, str>> {
    paths.iter().map(|path| path.to_string_lossy()).collect()
}
