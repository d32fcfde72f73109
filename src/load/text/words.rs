//! The text of STL and PLY files: words and numbers, on counted lines.

use super::{BOM, WideEncoding};

/// Text that is copied from a web page has these.
const NO_BREAK_SPACE: char = '\u{a0}';

/// A position in text. Lines end in LF, CRLF or CR.
#[derive(Clone)]
pub(crate) struct Words<'a> {
    pub rest: &'a [u8],
    /// The line of the position, counted from 1.
    pub line: usize,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text, line: 1 }
    }

    /// The next word, unless the line ends first.
    pub fn next_on_line(&mut self) -> Option<&'a [u8]> {
        // Control characters count as spaces, for the sake of NUL padding and DOS's end mark.
        let space = |text: &[u8]| match text {
            [0..=b' ', ..] => Some(1),
            [0xc2, 0xa0, ..] => Some(NO_BREAK_SPACE.len_utf8()),
            _ => None,
        };
        let mut rest = self.rest;
        while let Some(length) = space(rest).filter(|_| !matches!(rest[0], b'\n' | b'\r')) {
            rest = &rest[length..];
        }
        let end = (0..rest.len()).find(|&at| space(&rest[at..]).is_some());
        let word;
        (word, self.rest) = rest.split_at(end.unwrap_or(rest.len()));
        // Files that were joined have byte-order marks in the middle.
        (!word.is_empty()).then(|| word.strip_prefix(BOM).unwrap_or(word))
    }

    /// What is left of the line, without moving past its end.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let end = memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        self.rest.split_off(..end).unwrap_or_default()
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            if let Some(word) = self.next_on_line() {
                return Some(word);
            }
            self.rest = Some(super::after_line_end(self.rest)).filter(|rest| !rest.is_empty())?;
            self.line += 1;
        }
    }
}

/// Text in an encoding that has one byte for each ASCII character.
pub(crate) fn narrow(bytes: Vec<u8>) -> Vec<u8> {
    if WideEncoding::detect(&bytes).is_some() { super::decode(&bytes).into_bytes() } else { bytes }
}
