//! XML as a stream of elements, read in bounded memory.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, UTF_16BE, UTF_16LE};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use smallvec::SmallVec;

use crate::load::LoadErrorKind;
use crate::load::text::number;
use crate::load::text::quoted;

const CHUNK_BYTES: u64 = 64 << 10;
/// The most for one tag, comment or run of text, which the parser holds whole.
const MAX_TOKEN_BYTES: usize = 16 << 20;
const MAX_DEPTH: usize = 256;

pub struct Fault {
    pub kind: LoadErrorKind,
    pub line: usize,
    pub cause: String,
}

pub fn kind_of(error: &io::Error) -> LoadErrorKind {
    // zip holds an entry to its declared size, but only its words tell that from other damage.
    let is_overlong = error.to_string().contains("larger than its declared");
    if is_overlong || error.kind() == io::ErrorKind::FileTooLarge {
        LoadErrorKind::TooLarge
    } else {
        LoadErrorKind::Invalid
    }
}

/// Shows each element to `visit` as it opens.
pub fn read(
    source: &mut dyn Read,
    visit: &mut dyn FnMut(&Element) -> Result<(), String>,
) -> Result<(), Fault> {
    use LoadErrorKind::{Invalid, TooLarge};
    let mut reader = Reader::from_reader(Utf8::new(source));
    let (mut token, mut depth) = (Vec::new(), 0);
    let (kind, cause) = loop {
        token.clear();
        reader.get_mut().token_bytes = 0;
        let (tag, has_content) = match reader.read_event_into(&mut token) {
            Ok(Event::Start(tag)) => (tag, true),
            Ok(Event::Empty(tag)) => (tag, false),
            Ok(Event::End(_)) => {
                depth = usize::saturating_sub(depth, 1);
                continue;
            }
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => break (Invalid, "ends within an element; it is cut short".into()),
            Ok(_) => continue,
            Err(quick_xml::Error::Io(error)) => break (kind_of(&error), error.to_string()),
            // The parser quotes names in full, however long.
            Err(error) => break (Invalid, error.to_string().chars().take(200).collect()),
        };
        if depth == MAX_DEPTH {
            break (TooLarge, format!("elements are nested more than {MAX_DEPTH} deep"));
        }
        if let Err(cause) = Element::new(&tag, depth).and_then(|element| visit(&element)) {
            break (Invalid, cause);
        }
        depth += usize::from(has_content);
    };
    Err(Fault { kind, line: reader.get_ref().line(), cause })
}

/// A name, and a value that is still escaped.
type Attribute<'a> = (&'a [u8], Cow<'a, [u8]>);

pub struct Element<'a> {
    /// Without its namespace prefix, which each file chooses for itself.
    pub name: &'a [u8],
    /// How many elements enclose it.
    pub depth: usize,
    attributes: SmallVec<[Attribute<'a>; 8]>,
}

impl<'a> Element<'a> {
    fn new(tag: &'a BytesStart, depth: usize) -> Result<Self, String> {
        const MAX_ATTRIBUTES: usize = 1024;
        let mut attributes = SmallVec::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| "an attribute is malformed")?;
            if attributes.len() == MAX_ATTRIBUTES {
                return Err(format!("an element has more than {MAX_ATTRIBUTES} attributes"));
            }
            attributes.push((attribute.key.into_inner(), attribute.value));
        }
        Ok(Self { name: tag.local_name().into_inner(), depth, attributes })
    }

    /// An attribute as it is written, without the space around it.
    pub fn raw(&self, key: &str) -> Option<&[u8]> {
        let found = self.attributes.iter().find(|(name, _)| *name == key.as_bytes());
        found.map(|(_, value)| value.trim_ascii())
    }

    pub fn required(&self, key: &str) -> Result<&[u8], String> {
        self.raw(key).ok_or_else(|| format!("{} has no `{key}`", quoted(self.name)))
    }

    pub fn text(&self, key: &str) -> Option<String> {
        self.raw(key).map(unescaped)
    }

    /// An attribute of an extension, whatever its prefix.
    pub fn extension_text(&self, key: &str) -> Option<String> {
        let is_wanted = |name: &[u8]| {
            let prefix = name.strip_suffix(key.as_bytes());
            prefix.is_some_and(|it| it.is_empty() || it.ends_with(b":") && it != b"xmlns:")
        };
        self.attributes.iter().find(|(name, _)| is_wanted(name)).map(|(_, value)| unescaped(value))
    }

    pub fn number(&self, key: &str) -> Result<f64, String> {
        number::parse(self.required(key)?)
    }

    pub fn index(&self, key: &str) -> Result<u32, String> {
        index(self.required(key)?)
    }

    pub fn optional_index(&self, key: &str) -> Result<Option<u32>, String> {
        self.raw(key).filter(|word| !word.is_empty()).map(index).transpose()
    }

    /// The items of an attribute that is a list.
    pub fn words(&self, key: &str) -> impl Iterator<Item = &[u8]> {
        let list = self.raw(key).unwrap_or_default();
        list.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
    }
}

pub fn index(word: &[u8]) -> Result<u32, String> {
    let parsed = str::from_utf8(word).ok().and_then(|text| text.parse().ok());
    parsed.ok_or_else(|| format!("{} is not an index", quoted(word)))
}

fn unescaped(value: &[u8]) -> String {
    let text = String::from_utf8_lossy(value);
    quick_xml::escape::unescape(&text).map_or_else(|_| text.to_string(), Cow::into_owned)
}

/// Turns UTF-16 into UTF-8, counts lines, and ends a token that is too long.
struct Utf8<'a> {
    source: &'a mut dyn Read,
    utf16: Option<Decoder>,
    has_begun: bool,
    chunk: Vec<u8>,
    consumed: usize,
    earlier_lines: usize,
    token_bytes: usize,
}

impl<'a> Utf8<'a> {
    fn new(source: &'a mut dyn Read) -> Self {
        let (utf16, has_begun, chunk, consumed, earlier_lines, token_bytes) = Default::default();
        Self { source, utf16, has_begun, chunk, consumed, earlier_lines, token_bytes }
    }

    fn line(&self) -> usize {
        self.earlier_lines + memchr::memchr_iter(b'\n', &self.chunk[..self.consumed]).count() + 1
    }

    fn refill(&mut self) -> io::Result<()> {
        if self.token_bytes > MAX_TOKEN_BYTES {
            let limit = MAX_TOKEN_BYTES >> 20;
            let cause = format!("a tag or text is longer than {limit} MiB");
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
        }
        (self.earlier_lines, self.consumed) = (self.line() - 1, 0);
        self.chunk.clear();
        self.source.take(CHUNK_BYTES).read_to_end(&mut self.chunk)?;
        if !std::mem::replace(&mut self.has_begun, true) {
            self.utf16 = match self.chunk[..] {
                [0xff, 0xfe, ..] | [b'<', 0, ..] => Some(UTF_16LE.new_decoder_with_bom_removal()),
                [0xfe, 0xff, ..] | [0, b'<', ..] => Some(UTF_16BE.new_decoder_with_bom_removal()),
                _ => None,
            };
        }
        if let Some(decoder) = &mut self.utf16 {
            let room = decoder.max_utf8_buffer_length(self.chunk.len()).unwrap_or_default();
            let mut text = String::with_capacity(room);
            _ = decoder.decode_to_string(&self.chunk, &mut text, false);
            self.chunk = text.into_bytes();
        }
        Ok(())
    }
}

impl BufRead for Utf8<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.chunk.len() {
            self.refill()?;
        }
        Ok(&self.chunk[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
        self.token_bytes += count;
    }
}

impl Read for Utf8<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
