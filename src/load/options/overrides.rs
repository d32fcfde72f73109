//! Values that take the place of those in a scene file.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use toml::Spanned;
use toml::de::{DeArray, DeTable, DeValue};

/// One value of a scene, set from outside its file: `camera.fov=30` or `lights[0].color=#ffeecc`.
///
/// The value is TOML, except that text needs no quotes and a list of numbers no brackets. Whether
/// the key exists is checked on loading, whose messages show an override as `--set KEY=VALUE`.
///
/// ```
/// let mut options = halfway::load::LoadOptions::default();
/// options.overrides.push("camera.fov=30".parse()?);
/// # Ok::<(), halfway::load::ParseOverrideError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    text: String,
    /// Where each name or index of the key is in the text.
    steps: Vec<Range<usize>>,
    /// Where the value starts in it.
    value: usize,
}

/// Text that is not of the form `KEY=VALUE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("give KEY=VALUE, such as camera.fov=30 or lights.0.intensity=2")]
#[non_exhaustive]
pub struct ParseOverrideError;

/// More than any key has, and few enough to walk by recursion.
const MOST_STEPS: usize = 16;

impl FromStr for Override {
    type Err = ParseOverrideError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let offset = |rest: &str| text.len() - rest.len();
        let (mut steps, mut rest) = (Vec::new(), text);
        while steps.len() < MOST_STEPS {
            let (name, after) = split_step(rest).ok_or(ParseOverrideError)?;
            steps.push(offset(rest) + name.start..offset(rest) + name.end);
            let after = after.trim_start();
            match after.strip_prefix('=').map(str::trim_start) {
                Some("") => break,
                Some(value) => return Ok(Self { text: text.into(), steps, value: offset(value) }),
                None if after.starts_with('[') => rest = after,
                None => rest = after.strip_prefix('.').ok_or(ParseOverrideError)?,
            }
        }
        Err(ParseOverrideError)
    }
}

/// Where the name is in a leading `name`, `"name"`, `'name'` or `[index]`, and what follows.
fn split_step(text: &str) -> Option<(Range<usize>, &str)> {
    let closing = match text.chars().next()? {
        '[' => ']',
        quote @ ('"' | '\'') => quote,
        _ => {
            let end = text.find(['.', '[', '='])?;
            let length = text[..end].trim_end().len();
            return (length > 0).then(|| (0..length, &text[end..]));
        }
    };
    let (name, after) = text[1..].split_once(closing)?;
    Some((1..1 + name.len(), after))
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl Override {
    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// Puts the value in its place, making any table on the way, with spans that count from `start`.
    pub(crate) fn apply<'a>(
        &'a self,
        root: &mut Spanned<DeValue<'a>>,
        start: usize,
    ) -> Result<(), String> {
        let mut node = root;
        for (i, step) in self.steps.iter().enumerate() {
            let (name, span) = (&self.text[step.clone()], start + step.start..start + step.end);
            let parent = self.text[..step.start].trim_end_matches(['.', '[', '"', '\'']);
            let is_list = i == 0 && matches!(name, "lights" | "objects");
            let empty = match is_list {
                true => Spanned::new(span.clone(), DeValue::Array(DeArray::new())),
                false => Spanned::new(span.clone(), DeValue::Table(DeTable::new())),
            };
            node = match (node.get_mut(), name.parse::<usize>()) {
                // Only a material can have a number for its name.
                (DeValue::Table(_), Ok(_)) if i > 1 => {
                    return Err(format!("`{parent}` is not a list in this scene; set it whole"));
                }
                (DeValue::Table(table), _) => {
                    table.entry(Spanned::new(span, name.into())).or_insert(empty)
                }
                (DeValue::Array(list), Ok(index)) => {
                    let count = list.len();
                    if index == count {
                        list.push(empty);
                    }
                    let beyond = || format!("`{parent}` has only {count} here, counted from 0");
                    list.get_mut(index).ok_or_else(beyond)?
                }
                (DeValue::Array(_), Err(_)) => {
                    return Err(format!("`{parent}` is a list; choose from it as in `{parent}.0`"));
                }
                _ => return Err(format!("`{parent}` is a single value, with no `{name}` in it")),
            };
        }
        *node = shifted(value(&self.text[self.value..]), start + self.value);
        Ok(())
    }
}

/// TOML if it is that, else numbers between commas, else text.
fn value(text: &str) -> Spanned<DeValue<'_>> {
    let toml =
        |text| DeValue::parse(text).ok().filter(|value| value.span().len() == str::len(text));
    let number =
        |text| toml(text).filter(|it| it.get_ref().is_integer() || it.get_ref().is_float());
    toml(text).filter(|value| !value.get_ref().is_datetime()).unwrap_or_else(|| {
        let numbers = text.split(',').map(str::trim).map(number).collect::<Option<DeArray>>();
        Spanned::new(0..text.len(), numbers.map_or(DeValue::String(text.into()), DeValue::Array))
    })
}

fn shifted(value: Spanned<DeValue<'_>>, by: usize) -> Spanned<DeValue<'_>> {
    let shift = |span: Range<usize>| span.start + by..span.end + by;
    let span = shift(value.span());
    let inner = match value.into_inner() {
        DeValue::Array(list) => {
            DeValue::Array(list.into_iter().map(|it| shifted(it, by)).collect())
        }
        DeValue::Table(table) => {
            let entries = table.into_iter().map(|(key, value)| {
                (Spanned::new(shift(key.span()), key.into_inner()), shifted(value, by))
            });
            DeValue::Table(entries.collect())
        }
        single => single,
    };
    Spanned::new(span, inner)
}
