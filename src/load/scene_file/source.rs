//! The text that a scene is made from, and messages that point into it.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::load::files::Files;
use crate::load::{LoadError, LoadErrorKind, Override, Warning};

/// Offsets count on past the end of the text through the overrides, as if those were more lines.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub path: &'a Path,
    pub text: &'a str,
    pub files: &'a Files,
    /// Whether the text is in the file, so that its lines can be pointed at.
    is_written: bool,
    overrides: &'a [Override],
}

impl<'a> Source<'a> {
    pub fn file(
        path: &'a Path,
        text: &'a str,
        overrides: &'a [Override],
        files: &'a Files,
    ) -> Self {
        Self { path, text, files, is_written: true, overrides }
    }

    /// The scene that a model file stands for.
    pub fn implied(
        path: &'a Path,
        text: &'a str,
        overrides: &'a [Override],
        files: &'a Files,
    ) -> Self {
        Self { path, text, files, is_written: false, overrides }
    }

    /// Each override with the offset at which it starts.
    pub fn overrides(self) -> impl Iterator<Item = (usize, &'a Override)> {
        self.overrides.iter().scan(self.text.len() + 1, |next, it| {
            Some((std::mem::replace(next, *next + it.as_str().len() + 1), it))
        })
    }

    pub fn override_at(self, offset: usize) -> Option<&'a Override> {
        self.overrides().take_while(|&(start, _)| start <= offset).last().map(|(_, it)| it)
    }

    pub fn warning(&self, offset: usize, message: impl Display) -> Warning {
        match self.override_at(offset) {
            Some(it) => Warning::new(self.path, format!("--set {it}: {message}")),
            None if !self.is_written => Warning::new(self.path, message),
            None => Warning::new(self.path, message).at_line(self.line_number(offset)),
        }
    }

    pub fn line_around(&self, offset: usize) -> Range<usize> {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        start..before.len() + after.find('\n').unwrap_or(after.len())
    }

    fn line_number(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// An error that shows the first line of `span`, or the override that it lies in.
    pub fn error(
        &self,
        kind: LoadErrorKind,
        span: Range<usize>,
        message: impl Display,
        help: Option<&str>,
    ) -> LoadError {
        if let Some(it) = self.override_at(span.start) {
            let error = LoadError::new(kind, self.path, format!("--set {it}: {message}"));
            return match help {
                Some(help) => error.with_snippet(&format!("  = help: {help}")),
                None => error,
            };
        }
        if !self.is_written {
            return LoadError::new(kind, self.path, message);
        }
        let (line, number) = (self.line_around(span.start), self.line_number(span.start));
        let text = &self.text[line.clone()];
        let column = |offset: usize| text.floor_char_boundary(offset.saturating_sub(line.start));
        let mark = AnnotationKind::Primary.span(column(span.start)..column(span.end));
        let group = Group::with_level(Level::ERROR)
            .element(Snippet::source(text).line_start(number).annotation(mark))
            .elements(help.map(|help| Level::HELP.message(help)));
        let snippet = Renderer::plain().render(&[group]);
        LoadError::new(kind, self.path, message).at_line(number).with_snippet(&snippet)
    }
}
