//! What the author of a faulty line probably meant.

use crate::scene::spelling::closest;

/// Words from other programs, with this format's word for the same thing.
const SYNONYMS: &[(&str, &str)] = &[
    ("albedo", "diffuse"),
    ("box", "cube"),
    ("color", "diffuse"),
    ("colour", "diffuse"),
    ("eye", "position"),
    ("file", "mesh"),
    ("linear", "bilinear"),
    ("location", "position"),
    ("look_at", "target"),
    ("metalness", "metallic"),
    ("model", "mesh"),
    ("sun", "directional"),
    ("texture", "diffuse_map"),
    ("translate", "position"),
];

/// Such as "`a`, `b` or `c`".
pub(super) fn list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.as_slice() {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// The names that a message puts between backticks.
pub(super) fn names_in(message: &str) -> Vec<&str> {
    message.split('`').skip(1).step_by(2).collect()
}

/// Offers the candidate that `word` is a misspelling, a short form or a synonym of.
pub(super) fn did_you_mean(word: &str, candidates: &[&str]) -> Option<String> {
    closest(word, candidates, SYNONYMS).map(|name| format!("did you mean `{name}`?"))
}

/// The usual reason why a line that looks like this one is not TOML.
pub(super) fn on_syntax(line: &str) -> Option<&'static str> {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let is_decimal_comma = |w: &[u8]| matches!(w, [b'0'..=b'9', b',', b'0'..=b'9']);
    let is_bare_point =
        |w: &[u8]| matches!(w, [b' ' | b'=' | b'[' | b',' | b'-', b'.', b'0'..=b'9']);
    Some(if line.starts_with("```") {
        "remove the Markdown fence around the scene"
    } else if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes: \""
    } else if line.contains(['\u{a0}', '\u{3000}', '\u{200b}', '\u{feff}']) {
        "the line has an unusual or invisible space; type it again"
    } else if line.contains(['−', '–']) {
        "write a minus sign as -"
    } else if value.starts_with('"') && value.contains('\\') {
        BACKSLASH
    } else if value.starts_with('#') {
        "put a hex colour in quotes: \"#rrggbb\""
    } else if value.starts_with('(') {
        "put a list in square brackets: [1, 2, 3]"
    } else if !value.starts_with('[') && value.as_bytes().windows(3).any(is_decimal_comma) {
        "write a fraction with a point, 0.5, and a list in square brackets, [1, 2, 3]"
    } else if line.as_bytes().windows(3).any(is_bare_point) {
        "write a digit before the point: 0.5"
    } else {
        return None;
    })
}

pub(super) const BACKSLASH: &str =
    "a backslash between double quotes starts an escape; write paths with / or in 'single quotes'";
