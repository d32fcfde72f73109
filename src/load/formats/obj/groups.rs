//! Sorts a file's faces by material, into batches that can be triangulated side by side.

use std::collections::HashMap;
use std::ops::Range;

use super::scan::{Change, Kind, Note};
use super::source::Source;
use crate::scene::normals::Smoothing;

/// Vertices on the border of a batch are stored twice, so it should not be much smaller.
const BATCH_CORNERS: usize = 100_000;

/// Consecutive faces of one scan.
pub(super) struct Span {
    pub scan: usize,
    pub faces: Range<usize>,
    pub smoothing: Smoothing,
}

/// Faces of one material.
pub(super) struct Batch {
    pub spans: Vec<Span>,
    pub corner_count: usize,
}

/// The faces that have one material.
pub(super) struct Group {
    /// The `usemtl` statement. Before the first, its line is 0 and its name empty.
    pub material: Note,
    pub kind: Kind,
    /// That of its object and group, if those count and there are any, and else its material's.
    pub name: String,
    pub batches: Vec<Batch>,
}

/// A group for each material, in the order of first use.
pub(super) fn by_material(source: &Source, splits: bool) -> Vec<Group> {
    let (mut object, mut group) = ("", "");
    let mut groups: Vec<Group> = Vec::new();
    let mut numbers = HashMap::new();
    let (mut line, mut name, mut smoothing) = (0, "", Smoothing::ByAngle);
    for (i, (scan, before)) in source.scans.iter().zip(&source.before).enumerate() {
        let changes = scan.changes.iter().map(|(at, change)| (*at, Some(change)));
        let (mut start, mut kind) = (0, Kind::Face);
        for (end, change) in changes.chain([(scan.faces.len(), None)]) {
            if start < end {
                let number = *numbers.entry((name, kind, object, group)).or_insert_with(|| {
                    let part = match (object, group) {
                        ("", "") => name.to_owned(),
                        (only, "") | ("", only) => only.to_owned(),
                        _ => format!("{object}/{group}"),
                    };
                    groups.push(Group {
                        material: (line, name.into()),
                        name: part,
                        kind,
                        batches: Vec::new(),
                    });
                    groups.len() - 1
                });
                let corners = scan.faces[end - 1].corners.end - scan.faces[start].corners.start;
                groups[number]
                    .add(Span { scan: i, faces: start..end, smoothing }, corners as usize);
            }
            start = end;
            match change {
                Some(Change::Material(used)) => (line, name) = (before.lines + used.0, &used.1),
                Some(Change::Smoothing(new)) => smoothing = *new,
                Some(Change::Kind(new)) => kind = *new,
                Some(Change::Object(new)) if splits => (object, group) = (new, ""),
                Some(Change::Group(new)) if splits => group = new,
                _ => {}
            }
        }
    }
    groups
}

impl Group {
    fn add(&mut self, span: Span, corner_count: usize) {
        match self.batches.last_mut() {
            Some(batch) if batch.corner_count < BATCH_CORNERS => {
                batch.spans.push(span);
                batch.corner_count += corner_count;
            }
            _ => self.batches.push(Batch { spans: vec![span], corner_count }),
        }
    }
}
