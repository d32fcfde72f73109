//! A batch of faces as a small OBJ file that stands alone, so that tobj can parse it on any thread.

use super::corner::Corner;
use super::groups::Batch;
use super::scan::{NORMALS, POSITIONS, UVS};
use super::source::Source;

/// What a corner gets from a list that it has no index for.
const BLANKS: [&[u8]; 3] = [b"", b"vt 0 0", b"vn 0 0 0"];

/// In an excerpt all corners have the same form, and all vertices have a colour or none has: tobj
/// misaligns attributes otherwise.
pub(super) struct Excerpt {
    pub text: Vec<u8>,
    /// Whether any of its colours is from the file.
    pub has_colors: bool,
}

impl Excerpt {
    pub fn new(source: &Source, batch: &Batch, pads_colors: bool) -> Self {
        let faces = batch.spans.iter().flat_map(|span| {
            let scan = &source.scans[span.scan];
            scan.faces[span.faces.clone()].iter().map(|face| scan.corners_of(face))
        });
        let is_used = |list: usize| {
            source.total.lengths[list] > 0
                && faces.clone().flatten().any(|corner| corner[list] != 0)
        };
        let mut writer = Writer {
            source,
            pads_colors,
            excerpt: Self { text: Vec::with_capacity(40 * batch.corner_count), has_colors: false },
            face: Vec::new(),
            copies: std::array::from_fn(|_| Copies::new(batch.corner_count)),
        };
        let (has_uvs, has_normals) = (is_used(UVS), is_used(NORMALS));
        for corners in faces {
            writer.face(corners, has_uvs, has_normals);
        }
        writer.excerpt
    }
}

struct Writer<'a> {
    source: &'a Source,
    pads_colors: bool,
    excerpt: Excerpt,
    /// The face being written, which must follow the lines that it uses.
    face: Vec<u8>,
    copies: [Copies; 3],
}

impl Writer<'_> {
    fn face(&mut self, corners: &[Corner], has_uvs: bool, has_normals: bool) {
        self.face.push(b'f');
        for corner in corners {
            self.index(b" ", POSITIONS, corner);
            if has_uvs {
                self.index(b"/", UVS, corner);
            }
            if has_normals {
                self.index(if has_uvs { b"/" } else { b"//" }, NORMALS, corner);
            }
        }
        self.face.push(b'\n');
        self.excerpt.text.append(&mut self.face);
    }

    /// Writes the excerpt's own index for one of a corner's lines, and the line if it is new.
    fn index(&mut self, separator: &[u8], list: usize, corner: &Corner) {
        let (number, is_new) = self.copies[list].number(corner[list]);
        if is_new {
            self.line(list, corner[list]);
        }
        self.face.extend_from_slice(separator);
        self.face.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }

    fn line(&mut self, list: usize, index: i32) {
        let line = if index == 0 { BLANKS[list] } else { self.source.line(list, index) };
        self.excerpt.text.extend_from_slice(line);
        if list == POSITIONS && self.pads_colors {
            let has_color = memchr::memchr_iter(b' ', line).count() > 3;
            let paint = self.source.paint.get(index as usize - 1);
            self.excerpt.has_colors |= has_color || paint.is_some();
            // The default is white on any scale, since colours are clamped later.
            for &value in paint.unwrap_or(&[255; 3]).iter().filter(|_| !has_color) {
                self.excerpt.text.push(b' ');
                self.excerpt.text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
            }
        }
        self.excerpt.text.push(b'\n');
    }
}

/// Which lines of a list are in the excerpt. It is a direct-mapped cache rather than a hash map,
/// because a line that is forgotten is only copied twice.
struct Copies {
    /// An index in the file, and the number of its copy.
    slots: Vec<(i32, u32)>,
    count: u32,
}

impl Copies {
    fn new(corner_count: usize) -> Self {
        Self { slots: vec![(-1, 0); corner_count.next_power_of_two()], count: 0 }
    }

    fn number(&mut self, index: i32) -> (u32, bool) {
        let mask = self.slots.len() - 1;
        let slot = &mut self.slots[index as usize & mask];
        let is_new = slot.0 != index;
        if is_new {
            self.count += 1;
            *slot = (index, self.count);
        }
        (slot.1, is_new)
    }
}
