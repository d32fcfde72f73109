//! Text, however an editor or exporter encoded it.

pub(super) mod number;
pub(super) mod words;

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) const BOM: &[u8] = "\u{feff}".as_bytes();

/// An encoding in which ASCII takes more than a byte.
#[derive(Clone, Copy)]
pub(super) enum WideEncoding {
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
}

impl WideEncoding {
    /// Goes by the byte-order mark, or else by the zero bytes around ASCII at the start.
    pub fn detect(start: &[u8]) -> Option<Self> {
        match start {
            [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, ..] => Some(Self::Utf32Le),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, ..] => Some(Self::Utf32Be),
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => Some(Self::Utf16Le),
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => Some(Self::Utf16Be),
            _ => None,
        }
    }

    fn decode(self, bytes: &[u8]) -> String {
        let utf32 = |unit: fn([u8; 4]) -> u32| {
            let chars = bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
            let chars = chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
            chars.skip_while(|&c| c == '\u{feff}').collect()
        };
        match self {
            Self::Utf16Le => UTF_16LE.decode_with_bom_removal(bytes).0.into_owned(),
            Self::Utf16Be => UTF_16BE.decode_with_bom_removal(bytes).0.into_owned(),
            Self::Utf32Le => utf32(u32::from_le_bytes),
            Self::Utf32Be => utf32(u32::from_be_bytes),
        }
    }
}

/// A whole file's text, without its byte-order mark and with every line ending in `\n`.
pub(super) fn decode(bytes: &[u8]) -> String {
    let text: String = match WideEncoding::detect(bytes) {
        Some(encoding) => encoding.decode(bytes),
        None => {
            // Line by line, so that one legacy comment does not garble a UTF-8 name elsewhere.
            let bytes = bytes.strip_prefix(BOM).unwrap_or(bytes);
            bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).map(decode_line).collect()
        }
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// UTF-8 if it is that, else Windows-1252. That code page keeps every byte apart, so names in any
/// other one still match each other.
pub(super) fn decode_line(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// What follows the line end that `text` starts with: LF, CR or CRLF.
#[inline]
pub(super) fn after_line_end(text: &[u8]) -> &[u8] {
    match text {
        // The first is what a second conversion to Windows line ends leaves.
        [b'\r', b'\r', b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
        [] => text,
    }
}

/// A piece of a file, short enough for a message.
pub(super) fn quoted(text: &[u8]) -> String {
    const MAX_CHARS: usize = 60;
    let text = decode_line(text);
    match text.char_indices().nth(MAX_CHARS) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
