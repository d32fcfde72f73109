//! Splits a formula into names, numbers and marks.

use std::ops::Range;

use super::error::{FormulaError, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Name,
    Number(f32),
    Mark,
    End,
}

#[derive(Clone)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Range<usize>,
}

/// The longer ones first.
const MARKS: [&str; 24] = [
    "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=", "+", "-", "*", "/", "<", ">", "!",
    "?", ":", "(", ")", ",", ";", "=",
];

/// The last token is the end.
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let is_digit = |c: char| c.is_ascii_digit();
        let (kind, length) = if first.is_whitespace() {
            (None, first.len_utf8())
        } else if rest.starts_with("//") {
            (None, rest.find('\n').unwrap_or(rest.len()))
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let open = || FormulaError::new(start..start + 2, "this comment is never closed");
            (None, comment.find("*/").ok_or_else(open)? + 4)
        } else if is_digit(first) || first == '.' && rest[1..].starts_with(is_digit) {
            let length = number_length(rest);
            let value = rest[..length]
                .trim_end_matches(['f', 'F'])
                .parse()
                .ok()
                .filter(|it: &f32| it.is_finite());
            let bad = || {
                FormulaError::new(
                    start..start + length,
                    format!("`{}` is not a number", &rest[..length]),
                )
            };
            (
                Some(Kind::Number(value.ok_or_else(|| {
                    bad().with_help("write a product with `*`, and a fraction with a point")
                })?)),
                length,
            )
        } else if first.is_ascii_alphabetic() || first == '_' {
            (
                Some(Kind::Name),
                rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()),
            )
        } else {
            let mark = MARKS.into_iter().chain(["."]).find(|mark| rest.starts_with(mark));
            (Some(Kind::Mark), mark.ok_or_else(|| stray(first, start))?.len())
        };
        tokens.extend(kind.map(|kind| Token {
            kind,
            text: &rest[..length],
            span: start..start + length,
        }));
        start += length;
    }
    let end = tokens.last().map_or(0, |token| token.span.end);
    tokens.push(Token { kind: Kind::End, text: "", span: end..end });
    Ok(tokens)
}

/// Letters that cling to a number count as part of it, so that `2x` is one error.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_part = |&i: &usize| {
        let is_sign = matches!(bytes[i], b'+' | b'-') && matches!(bytes[i - 1], b'e' | b'E');
        bytes[i].is_ascii_alphanumeric() || bytes[i] == b'.' || is_sign
    };
    1 + (1..bytes.len()).take_while(is_part).count()
}

fn stray(character: char, start: usize) -> FormulaError {
    let help = match character {
        '^' | '²' => Some("write a power as `pow(x, y)`"),
        '·' | '⋅' => Some("write `dot(a, b)`, or `*` between numbers"),
        '×' => Some("write `cross(a, b)`, or `*` between numbers"),
        '−' | '–' => Some("write a minus sign as `-`"),
        'π' => Some("write `pi`"),
        '%' => Some("write `mod(x, y)`"),
        '[' | ']' => Some("write `vec3(x, y, z)`, and `.x`, `.y` or `.z` for a component"),
        '{' | '}' => Some("a formula has no blocks; choose with `test ? a : b`"),
        '#' => Some("a comment starts with `//`"),
        _ => None,
    };
    let message = format!("`{}` has no meaning in a formula", character.escape_debug());
    FormulaError {
        help: help.map(str::to_owned),
        ..FormulaError::new(start..start + character.len_utf8(), message)
    }
}
