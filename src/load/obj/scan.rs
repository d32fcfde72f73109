//! The normaliser: one chunk of an OBJ file, however it was written, as clean lines and faces.

use std::ops::Range;

use super::corner::{self, Corner};
use super::syntax::{self, Statements};
use crate::load::text::quoted;
use crate::scene::normals::Smoothing;

/// The keywords of the three lists that a corner indexes.
pub(super) const LISTS: [&str; 3] = ["v", "vt", "vn"];
pub(super) const POSITIONS: usize = 0;
pub(super) const UVS: usize = 1;
pub(super) const NORMALS: usize = 2;

const MAX_CORNERS: usize = 1_000_000;
/// Statements that change nothing in a picture of the faces.
const IGNORED: &str = "o g l p vp mg lod bevel c_interp d_interp shadow_obj trace_obj maplib usemap \
    cstype deg bmat step curv curv2 parm trim hole scrv sp end con ctech stech";

/// Something said about a line, counted from the start of its chunk.
pub(super) type Note = (usize, String);

/// Lines of one of the [`LISTS`] as tobj wants them, each without its line break.
#[derive(Default)]
pub(super) struct CleanLines {
    text: Vec<u8>,
    ends: Vec<u32>,
}

impl CleanLines {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[index] as usize]
    }

    fn push<'a>(
        &mut self,
        list: usize,
        words: impl Iterator<Item = &'a [u8]>,
    ) -> Result<(), String> {
        self.text.extend_from_slice(LISTS[list].as_bytes());
        for word in words {
            self.text.push(b' ');
            self.text.extend_from_slice(&syntax::clean_number(word)?);
        }
        self.ends.push(self.text.len() as u32);
        Ok(())
    }
}

pub(super) struct Face {
    pub corners: Range<u32>,
    pub line: u32,
}

/// A statement that bears on the faces after it.
pub(super) enum Change {
    Material(Note),
    Smoothing(Smoothing),
    /// The chunk's lists have grown to these lengths, which negative indices count back from.
    Lengths([usize; 3]),
}

/// What a chunk holds. It is scanned with no knowledge of the chunks before it.
#[derive(Default)]
pub(super) struct Scan {
    pub lists: [CleanLines; 3],
    pub corners: Vec<Corner>,
    pub faces: Vec<Face>,
    /// Each with the number of faces before it.
    pub changes: Vec<(usize, Change)>,
    pub libraries: Vec<Note>,
    /// The least and the largest component of any vertex colour.
    pub color_range: Option<[f64; 2]>,
    /// Colours that ZBrush lists in comments, one for each position in turn.
    pub paint: Vec<[u8; 3]>,
    /// The first statement that was left out although it may matter.
    pub skipped: Option<Note>,
    /// The fault at which scanning stopped.
    pub error: Option<Note>,
    pub line_count: usize,
    announced_lengths: [usize; 3],
}

impl Scan {
    pub fn new(chunk: &[u8]) -> Self {
        let mut scan = Self::default();
        let mut statements = Statements::new(chunk);
        scan.error = statements
            .find_map(|(line, text)| scan.statement(line, &text).err().map(|cause| (line, cause)));
        scan.line_count = statements.line_count;
        scan.lists.iter_mut().for_each(|list| list.text.shrink_to_fit());
        scan.corners.shrink_to_fit();
        scan.faces.shrink_to_fit();
        scan
    }

    pub fn corners_of(&self, face: &Face) -> &[Corner] {
        &self.corners[face.corners.start as usize..face.corners.end as usize]
    }

    fn statement(&mut self, line: usize, text: &[u8]) -> Result<(), String> {
        let (keyword, rest) = syntax::split_word(text);
        match keyword {
            b"v" => self.position(rest)?,
            b"vt" => self.attribute(UVS, rest, 1, 2)?,
            b"vn" => self.attribute(NORMALS, rest, 3, 3)?,
            b"f" | b"fo" => self.face(line, rest)?,
            b"s" => self.change(Change::Smoothing(smoothing(rest))),
            b"usemtl" => self.change(Change::Material((line, syntax::name(rest)))),
            b"mtllib" => self.libraries.push((line, syntax::name(rest))),
            b"surf" => self.skip(line, || "free-form surfaces are not drawn".into()),
            b"#MRGB" => self.paint(rest),
            [] | [b'#', ..] => {}
            _ if IGNORED.split(' ').any(|ignored| ignored.as_bytes() == keyword) => {}
            _ if keyword.iter().any(u8::is_ascii_uppercase) => {
                self.statement(line, &[&keyword.to_ascii_lowercase(), rest].concat())?;
            }
            // Skipping it would shift every later index.
            [b'v', b'0'..=b'9' | b'-' | b'.' | b',', ..] => {
                return Err(format!("{} lacks a space after `v`", quoted(keyword)));
            }
            _ => self.skip(line, || format!("{} is not an OBJ statement", quoted(keyword))),
        }
        Ok(())
    }

    fn position(&mut self, text: &[u8]) -> Result<(), String> {
        let (words, count) = first_values::<6>(text);
        if count < 3 {
            return Err(format!("`v` needs 3 numbers, but has {count}"));
        }
        // A fourth number alone is a weight for curves. Three more are a colour.
        let has_color = count == words.len();
        if has_color {
            let components = words[3..].iter().filter_map(|word| syntax::value(word));
            let widen = |[least, most]: [f64; 2], value| [least.min(value), most.max(value)];
            self.color_range = Some(components.fold(self.color_range.unwrap_or_default(), widen));
        }
        self.lists[POSITIONS].push(POSITIONS, words.into_iter().take(if has_color { 6 } else { 3 }))
    }

    /// Each colour is eight hexadecimal digits, of which the first two are a mask.
    fn paint(&mut self, text: &[u8]) {
        let color = |digits: &[u8; 8]| {
            let [_, rgb @ ..] =
                u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?.to_be_bytes();
            Some(rgb)
        };
        self.paint.extend(text.trim_ascii().as_chunks().0.iter().map_while(color));
    }

    fn attribute(
        &mut self,
        list: usize,
        text: &[u8],
        least: usize,
        kept: usize,
    ) -> Result<(), String> {
        let (words, count) = first_values::<3>(text);
        if count < least {
            return Err(format!("`{}` needs {kept} numbers, but has {count}", LISTS[list]));
        }
        self.lists[list].push(list, words.into_iter().take(kept))
    }

    fn face(&mut self, line: usize, text: &[u8]) -> Result<(), String> {
        let start = self.corners.len();
        for word in syntax::values(text).take(MAX_CORNERS + 1) {
            let Some(corner) = corner::plain(word) else {
                self.corners.truncate(start);
                self.corners.extend(corner::lenient(text)?);
                break;
            };
            self.corners.push(corner);
        }
        match self.corners.len() - start {
            0..3 => {
                self.corners.truncate(start);
                self.skip(line, || "a face needs 3 corners".into());
            }
            3..=MAX_CORNERS => {
                let lengths = self.lists.each_ref().map(CleanLines::len);
                if lengths != self.announced_lengths {
                    self.announced_lengths = lengths;
                    self.change(Change::Lengths(lengths));
                }
                let corners = start as u32..self.corners.len() as u32;
                self.faces.push(Face { corners, line: line as u32 });
            }
            _ => return Err(format!("the face has more corners than the limit, {MAX_CORNERS}")),
        }
        Ok(())
    }

    fn change(&mut self, change: Change) {
        self.changes.push((self.faces.len(), change));
    }

    fn skip(&mut self, line: usize, why: impl FnOnce() -> String) {
        self.skipped.get_or_insert_with(|| (line, why()));
    }
}

/// Up to `N` values, filled up with zeros, and how many there were.
fn first_values<const N: usize>(text: &[u8]) -> ([&[u8]; N], usize) {
    let mut words = [b"0".as_slice(); N];
    let mut count = 0;
    for (slot, word) in words.iter_mut().zip(syntax::values(text)) {
        *slot = word;
        count += 1;
    }
    (words, count)
}

fn smoothing(text: &[u8]) -> Smoothing {
    match syntax::values(text).next().map(<[u8]>::to_ascii_lowercase).as_deref() {
        None | Some(b"off" | b"0" | b"null") => Smoothing::Flat,
        Some(word) => {
            let group = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
            Smoothing::Group(group.unwrap_or(1))
        }
    }
}
