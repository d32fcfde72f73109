//! STL, binary and ASCII.
//!
//! Facet normals are not read: they are often zero or stale, and would make curved parts faceted.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::polygon::Triangulator;
use super::surface::{self, MAX_CORNERS, MAX_FILE_BYTES, Surface};
use crate::load::text::number;
use crate::load::text::words::{self, Words};
use crate::load::{LoadError, Loader, Model, Warning, text};
use crate::scene::{Color, Gamma, MeshData};

/// Lower than for other formats, so that the 45-degree chamfers of machined parts stay crisp.
const CREASE_ANGLE: f32 = 30.0;
const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub(super) fn load(loader: &mut Loader, path: &Path) -> Result<Model, LoadError> {
    let file = loader.files.open(path, MAX_FILE_BYTES)?;
    let surface = if !has_binary_size(&file.start, file.size) && is_text(&file.start) {
        read_ascii(&words::narrow(file.read_all(path)?), loader, path)?
    } else {
        let count = facet_count(&file.start, file.size, loader, path)?;
        let mesh = read_binary(&file.read_all(path)?, count, loader.options.color_gamma());
        Surface::plain(mesh, DVec3::ZERO)
    };
    surface.into_model(loader, path, CREASE_ANGLE, DVec3::Z)
}

/// Whether a file that starts so can be nothing but STL.
pub(super) fn is_recognised(start: &[u8], size: u64) -> bool {
    let is_ascii = || text::decode(start).trim_start().to_lowercase().starts_with("solid");
    (size > HEADER_BYTES as u64 && has_binary_size(start, size)) || (is_ascii() && has_facet(start))
}

fn declared_count(start: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*start.get(..HEADER_BYTES)?.last_chunk()?).into())
}

/// The first word proves nothing, since many binary files start with `solid` too.
fn has_binary_size(start: &[u8], size: u64) -> bool {
    declared_count(start).is_some_and(|n| HEADER_BYTES as u64 + FACET_BYTES as u64 * n == size)
}

fn has_facet(start: &[u8]) -> bool {
    let text = text::decode(start).to_lowercase();
    text.contains("facet") && text.contains("vertex")
}

fn is_text(start: &[u8]) -> bool {
    has_facet(start) || !start.contains(&0)
}

/// The number of facets of a binary file, checked against its size.
fn facet_count(
    start: &[u8],
    size: u64,
    loader: &mut Loader,
    path: &Path,
) -> Result<usize, LoadError> {
    let Some(declared) = declared_count(start) else {
        let cause = format!("ends at byte {size}, within the header of a binary STL file");
        return Err(LoadError::invalid(path, cause));
    };
    let body = size.saturating_sub(HEADER_BYTES as u64);
    let room = body / FACET_BYTES as u64;
    let mismatch = format!("the header declares {declared} triangles, but the file holds {room}");
    if declared > room {
        let cause = format!("{mismatch} and ends at byte {size}; it is cut short, or is not STL");
        return Err(LoadError::invalid(path, cause));
    }
    // A writer that cannot seek leaves the count at 0.
    let count =
        if declared == 0 && body.is_multiple_of(FACET_BYTES as u64) { room } else { declared };
    if declared < room {
        loader.warn(Warning::new(path, format!("{mismatch}; reading {count}")));
    }
    surface::check_triangle_count(count, path)?;
    Ok(count as usize)
}

fn read_binary(bytes: &[u8], count: usize, gamma: Gamma) -> MeshData {
    let facets = bytes.get(HEADER_BYTES..).unwrap_or_default().as_chunks::<FACET_BYTES>().0;
    let corners = |facet: &[u8; FACET_BYTES]| {
        let numbers: [[[u8; 4]; 3]; 3] = bytemuck::pod_read_unaligned(&facet[12..48]);
        numbers.map(|corner| Vec3::from(corner.map(f32::from_le_bytes)))
    };
    let facets = &facets[..count.min(facets.len())];
    let attributes = facets.iter().map(|&[.., low, high]| u16::from_le_bytes([low, high]));
    let Some(palette) =
        Palette::of(&bytes[..bytes.len().min(HEADER_BYTES - 4)], attributes.clone())
    else {
        return share_vertices(facets.iter().map(corners));
    };
    let colors =
        attributes.flat_map(|bits| [palette.color(bits).map(|it| gamma.decode(it)).extend(1.0); 3]);
    let triangles = (0..facets.len() as u32).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]).collect();
    MeshData {
        colors: colors.collect(),
        ..MeshData::new(facets.iter().flat_map(corners).collect(), triangles)
    }
}

/// The two rival ways to put five bits of each channel into a facet's spare bytes.
#[derive(Clone, Copy)]
enum Palette {
    /// Red lowest. A facet with the top bit set has the colour that the header gives.
    Magics(Color),
    /// Blue lowest. A facet without the top bit has no colour.
    VisCam,
}

impl Palette {
    const FLAG: u16 = 1 << 15;
    /// The default material's grey, encoded.
    const PLAIN: Color = Color::splat(0.906);

    /// `None` unless colours are clearly meant: many writers leave any number in those bytes.
    fn of(header: &[u8], mut attributes: impl Iterator<Item = u16> + Clone) -> Option<Self> {
        let rgb = memchr::memmem::find(header, b"COLOR=")
            .and_then(|at| header[at + 6..].first_chunk::<3>());
        let first = attributes.clone().next()?;
        let varies = attributes.clone().any(|bits| bits != first);
        if let Some(&rgb) = rgb {
            let whole =
                Some(Color::from(rgb.map(f32::from)) / 255.0).filter(|&it| it != Color::ZERO);
            let is_meant =
                varies || if first & Self::FLAG == 0 { first != 0 } else { whole.is_some() };
            return is_meant.then_some(Self::Magics(whole.unwrap_or(Self::PLAIN)));
        }
        let is_blank = !varies && matches!(first, 0 | Self::FLAG | u16::MAX);
        (!is_blank && attributes.all(|bits| bits == 0 || bits & Self::FLAG != 0))
            .then_some(Self::VisCam)
    }

    /// Still encoded.
    fn color(self, bits: u16) -> Color {
        let [low, middle, high] = [0, 5, 10].map(|shift| f32::from(bits >> shift & 31) / 31.0);
        match (self, bits & Self::FLAG != 0) {
            (Self::Magics(whole), true) => whole,
            (Self::Magics(_), false) => Color::new(low, middle, high),
            (Self::VisCam, true) => Color::new(high, middle, low),
            (Self::VisCam, false) => Self::PLAIN,
        }
    }
}

fn read_ascii(text: &[u8], loader: &mut Loader, path: &Path) -> Result<Surface, LoadError> {
    let mut words = Words::new(text);
    let mut solids = Solids::default();
    solids.read(&mut words).map_err(|cause| LoadError::invalid(path, cause).at_line(words.line))?;
    if solids.is_open {
        let cause = "ends without `endsolid`, so it may be cut short";
        loader.warn(Warning::new(path, cause).at_line(words.line));
    }
    let origin =
        surface::local_origin(solids.corners.iter(), solids.corners.len(), |&corner| corner);
    let local =
        |triangle: &[u32; 3]| triangle.map(|i| (solids.corners[i as usize] - origin).as_vec3());
    let surface = Surface::plain(share_vertices(solids.triangles.iter().map(local)), origin);
    Ok(Surface { has_approximated: solids.triangulator.has_approximated, ..surface })
}

/// The facets of all solids of an ASCII file.
#[derive(Default)]
struct Solids {
    corners: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    triangulator: Triangulator,
    is_open: bool,
}

impl Solids {
    fn read(&mut self, words: &mut Words) -> Result<(), String> {
        let mut facet = Vec::new();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
            if is("vertex") {
                facet.push(self.corners.len() as u32);
                self.corners.push(point(words)?);
            } else if is("endloop") || is("endfacet") || is("facet") || is("end") {
                let count = facet.len();
                if matches!(count, 1 | 2) || count > MAX_CORNERS {
                    return Err(format!("a facet needs 3 to {MAX_CORNERS} vertices, not {count}"));
                }
                self.triangulator.triangulate(&facet, &self.corners, &mut self.triangles);
                facet.clear();
                self.is_open = !is("end");
            } else if is("endsolid") || starts_with(word, "solid") {
                self.is_open &= !is("endsolid");
                skip_remark(words);
            } else if is("normal") || is("color") || word.starts_with(b"#") {
                skip_remark(words);
            } else if !(is("outer") || is("loop") || is("outerloop") || word.is_empty()) {
                return Err(format!("{} is not a keyword of STL", text::quoted(word)));
            }
        }
        if facet.is_empty() { Ok(()) } else { Err("ends within a facet; it is cut short".into()) }
    }
}

fn starts_with(word: &[u8], start: &str) -> bool {
    word.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start.as_bytes()))
}

fn point(words: &mut Words) -> Result<DVec3, String> {
    let mut next = || number::parse(words.next().ok_or("ends within a vertex; it is cut short")?);
    Ok(DVec3::new(next()?, next()?, next()?))
}

/// Skips a name or a normal: up to the end of the line, or to a loop that starts on that line.
fn skip_remark(words: &mut Words) {
    while let Some(word) = words.next_on_line() {
        let is_next =
            |keyword| words.clone().next_on_line().is_some_and(|it| starts_with(it, keyword));
        if word.eq_ignore_ascii_case(b"outer") && is_next("loop") {
            break;
        }
    }
}

/// STL repeats each vertex about six times. A table of recent ones finds most of the repeats in
/// constant time; those it misses only cost memory, since normals are blended by position.
fn share_vertices(triangles: impl ExactSizeIterator<Item = [Vec3; 3]>) -> MeshData {
    let slots = triangles.len().next_power_of_two().clamp(64, 1 << 16);
    let (mut recent, mut positions) = (vec![u32::MAX; slots], Vec::new());
    let mut index_of = |position: Vec3| {
        let mix =
            |hash: u64, x: f32| (hash ^ u64::from(x.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = position.to_array().into_iter().fold(0, mix);
        let index = &mut recent[(hash >> (u64::BITS - slots.ilog2())) as usize];
        if positions.get(*index as usize) != Some(&position) {
            *index = positions.len() as u32;
            positions.push(position);
        }
        *index
    };
    let triangles = triangles.map(|corners| corners.map(&mut index_of)).collect();
    MeshData::new(positions, triangles)
}
