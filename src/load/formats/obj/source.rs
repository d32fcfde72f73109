//! A whole OBJ file after normalising: its chunks joined up, and every index checked.

use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::{DVec3, IVec3, Vec2, Vec3};
use rayon::prelude::*;

use super::chunks::Chunks;
use super::scan::{Change, Note, Scan};
use super::vertices::{LISTS, NORMALS, POSITIONS, UVS, Vertices};
use crate::load::files::OpenFile;
use crate::load::formats::surface;
use crate::load::limits::guard;
use crate::load::text::{self, WideEncoding};
use crate::load::{LoadError, LoadErrorKind};

pub(super) struct Source {
    /// Every index of their corners is positive and in range, or 0 for none.
    pub scans: Vec<Scan>,
    /// What comes before each scan.
    pub before: Vec<Counts>,
    pub total: Counts,
    /// The colour of each position, where comments give them and `v` does not.
    paint: Vec<[u8; 3]>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub lines: usize,
    pub lengths: [usize; 3],
}

impl Source {
    pub fn read(opened: OpenFile, path: &Path) -> Result<Self, LoadError> {
        let is_markup = text::decode(&opened.start).trim_start().starts_with('<');
        if is_markup {
            let cause = "is a web page or XML, not an OBJ model; download the raw file instead";
            return Err(LoadError::new(LoadErrorKind::Unsupported, path, cause));
        }
        // The densest files take about this much for each of their bytes.
        guard::afford(2 * opened.size, path)?;
        let scans = match WideEncoding::detect(&opened.start) {
            Some(_) => scan_all(text::decode(&opened.read_all(path)?).as_bytes()),
            None => scan_all(opened.file.take(opened.size)),
        };
        let mut scans = scans.map_err(|error| LoadError::io(path, &error))?;

        let (mut before, mut total) = (Vec::new(), Counts::default());
        let fault = |before: &Counts, (line, cause): Note| {
            LoadError::invalid(path, cause).at_line(before.lines + line)
        };
        for scan in &mut scans {
            if let Some(error) = scan.error.take() {
                return Err(fault(&total, error));
            }
            before.push(total);
            total.lines += scan.line_count;
            total.lengths[POSITIONS] += scan.vertices.positions.len();
            total.lengths[UVS] += scan.vertices.uvs.len();
            total.lengths[NORMALS] += scan.vertices.normals.len();
        }
        if scans.iter().any(|scan| scan.has_faces) {
            scans.iter_mut().for_each(Scan::keep_only_faces);
        } else if scans.iter().all(|scan| scan.faces.is_empty()) {
            surface::check_triangle_count(total.lengths[POSITIONS] as u64, path)?;
            // Scanners write a cloud as bare vertices, and its normals in the same order.
            let has_normals = total.lengths[NORMALS] == total.lengths[POSITIONS];
            for (scan, before) in scans.iter_mut().zip(&before) {
                scan.make_cloud(before.lengths[POSITIONS], has_normals);
            }
        }
        let bad_index = scans.par_iter_mut().zip(&before).find_map_first(|(scan, before)| {
            resolve_indices(scan, before, &total).err().map(|note| fault(before, note))
        });
        if let Some(error) = bad_index {
            return Err(error);
        }
        if scans.iter().all(|scan| scan.faces.is_empty()) {
            let cause = match total.lines {
                0 => "is empty",
                _ => "has no vertices and no faces; is it an OBJ model?",
            };
            return Err(LoadError::invalid(path, cause));
        }
        let triangles = scans
            .iter()
            .flat_map(|scan| &scan.faces)
            .map(|face| face.corners.len().saturating_sub(2) as u64);
        surface::check_triangle_count(triangles.sum(), path)?;
        let mut paint: Vec<_> =
            scans.iter_mut().flat_map(|scan| std::mem::take(&mut scan.paint)).collect();
        if paint.len() != total.lengths[POSITIONS]
            || scans.iter().any(|scan| !scan.vertices.colors.is_empty())
        {
            paint.clear();
        }
        Ok(Self { scans, before, total, paint })
    }

    pub fn position(&self, index: i32) -> DVec3 {
        let (vertices, index) = self.find(POSITIONS, index);
        vertices.positions[index]
    }

    /// The colour of a position as it was written, or NaN if it has none.
    pub fn color(&self, index: i32) -> Vec3 {
        let painted = self.paint.get(index as usize - 1).map(|rgb| rgb.map(f32::from).into());
        let (vertices, index) = self.find(POSITIONS, index);
        vertices.colors.get(index).copied().or(painted).unwrap_or(Vec3::NAN)
    }

    pub fn uv(&self, index: i32) -> Option<Vec2> {
        (index > 0).then(|| self.find(UVS, index)).map(|(vertices, index)| vertices.uvs[index])
    }

    pub fn normal(&self, index: i32) -> Option<Vec3> {
        (index > 0).then(|| self.find(NORMALS, index)).map(|(vertices, i)| vertices.normals[i])
    }

    /// The chunk that holds an entry of one of the [`LISTS`], and its place there.
    fn find(&self, list: usize, index: i32) -> (&Vertices, usize) {
        let index = index as usize - 1;
        let scan = self.before.partition_point(|before| before.lengths[list] <= index) - 1;
        (&self.scans[scan].vertices, index - self.before[scan].lengths[list])
    }

    /// Notes from every scan, with lines counted from the start of the file.
    pub fn notes<'a, I: IntoIterator<Item = &'a Note>>(
        &'a self,
        of: impl Fn(&'a Scan) -> I,
    ) -> impl Iterator<Item = Note> {
        self.scans.iter().zip(&self.before).flat_map(move |(scan, before)| {
            of(scan).into_iter().map(|(line, text)| (before.lines + line, text.clone()))
        })
    }

    /// Bounds on the components of the vertex colours, if there are colours.
    pub fn color_range(&self) -> Option<[f32; 2]> {
        let colors = self.scans.iter().flat_map(|scan| &scan.vertices.colors);
        let ranges = colors.filter(|c| c.is_finite()).map(|c| [c.min_element(), c.max_element()]);
        let written = ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        written.or(self.paint.first().map(|_| [0.0, 255.0]))
    }

    /// The point to measure positions from, so that they keep their detail in `f32`.
    pub fn origin(&self) -> DVec3 {
        let count = self.scans.iter().map(|scan| scan.corners.len()).sum();
        let corners = self.scans.iter().flat_map(|scan| &scan.corners);
        surface::local_origin(corners, count, |corner| self.position(corner[POSITIONS]))
    }
}

/// Scans chunks on all threads while they are read, up to the first that has an error.
fn scan_all(reader: impl Read + Send) -> io::Result<Vec<Scan>> {
    let has_failed = AtomicBool::new(false);
    let chunks = Chunks::new(reader).take_while(|_| !has_failed.load(Ordering::Relaxed));
    let scan = |chunk: Vec<u8>| {
        let scan = Scan::new(&chunk);
        has_failed.fetch_or(scan.error.is_some(), Ordering::Relaxed);
        scan
    };
    let mut scans: Vec<_> =
        chunks.enumerate().par_bridge().map(|(i, chunk)| (i, chunk.map(scan))).collect();
    scans.sort_unstable_by_key(|&(i, _)| i);
    scans.into_iter().map(|(_, scan)| scan).collect()
}

fn resolve_indices(scan: &mut Scan, before: &Counts, total: &Counts) -> Result<(), Note> {
    // The usual case: nothing counts backwards, and nothing is out of range.
    let (low, high) =
        scan.corners.iter().fold((IVec3::MAX, IVec3::ZERO), |(low, high), &corner| {
            (low.min(corner.into()), high.max(corner.into()))
        });
    if low.cmpge(IVec3::X).all() && (0..3).all(|list| high[list] as usize <= total.lengths[list]) {
        return Ok(());
    }
    let mut changes = scan.changes.iter().peekable();
    let mut so_far = before.lengths;
    for (i, face) in scan.faces.iter().enumerate() {
        while let Some((_, change)) = changes.next_if(|&&(at, _)| at == i) {
            if let Change::Lengths(lengths) = change {
                so_far = std::array::from_fn(|list| before.lengths[list] + lengths[list]);
            }
        }
        for corner in &mut scan.corners[face.corners.start as usize..face.corners.end as usize] {
            for (list, index) in corner.iter_mut().enumerate() {
                *index = resolve(*index, list, so_far[list], total.lengths[list])
                    .map_err(|cause| (face.line as usize, cause))?;
            }
        }
    }
    Ok(())
}

fn resolve(index: i32, list: usize, so_far: usize, total: usize) -> Result<i32, String> {
    let (keyword, size) = (LISTS[list], index.unsigned_abs() as usize);
    match index {
        1.. if size <= total => Ok(index),
        ..0 if size <= so_far => Ok((so_far + 1 - size) as i32),
        // Exporters write 0 for "none", and index lists that they leave out.
        _ if list != POSITIONS && (index == 0 || total == 0) => Ok(0),
        0 => Err("the face uses `v` 0, but indices start at 1".into()),
        1.. => Err(format!("the face uses `{keyword}` {index}, but the file has only {total}")),
        ..0 => Err(format!("the face uses `{keyword}` {index}, but only {so_far} come before it")),
    }
}
