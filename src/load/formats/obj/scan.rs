//! The normaliser: one chunk of an OBJ file, however it was written, as vertices and faces.

use std::ops::Range;

use super::corner::{self, Corner};
use super::syntax::{self, Statements};
use super::vertices::{CleanLines, NORMALS, POSITIONS, UVS, Vertices};
use crate::load::formats::surface::MAX_CORNERS;
use crate::load::text::quoted;
use crate::scene::normals::Smoothing;

/// Statements that change nothing in a picture of the faces.
const IGNORED: &str = "vp mg lod bevel c_interp d_interp shadow_obj trace_obj maplib usemap \
    cstype deg bmat step curv curv2 parm trim hole scrv sp end con ctech stech";

/// Something said about a line, counted from the start of its chunk.
pub(super) type Note = (usize, String);

pub(super) struct Face {
    pub corners: Range<u32>,
    pub line: u32,
}

/// What the corners of a statement make.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Points,
    Lines,
    #[default]
    Face,
}

/// A statement that bears on the faces after it.
pub(super) enum Change {
    Material(Note),
    Smoothing(Smoothing),
    Kind(Kind),
    Object(String),
    Group(String),
    /// The chunk's lists have grown to these lengths, which negative indices count back from.
    Lengths([usize; 3]),
}

/// What a chunk holds. It is scanned with no knowledge of the chunks before it.
#[derive(Default)]
pub(super) struct Scan {
    pub vertices: Vertices,
    pub corners: Vec<Corner>,
    /// Also the `l` and `p` statements, up to the first real face.
    pub faces: Vec<Face>,
    /// That of the last of them. Each chunk starts out with faces.
    kind: Kind,
    pub has_faces: bool,
    /// Each with the number of faces before it.
    pub changes: Vec<(usize, Change)>,
    pub libraries: Vec<Note>,
    /// Colours that ZBrush lists in comments, one for each position in turn.
    pub paint: Vec<[u8; 3]>,
    /// The first statement that was left out although it may matter.
    pub skipped: Option<Note>,
    /// The fault at which scanning stopped.
    pub error: Option<Note>,
    pub line_count: usize,
    /// What becomes `vertices` at the end of the chunk.
    lines: CleanLines,
    announced_lengths: [usize; 3],
}

impl Scan {
    pub fn new(chunk: &[u8]) -> Self {
        let mut scan = Self::default();
        let mut statements = Statements::new(chunk);
        scan.error = statements
            .find_map(|(line, text)| scan.statement(line, &text).err().map(|cause| (line, cause)));
        scan.line_count = statements.line_count;
        match std::mem::take(&mut scan.lines).parse() {
            Ok(vertices) => scan.vertices = vertices,
            Err(error) => _ = scan.error.get_or_insert((scan.line_count, error.to_string())),
        }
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
            b"v" => self.lines.push(POSITIONS, rest)?,
            b"vt" => self.lines.push(UVS, rest)?,
            b"vn" => self.lines.push(NORMALS, rest)?,
            b"f" | b"fo" => self.face(line, rest)?,
            b"l" => self.outline(line, rest, Kind::Lines),
            b"p" => self.outline(line, rest, Kind::Points),
            b"o" => self.change(Change::Object(syntax::name(rest))),
            b"g" => self.change(Change::Group(syntax::name(rest))),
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

    /// Each colour is eight hexadecimal digits, of which the first two are a mask.
    fn paint(&mut self, text: &[u8]) {
        let color = |digits: &[u8; 8]| {
            let [_, rgb @ ..] =
                u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?.to_be_bytes();
            Some(rgb)
        };
        self.paint.extend(text.trim_ascii().as_chunks().0.iter().map_while(color));
    }

    fn face(&mut self, line: usize, text: &[u8]) -> Result<(), String> {
        let start = self.corners.len();
        if corner::plain(text, MAX_CORNERS + 1, &mut self.corners).is_none() {
            self.corners.truncate(start);
            self.corners.extend(corner::lenient(text)?);
        }
        match self.corners.len() - start {
            0..3 => {
                self.corners.truncate(start);
                self.skip(line, || "a face needs 3 corners".into());
            }
            3..=MAX_CORNERS => {
                self.has_faces = true;
                self.keep(line, start, Kind::Face);
            }
            _ => return Err(format!("the face has more corners than the limit, {MAX_CORNERS}")),
        }
        Ok(())
    }

    /// A file with faces ignores these, and so any fault in them.
    fn outline(&mut self, line: usize, text: &[u8], kind: Kind) {
        if !self.has_faces
            && let Ok(corners) = corner::lenient(text)
            && !corners.is_empty()
        {
            let start = self.corners.len();
            self.corners.extend(corners);
            self.keep(line, start, kind);
        }
    }

    /// Makes a statement of the corners from `start` on.
    fn keep(&mut self, line: usize, start: usize, kind: Kind) {
        let lengths = self.lines.lengths;
        if lengths != self.announced_lengths {
            self.announced_lengths = lengths;
            self.change(Change::Lengths(lengths));
        }
        if std::mem::replace(&mut self.kind, kind) != kind {
            self.change(Change::Kind(kind));
        }
        let corners = start as u32..self.corners.len() as u32;
        self.faces.push(Face { corners, line: line as u32 });
    }

    /// Makes a point of each position, of which `before` are in earlier chunks.
    pub fn make_cloud(&mut self, before: usize, has_normals: bool) {
        let indices =
            (before + 1..=before + self.vertices.positions.len()).map(|index| index as i32);
        self.corners.extend(indices.map(|index| [index, 0, if has_normals { index } else { 0 }]));
        if !self.corners.is_empty() {
            self.keep(0, 0, Kind::Points);
        }
    }

    /// Forgets the `l` and `p` statements, which all come before the faces.
    pub fn keep_only_faces(&mut self) {
        let last_kind = self.changes.iter().rfind(|(_, change)| matches!(change, Change::Kind(_)));
        let Some(&(at, _)) = last_kind else { return };
        let dropped = if self.has_faces { at } else { self.faces.len() };
        self.changes.retain_mut(|(at, change)| {
            *at = at.saturating_sub(dropped);
            !matches!(change, Change::Kind(_))
        });
        for face in self.faces.drain(..dropped) {
            self.corners[face.corners.start as usize..face.corners.end as usize].fill([1, 0, 0]);
        }
    }

    fn change(&mut self, change: Change) {
        self.changes.push((self.faces.len(), change));
    }

    fn skip(&mut self, line: usize, why: impl FnOnce() -> String) {
        self.skipped.get_or_insert_with(|| (line, why()));
    }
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
