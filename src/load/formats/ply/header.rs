//! What a PLY file says that it holds.

use std::path::Path;

use super::values::{Encoding, Scalar};
use crate::load::formats::surface;
use crate::load::text::decode_line;
use crate::load::text::quoted;
use crate::load::text::words::Words;
use crate::load::{LoadError, LoadErrorKind};

const MAX_TEXTURES: usize = 4096;

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The line and the file name of each `comment TextureFile`.
    pub textures: Vec<(usize, String)>,
    /// Blender writes its own axes, with Z up, unless it is told otherwise.
    pub is_from_blender: bool,
}

/// A table of `count` records.
pub(super) struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
    line: usize,
}

pub(super) struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of the length, if this is a list.
    pub length: Option<Scalar>,
}

impl Header {
    /// Leaves `words` right after `end_header`.
    pub fn read(words: &mut Words) -> Result<Self, String> {
        if !words.next().is_some_and(|word| word.eq_ignore_ascii_case(b"ply")) {
            return Err("does not start with `ply`, so it is not a PLY file".into());
        }
        let (mut encoding, mut elements, mut textures) = (None, Vec::new(), Vec::new());
        let mut is_from_blender = false;
        loop {
            let mut line = words.clone();
            line.next();
            is_from_blender |= line.rest_of_line().trim_ascii().starts_with(b"Created in Blender");
            let keyword = words.next().ok_or("the header has no `end_header`")?;
            match &*keyword.to_ascii_lowercase() {
                b"end_header" => break,
                b"format" => encoding = Some(Encoding::named(&lowercase(words, "a format")?)?),
                b"element" => elements.push(Element::read(words)?),
                b"property" => {
                    let element =
                        elements.last_mut().ok_or("a property comes before any element")?;
                    element.properties.push(Property::read(words)?);
                }
                b"comment" if lowercase(words, "").is_ok_and(|word| word == "texturefile") => {
                    if textures.len() == MAX_TEXTURES {
                        return Err(format!("names more textures than the limit, {MAX_TEXTURES}"));
                    }
                    let (line, name) = (words.line, decode_line(words.rest_of_line()));
                    textures.extend((!name.trim().is_empty()).then(|| (line, name.trim().into())));
                }
                // Exporters sign their work without the word `comment`.
                _ => {}
            }
            words.rest_of_line();
        }
        Ok(Self {
            encoding: encoding.ok_or("the header has no `format` line")?,
            elements,
            textures,
            is_from_blender,
        })
    }

    pub fn count_of(&self, name: &str) -> u64 {
        self.elements.iter().find(|element| element.name == name).map_or(0, |it| it.count)
    }

    /// Refuses counts that a body of this size cannot hold.
    pub fn check(&self, body_bytes: usize, path: &Path) -> Result<(), LoadError> {
        let mut room = body_bytes as u64;
        for Element { name, count, properties, line } in &self.elements {
            let least = |it: &Property| self.encoding.least_bytes(it.length.unwrap_or(it.scalar));
            let needed = count.saturating_mul(properties.iter().map(least).sum());
            room = room.checked_sub(needed).ok_or_else(|| {
                let name = quoted(name.as_bytes());
                let cause = format!(
                    "declares {count} of {name}, more than its {body_bytes} bytes of data can hold; \
                     it may be cut short"
                );
                LoadError::invalid(path, cause).at_line(*line)
            })?;
        }
        let (points, faces) = (self.count_of("vertex"), self.count_of("face"));
        if points > u32::MAX.into() {
            let cause = format!("has {points} vertices; the limit is {}", u32::MAX);
            return Err(LoadError::new(LoadErrorKind::TooLarge, path, cause));
        }
        surface::check_triangle_count(
            if faces > 0 { faces } else { points.max(self.count_of("edge")) },
            path,
        )
    }
}

impl Element {
    fn read(words: &mut Words) -> Result<Self, String> {
        let name = lowercase(words, "a name")?;
        let count = lowercase(words, "a count")?;
        let count =
            count.parse().map_err(|_| format!("{} is not a count", quoted(count.as_bytes())))?;
        Ok(Self { name, count, properties: Vec::new(), line: words.line })
    }
}

impl Property {
    fn read(words: &mut Words) -> Result<Self, String> {
        let (mut kind, mut length) = (lowercase(words, "a type")?, None);
        if kind == "list" {
            length = Some(Scalar::named(&lowercase(words, "a type")?)?);
            kind = lowercase(words, "a type")?;
        }
        Ok(Self { scalar: Scalar::named(&kind)?, length, name: lowercase(words, "a name")? })
    }
}

fn lowercase(words: &mut Words, what: &str) -> Result<String, String> {
    let word = words.next_on_line().ok_or_else(|| format!("the line lacks {what}"))?;
    Ok(decode_line(word).to_lowercase())
}
