//! The `v`, `vt` and `vn` statements of a chunk: cleaned up, and then parsed by tobj.

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::syntax;

/// The keywords of the three lists that a corner indexes.
pub(super) const LISTS: [&str; 3] = ["v", "vt", "vn"];
pub(super) const POSITIONS: usize = 0;
pub(super) const UVS: usize = 1;
pub(super) const NORMALS: usize = 2;

/// The numbers of a position with a colour.
const COLORED: usize = 6;

/// A chunk's share of the [`LISTS`].
#[derive(Default)]
pub(super) struct Vertices {
    pub positions: Vec<DVec3>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    /// Empty, or one for each position: as written, or NaN for none.
    pub colors: Vec<Vec3>,
}

/// Statements as tobj wants them.
#[derive(Default)]
pub(super) struct CleanLines {
    text: Vec<u8>,
    pub lengths: [usize; 3],
    color_count: usize,
}

impl CleanLines {
    /// Adds the statement that has `values` after its keyword.
    #[inline]
    pub fn push(&mut self, list: usize, values: &[u8]) -> Result<(), String> {
        self.text.extend_from_slice(LISTS[list].as_bytes());
        let count = match (list, syntax::count_plain_numbers(values)) {
            (_, Some(count @ 3)) | (UVS, Some(count @ 2)) | (POSITIONS, Some(count @ COLORED)) => {
                self.text.extend_from_slice(values);
                count
            }
            _ => self.respell(list, values)?,
        };
        self.text.push(b'\n');
        self.lengths[list] += 1;
        self.color_count += usize::from(count == COLORED);
        Ok(())
    }

    /// Writes the numbers that count, and returns how many those are.
    fn respell(&mut self, list: usize, values: &[u8]) -> Result<usize, String> {
        let found = syntax::values(values).take(COLORED).count();
        let (least, kept) = match list {
            // A fourth number alone is a weight for curves. Three more are a colour.
            POSITIONS if found == COLORED => (COLORED, COLORED),
            UVS => (1, 2),
            _ => (3, 3),
        };
        if found < least {
            return Err(format!("`{}` needs {kept} numbers, but has {found}", LISTS[list]));
        }
        for word in syntax::values(values).chain([&b"0"[..]]).take(kept) {
            self.text.push(b' ');
            self.text.extend_from_slice(&syntax::clean_number(word)?);
        }
        Ok(kept)
    }

    pub fn parse(mut self) -> Result<Vertices, tobj::LoadError> {
        if self.text.is_empty() {
            return Ok(Vertices::default());
        }
        if (1..self.lengths[POSITIONS]).contains(&self.color_count) {
            self.pad_colors();
        }
        self.use_every_line();
        let options = tobj::LoadOptions { single_index: true, ..Default::default() };
        let (mut models, _) =
            tobj::load_obj_buf(&mut &*self.text, &options, |_| Ok(Default::default()))?;
        let mesh = models.pop().ok_or(tobj::LoadError::GenericFailure)?.mesh;

        let [positions, uvs, normals] = self.lengths;
        let finite = |value: f32| if value.is_finite() { value } else { 0.0 };
        Ok(Vertices {
            positions: convert(&mesh.positions, positions, |position: DVec3| position),
            uvs: convert(&mesh.texcoords, uvs, |uv: DVec2| uv.as_vec2().map(finite)),
            normals: convert(&mesh.normals, normals, |n: DVec3| n.normalize_or_zero().as_vec3()),
            colors: convert(&mesh.vertex_color, positions, |color: DVec3| color.as_vec3()),
        })
    }

    /// tobj misaligns colours unless every position has one.
    fn pad_colors(&mut self) {
        let mut padded = Vec::new();
        for line in self.text.split(|&byte| byte == b'\n') {
            let (keyword, values) = syntax::split_word(line);
            let lacks_color = keyword == b"v" && syntax::values(values).count() < COLORED;
            padded.extend_from_slice(line);
            padded.extend_from_slice(if lacks_color { b" nan nan nan\n" } else { b"\n" });
        }
        self.text = padded;
    }

    /// tobj hands back only what a face uses. So this adds one face that runs down all three lists
    /// together, and repeats the end of the shorter ones.
    fn use_every_line(&mut self) {
        let [positions, uvs, normals] = self.lengths;
        if positions == 0 {
            self.text.extend_from_slice(b"v 0 0 0\n");
        }
        let lengths = [positions.max(1), uvs, normals];
        let used = &lengths[..if normals > 0 { 3 } else { 1 + usize::from(uvs > 0) }];
        self.text.push(b'f');
        for index in 1..=positions.max(uvs).max(normals) {
            for (&length, &separator) in used.iter().zip(b" //") {
                self.text.push(separator);
                if length > 0 {
                    self.text.extend(itoa::Buffer::new().format(index.min(length)).bytes());
                }
            }
        }
    }
}

fn convert<From: bytemuck::Pod, To>(
    numbers: &[f64],
    count: usize,
    to: impl Fn(From) -> To,
) -> Vec<To> {
    bytemuck::cast_slice(numbers).iter().take(count).copied().map(to).collect()
}
