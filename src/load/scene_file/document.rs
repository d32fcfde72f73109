//! The parsed text of a scene file, and errors that point into it.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use super::advice;
use super::source::Source;
use crate::load::files::locate;
use crate::load::{LoadError, LoadErrorKind, Loader, Warning};
use crate::scene::InvalidScene;

pub(super) struct Document<'a> {
    source: Source<'a>,
    root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    pub fn parse(source: Source<'a>) -> Result<Self, LoadError> {
        let text = source.text;
        let table = DeTable::parse(text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let help = advice::on_syntax(&text[source.line_around(span.start)]);
            let message = format!("invalid TOML: {}", error.message());
            source.error(LoadErrorKind::Invalid, span, message, help)
        })?;
        let mut root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        for (start, it) in source.overrides() {
            let fault = |cause| source.error(LoadErrorKind::Invalid, start..start, cause, None);
            it.apply(&mut root, start).map_err(fault)?;
        }
        Ok(Self { source, root })
    }

    pub fn root(&self) -> Place<'_> {
        let value = Some(self.root.get_ref());
        Place { source: self.source, name: String::new(), span: 0..0, value }
    }

    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, LoadError> {
        T::deserialize(ValueDeserializer::from(self.root.clone())).map_err(|error| {
            let (message, span) = (error.message(), error.span().unwrap_or_default());
            if let Some(rest) = message.strip_prefix("unknown field `") {
                return self.unknown_key(rest, span);
            }
            match self.root().find(&span) {
                Some(place) => place.wrong_value(message),
                None => self.source.error(LoadErrorKind::Invalid, span, message, None),
            }
        })
    }

    /// Rewords serde's "KEY`, expected one of `a`, `b`".
    fn unknown_key(&self, complaint: &str, span: Range<usize>) -> LoadError {
        let (key, expected) = complaint.rsplit_once("`, expected").unwrap_or((complaint, ""));
        let known = advice::names_in(expected);
        let help = advice::did_you_mean(key, &known)
            .unwrap_or_else(|| format!("here a key is one of {}", advice::list(known)));
        self.source.error(LoadErrorKind::Invalid, span, format!("unknown key `{key}`"), Some(&help))
    }
}

/// A key of the document. One that is left out points at the table that would hold it.
#[derive(Clone)]
pub(super) struct Place<'a> {
    source: Source<'a>,
    /// Such as `lights[2].direction`.
    name: String,
    span: Range<usize>,
    pub value: Option<&'a DeValue<'a>>,
}

impl<'a> Place<'a> {
    /// Whether an override, and not the file, brought this key or table in.
    pub fn is_overridden(&self) -> bool {
        self.source.override_at(self.span.start).is_some()
    }

    /// The file that this key names. An override starts from the current folder.
    pub fn path(&self) -> Option<PathBuf> {
        let naming_file = if self.is_overridden() { Path::new("") } else { self.source.path };
        Some(locate::resolve(self.source.files, naming_file, self.value?.as_str()?))
    }

    /// The first of `keys` that this table has.
    pub fn first_written(&self, keys: &[&str]) -> Option<Self> {
        keys.iter().map(|key| self.key(key)).find(|key| key.value.is_some())
    }

    pub fn key(&self, key: &str) -> Self {
        let dot = if self.name.is_empty() { "" } else { "." };
        self.child(format!("{}{dot}{key}", self.name), self.value.and_then(|value| value.get(key)))
    }

    pub fn index(&self, i: usize) -> Self {
        self.child(format!("{}[{i}]", self.name), self.value.and_then(|value| value.get(i)))
    }

    fn child(&self, name: String, value: Option<&'a Spanned<DeValue<'a>>>) -> Self {
        let span = value.map_or(self.span.clone(), Spanned::span);
        Self { source: self.source, name, span, value: value.map(Spanned::get_ref) }
    }

    /// The innermost value that has this span.
    fn find(&self, span: &Range<usize>) -> Option<Self> {
        let inner = match self.value? {
            DeValue::Table(table) => table.keys().find_map(|k| self.key(k.get_ref()).find(span)),
            DeValue::Array(array) => (0..array.len()).find_map(|i| self.index(i).find(span)),
            _ => None,
        };
        inner.or_else(|| (self.span == *span).then(|| self.clone()))
    }

    /// An error whose `reason` is the rest of a sentence that starts with the key.
    pub fn error(&self, reason: impl Display, help: Option<&str>) -> LoadError {
        self.error_of_kind(LoadErrorKind::Invalid, reason, help)
    }

    /// An error about these bytes of the key's text.
    pub fn error_within(&self, part: Range<usize>, message: &str, help: Option<&str>) -> LoadError {
        let written =
            self.source.text.get(self.span.clone()).zip(self.value.and_then(DeValue::as_str));
        // With escapes, the text is not there as it reads, and all of it is marked.
        let start =
            written.and_then(|(literal, text)| literal.find(text)).map(|it| self.span.start + it);
        let span = start.map_or(self.span.clone(), |start| start + part.start..start + part.end);
        self.source.error(LoadErrorKind::Invalid, span, format!("`{}`: {message}", self.name), help)
    }

    pub fn error_of_kind(
        &self,
        kind: LoadErrorKind,
        reason: impl Display,
        help: Option<&str>,
    ) -> LoadError {
        self.source.error(kind, self.span.clone(), format!("`{}` {reason}", self.name), help)
    }

    pub fn warning(&self, reason: impl Display) -> Warning {
        self.source.warning(self.span.start, format!("`{}` {reason}", self.name))
    }

    /// Traces a complaint about something in this table to its line.
    pub fn invalid(&self, InvalidScene { key, reason }: InvalidScene) -> LoadError {
        let steps = key.split(['.', '[', ']']).filter(|step| !step.is_empty());
        let place = steps.fold(self.clone(), |place, step| match step.parse() {
            Ok(i) => place.index(i),
            Err(_) => place.key(step),
        });
        let help = "it is left out, and what it defaults to does not suit the other keys";
        place.error(reason, place.value.is_none().then_some(help))
    }

    /// The file that this key names cannot be loaded. A fault on one of its lines speaks for itself.
    pub fn bad_file(&self, error: LoadError) -> LoadError {
        let Some(name) = self.value.and_then(DeValue::as_str).filter(|_| error.line().is_none())
        else {
            return error;
        };
        let help = match error.kind() {
            _ if self.is_overridden() => None,
            LoadErrorKind::NotFound if name.contains(char::is_control) => Some(advice::BACKSLASH),
            LoadErrorKind::NotFound => Some("a relative path starts from the scene file's folder"),
            _ => None,
        };
        self.error_of_kind(error.kind(), format!("cannot be loaded: {error}"), help)
    }

    /// Rewords serde's "invalid type: X, expected Y"; the errors of `values` need no rewording.
    fn wrong_value(&self, message: &str) -> LoadError {
        let reason = match message.rsplit_once(", expected ").map(|(_, expected)| expected) {
            Some("f32" | "f64") => "must be a number".to_owned(),
            Some("a boolean") => "must be true or false".to_owned(),
            Some("a string") => "must be text in quotes".to_owned(),
            Some(expected) => format!("must be {expected}"),
            None => message.trim_end().to_owned(),
        };
        let help = self.value.and_then(DeValue::as_str).and_then(|text| {
            if self.name.ends_with(".shape") && Loader::is_model(Path::new(text)) {
                return Some("a model file goes under the key `mesh`".to_owned());
            }
            if text.parse::<f64>().is_ok() && text.trim_start_matches('-').starts_with('.') {
                return Some(format!("write it as {}", text.replace('.', "0.")));
            }
            let needs_no_quotes = text.parse::<f64>().is_ok() || text.parse::<bool>().is_ok();
            advice::did_you_mean(text, &advice::names_in(&reason))
                .or(needs_no_quotes.then(|| "leave out the quotes".to_owned()))
        });
        self.error(reason, help.as_deref())
    }
}
