//! Makes sure of the memory for a scene's shapes, since a few lines can ask for any amount.

use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::document::Place;
use super::tables::ObjectTable;
use crate::load::limits::guard;
use crate::load::{LoadError, Loader};

/// The bytes that loads on all threads have been granted, and may not have taken yet.
static PROMISED: AtomicU64 = AtomicU64::new(0);

/// To be held until the shapes are built.
pub(super) struct Room(u64);

impl Room {
    /// Room for the shapes of `objects` that `loader` does not have yet.
    pub fn for_shapes(
        objects: &[ObjectTable],
        place: &Place,
        loader: &Loader,
    ) -> Result<Self, LoadError> {
        let shapes = objects.iter().filter_map(|table| {
            let shape = table.shape?.0;
            Some((shape, table.segments.map_or(shape.default_segments(), |count| count.0)))
        });
        let new: HashSet<_> = shapes.filter(|it| !loader.shapes.contains_key(it)).collect();
        let triangles: u64 =
            new.iter().filter_map(|&(shape, segments)| shape.most_triangles(segments)).sum();
        let bytes = triangles * guard::BYTES_PER_TRIANGLE;
        let afford = |bytes| {
            guard::afford(bytes, Path::new("")).map_err(|error| {
                let reason =
                    format!("has shapes of {triangles} triangles, and {}", error.message());
                place.error_of_kind(error.kind(), reason, Some("give them fewer `segments`"))
            })
        };
        // Alone first, so that a hopeless scene does not stand in the way of others.
        afford(bytes)?;
        let (others, room) = (PROMISED.fetch_add(bytes, Relaxed), Self(bytes));
        // A small scene is not refused for the sake of a large one.
        afford(bytes + others.min(bytes.saturating_mul(64))).map(|()| room)
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        PROMISED.fetch_sub(self.0, Relaxed);
    }
}
