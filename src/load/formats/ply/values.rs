//! The numbers after the header, in any of the three encodings.

use std::path::Path;

use crate::load::LoadError;
use crate::load::text::number;
use crate::load::text::quoted;
use crate::load::text::words::Words;

const CUT_SHORT: &str = "the file ends here, so it is cut short";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

impl Encoding {
    pub fn named(name: &str) -> Result<Self, String> {
        match name {
            "ascii" => Ok(Self::Ascii),
            "binary_little_endian" => Ok(Self::LittleEndian),
            "binary_big_endian" => Ok(Self::BigEndian),
            _ => Err(format!("{} is not a format of PLY", quoted(name.as_bytes()))),
        }
    }

    /// As text, a value takes at least a digit and a separator.
    pub fn least_bytes(self, scalar: Scalar) -> u64 {
        if self == Self::Ascii { 2 } else { scalar.bytes as u64 }
    }
}

/// The type of a number.
#[derive(Clone, Copy)]
pub(super) struct Scalar {
    pub kind: Kind,
    pub bytes: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Signed,
    Unsigned,
    Float,
}

impl Scalar {
    pub fn named(name: &str) -> Result<Self, String> {
        let (kind, bytes) = match name {
            "char" | "int8" => (Kind::Signed, 1),
            "uchar" | "uint8" => (Kind::Unsigned, 1),
            "short" | "int16" => (Kind::Signed, 2),
            "ushort" | "uint16" => (Kind::Unsigned, 2),
            "int" | "int32" => (Kind::Signed, 4),
            "uint" | "uint32" => (Kind::Unsigned, 4),
            "int64" => (Kind::Signed, 8),
            "uint64" => (Kind::Unsigned, 8),
            "float" | "float32" => (Kind::Float, 4),
            "double" | "float64" => (Kind::Float, 8),
            _ => return Err(format!("{} is not a type of PLY", quoted(name.as_bytes()))),
        };
        Ok(Self { kind, bytes })
    }

    fn value_of(self, bits: u64) -> f64 {
        let unused = 64 - 8 * self.bytes;
        match self.kind {
            Kind::Unsigned => bits as f64,
            Kind::Signed => ((bits << unused).cast_signed() >> unused) as f64,
            Kind::Float if self.bytes == 4 => f32::from_bits(bits as u32).into(),
            Kind::Float => f64::from_bits(bits),
        }
    }
}

pub(super) struct Values<'a> {
    words: Words<'a>,
    encoding: Encoding,
    file_bytes: usize,
    may_change_line: bool,
}

impl<'a> Values<'a> {
    /// `words` stands right after `end_header`.
    pub fn new(mut words: Words<'a>, encoding: Encoding, file_bytes: usize) -> Self {
        words.rest_of_line();
        if encoding != Encoding::Ascii {
            let line_end = if words.rest.starts_with(b"\r\n") { 2 } else { 1 };
            words.rest = words.rest.get(line_end..).unwrap_or_default();
        }
        Self { words, encoding, file_bytes, may_change_line: true }
    }

    #[inline]
    pub fn next(&mut self, scalar: Scalar) -> Result<f64, String> {
        if self.encoding == Encoding::Ascii {
            return self.next_word();
        }
        let bytes = self.words.rest.split_off(..scalar.bytes).ok_or(CUT_SHORT)?.iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(scalar.value_of(match self.encoding {
            Encoding::BigEndian => bytes.fold(0, append),
            _ => bytes.rfold(0, append),
        }))
    }

    fn next_word(&mut self) -> Result<f64, String> {
        number::parse(match std::mem::take(&mut self.may_change_line) {
            true => self.words.next().ok_or(CUT_SHORT)?,
            false => self.words.next_on_line().ok_or("the line has too few values")?,
        })
    }

    /// Lets the next value be on a later line.
    pub fn allow_line_break(&mut self) {
        self.may_change_line = true;
    }

    /// Skips the values on a line that the header does not declare.
    pub fn end_record(&mut self) {
        if self.encoding == Encoding::Ascii {
            self.words.rest_of_line();
            self.allow_line_break();
        }
    }

    /// Whether anything but padding is left.
    pub fn has_more(&self) -> bool {
        self.words.clone().next().is_some()
    }

    /// An error at the line or byte that has been reached.
    pub fn error(&self, path: &Path, cause: &str) -> LoadError {
        if self.encoding == Encoding::Ascii {
            return LoadError::invalid(path, cause).at_line(self.words.line);
        }
        let offset = self.file_bytes - self.words.rest.len();
        LoadError::invalid(path, format!("at byte {offset}, {cause}"))
    }
}
