//! All that is printed. Unlike `println!`, nothing here panics on a closed pipe.

use std::any::Any;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use halfway::load::LoadError;
use halfway::save::{self, SaveError};
use serde::Serialize;

/// Why a command did not do its job.
pub enum Failure {
    /// Bad input or failed output.
    Failed(String),
    /// An input that did not load, with the files that it asked for.
    Unloaded(Box<LoadError>),
    /// A file that could not be written.
    Unsaved(SaveError),
    /// The warnings that `--strict` does not let pass.
    Warned(Vec<String>),
    /// An input that was not tried, since no file can be written any more.
    Stopped,
    /// Arguments that do not go together.
    Usage(String),
}

impl Failure {
    /// A fault in `input` whose own message does not name the file.
    pub fn about(input: &Path, fault: impl Display) -> Self {
        Self::Failed(format!("{}: {fault}", input.display()))
    }

    pub fn standard_output(error: io::Error) -> Self {
        Self::Failed(format!("cannot write to standard output: {error}"))
    }

    pub fn message(&self) -> String {
        match self {
            Self::Failed(message) | Self::Usage(message) => message.clone(),
            Self::Unloaded(error) => error.to_string(),
            Self::Unsaved(error) => error.to_string(),
            Self::Warned(warnings) => warnings.join("\n"),
            Self::Stopped => "the run stopped before this input".to_owned(),
        }
    }

    /// The files that a failed load read or looked for.
    pub fn files(&self) -> &[PathBuf] {
        match self {
            Self::Unloaded(error) => error.files(),
            _ => &[],
        }
    }

    /// Prints the error and gives its exit status.
    pub fn report(&self) -> ExitCode {
        match self {
            // Its line breaks are those of a snippet, and not of a name.
            Self::Unloaded(error) => put("error", &printable_lines(&error.to_string())),
            Self::Warned(warnings) => warnings.iter().for_each(|warning| tell("error", warning)),
            _ => tell("error", &self.message()),
        }
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }
}

impl<E: std::error::Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        let message = error.to_string();
        let error: Box<dyn Any> = Box::new(error);
        match error.downcast() {
            Ok(unsaved) => Self::Unsaved(*unsaved),
            Err(other) => other.downcast().map_or(Self::Failed(message), Self::Unloaded),
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Runs")]
pub struct Console {
    /// Treat a warning as an error
    #[arg(long, global = true)]
    strict: bool,
    /// Print no warnings, no progress and no names of written files
    #[arg(long, short, global = true)]
    quiet: bool,
}

impl Console {
    /// Prints the warnings, or with `--strict` fails with all of them.
    pub fn warn(&self, warnings: impl IntoIterator<Item: Display>) -> Result<(), Failure> {
        self.tolerate(warnings).map(|warnings| self.show(&warnings))
    }

    /// Gives the warnings to [`Self::show`] later, or with `--strict` fails with all of them.
    pub fn tolerate(
        &self,
        warnings: impl IntoIterator<Item: Display>,
    ) -> Result<Vec<String>, Failure> {
        let warnings: Vec<_> = warnings.into_iter().map(|warning| warning.to_string()).collect();
        if self.strict && !warnings.is_empty() {
            return Err(Failure::Warned(warnings));
        }
        Ok(warnings)
    }

    pub fn show(&self, warnings: &[String]) {
        if !self.quiet {
            warnings.iter().for_each(|warning| tell("warning", warning));
        }
    }

    /// Says what is worth knowing and is no fault, so `--strict` lets it pass.
    pub fn note(&self, message: &str) {
        if !self.quiet {
            tell("note", message);
        }
    }

    /// Whether someone watches standard error, and wants to see progress there.
    pub fn is_watched(&self) -> bool {
        !self.quiet && io::stderr().is_terminal()
    }

    /// Names a file that was written. The file is the result, so nobody need be listening.
    pub fn wrote(&self, path: &Path) {
        // Anything but a named file may be standard output, where the picture has just gone.
        if !self.quiet && path.is_file() && save::descriptor(path).is_none() {
            print(&printable(&path.to_string_lossy())).ok();
        }
    }
}

/// Prints a command's result on standard output.
pub fn print(text: &str) -> Result<(), Failure> {
    write((printable_lines(text) + "\n").as_bytes())
}

/// Prints `value` on one line, with escapes that keep its names exact.
pub fn print_json_line(value: &impl Serialize) -> Result<(), Failure> {
    let mut line = String::new();
    for c in serde_json::to_string(value)?.chars() {
        match is_command(c) {
            true => line += &format!("\\u{:04x}", u32::from(c)),
            false => line.push(c),
        }
    }
    print(&line)
}

/// Like [`print()`], for text that has nothing from a file in it and must stay as it is.
pub fn write(text: &[u8]) -> Result<(), Failure> {
    io::stdout().write_all(text).map_err(Failure::standard_output)
}

fn tell(level: &str, message: &str) {
    put(level, &printable(message));
}

fn put(level: &str, text: &str) {
    io::stderr().write_all(format!("{level}: {text}\n").as_bytes()).ok();
}

/// Names come from files, and must not be able to command the terminal or to forge a line.
pub fn printable(line: &str) -> String {
    line.replace(is_command, "\u{fffd}")
}

fn printable_lines(text: &str) -> String {
    text.replace(|c| c != '\n' && is_command(c), "\u{fffd}")
}

fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
