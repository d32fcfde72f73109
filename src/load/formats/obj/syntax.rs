//! What OBJ and MTL have in common: statements, comments, numbers and names.

use std::borrow::Cow;

use crate::load::text::number;
use crate::load::text::{BOM, after_line_end, decode_line};

/// The statements that end in a name.
const NAMING: [&str; 5] = ["o", "g", "usemtl", "newmtl", "mtllib"];

/// The statements of some text, each with the number of its first line. Continued lines are joined.
pub(super) struct Statements<'a> {
    rest: &'a [u8],
    is_ascii: bool,
    has_nul: bool,
    /// How many lines have been read.
    pub line_count: usize,
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let has_nul = memchr::memchr(0, text).is_some();
        Self { rest: text, is_ascii: text.is_ascii(), has_nul, line_count: 0 }
    }

    fn next_line(&mut self) -> Option<&'a [u8]> {
        if self.rest.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        let (line, rest) = self.rest.split_at(end);
        self.rest = after_line_end(rest);
        self.line_count += 1;
        // Files that were joined have byte-order marks in the middle.
        Some(line.strip_prefix(BOM).unwrap_or(line))
    }
}

impl<'a> Iterator for Statements<'a> {
    type Item = (usize, Cow<'a, [u8]>);

    fn next(&mut self) -> Option<Self::Item> {
        let mut line = self.next_line()?;
        let number = self.line_count;
        let mut joined = Vec::new();
        while let Some(start) = continued(line) {
            joined.extend(start.iter().chain(b" "));
            line = self.next_line().unwrap_or_default();
        }
        let mut statement =
            if joined.is_empty() { Cow::Borrowed(line) } else { [&joined, line].concat().into() };
        // Padding, or UTF-16 that a shell appended to a narrow file.
        if self.has_nul {
            statement.to_mut().retain(|&byte| byte != 0);
        }
        if !self.is_ascii && !statement.is_ascii() {
            statement = plainly_spaced(&decode_line(&statement)).into_bytes().into();
        }
        Some((number, statement))
    }
}

/// The line without its last backslash, if that continues it.
pub(super) fn continued(line: &[u8]) -> Option<&[u8]> {
    let start = line.trim_ascii_end().strip_suffix(b"\\")?;
    // A comment may end in a Windows folder, and a Shift JIS letter in the backslash's byte.
    let is_text = start.contains(&b'#') || start.last().is_some_and(|byte| !byte.is_ascii());
    // So may a name.
    let (keyword, name) = split_word(start);
    let ends_name = NAMING.iter().any(|naming| keyword.eq_ignore_ascii_case(naming.as_bytes()))
        && name.last().is_some_and(|byte| !is_space(byte));
    (!is_text && !ends_name).then_some(start)
}

/// Text that came by way of a word processor or a web page, with its odd spaces made plain.
fn plainly_spaced(text: &str) -> String {
    let visible = text.chars().filter(|c| !matches!(c, '\u{200b}' | '\u{feff}'));
    visible.map(|c| if c.is_whitespace() { ' ' } else { c }).collect()
}

/// Control characters count as spaces, for the sake of DOS's end-of-file mark.
pub(super) fn is_space(byte: &u8) -> bool {
    *byte <= b' '
}

/// The first word and what follows it.
pub(super) fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = &text[text.iter().position(|byte| !is_space(byte)).unwrap_or(text.len())..];
    text.split_at(text.iter().position(is_space).unwrap_or(text.len()))
}

/// The words of a list of numbers, up to any comment.
pub(super) fn values(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_comment = |&at: &usize| {
        let is_msvc_number = matches!(text[..at], [.., b'1', b'.' | b','])
            && matches!(text[at + 1..], [b'I' | b'Q' | b'S' | b'i' | b'q' | b's', ..]);
        !is_msvc_number
    };
    let end = memchr::memchr_iter(b'#', text).find(is_comment).unwrap_or(text.len());
    text[..end].split(is_space).filter(|word| !word.is_empty())
}

/// A name, which may hold spaces. Only a `#` that stands alone starts a comment, since 3ds Max
/// calls its materials `Material #25`.
pub(super) fn name(text: &[u8]) -> String {
    let starts_comment = |&at: &usize| {
        text[..at].last().is_none_or(is_space) && text.get(at + 1).is_none_or(is_space)
    };
    let end = memchr::memchr_iter(b'#', text).find(starts_comment).unwrap_or(text.len());
    decode_line(&text[..end]).trim_matches(|c: char| c <= ' ').to_owned()
}

/// A name without what may be a comment after all: the second guess when the first finds nothing.
pub(super) fn uncommented(name: &str) -> &str {
    name.split_once('#').map_or(name, |(name, _)| name.trim_end())
}

/// The value of a number in any spelling.
pub(super) fn value(word: &[u8]) -> Option<f64> {
    number::parse(word).ok()
}

/// What follows the number at the start of `text`, if that is written the usual way.
#[inline]
fn after_plain_number(text: &[u8]) -> Option<&[u8]> {
    fn after_digits(text: &[u8]) -> Option<&[u8]> {
        let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then(|| &text[count..])
    }
    let mut rest = after_digits(text.strip_prefix(b"-").unwrap_or(text))?;
    if let [b'.', fraction @ ..] = rest {
        rest = after_digits(fraction)?;
    }
    match rest {
        [b'e' | b'E', b'+' | b'-', exponent @ ..] => after_digits(exponent),
        _ => Some(rest),
    }
}

/// How many numbers there are, if the text holds nothing but spaces and such as tobj reads.
#[inline]
pub(super) fn count_plain_numbers(mut text: &[u8]) -> Option<usize> {
    let mut count = 0;
    loop {
        text = match text {
            [] | [b' '] => return Some(count),
            [b' ', b' ', ..] => &text[1..],
            [b' ', number @ ..] => {
                count += 1;
                after_plain_number(number)?
            }
            _ => return None,
        };
    }
}

/// A number spelt so that tobj reads it.
#[inline]
pub(super) fn clean_number(word: &[u8]) -> Result<Cow<'_, [u8]>, String> {
    match after_plain_number(word) {
        Some([]) => Ok(word.into()),
        _ => Ok(format!("{:e}", number::parse(word)?).into_bytes().into()),
    }
}
