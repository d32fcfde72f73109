//! Turns compressed geometry into plain buffer views and accessors, so that nothing after this
//! knows of compression. Where a file brings the plain data too, that is used.

#[cfg(feature = "draco")]
mod draco;
#[cfg(feature = "meshopt")]
mod meshopt;

use std::path::Path;

use rayon::prelude::*;

use super::buffers::Buffers;
use super::fault::{Fault, Result, check_limit, entry};
use super::schema::{Accessor, Document, Draco, Meshopt, Primitive};
use crate::load::limits::guard;

/// The most that all streams of a file may claim to hold.
const MAX_UNPACKED_BYTES: u64 = 2 << 30;
const UNSIGNED_INT: u32 = 5125;
const TRIANGLES: u32 = 4;

pub fn all(document: &mut Document, buffers: &mut Buffers, path: &Path) -> Result<()> {
    let views =
        document.buffer_views.iter().enumerate().filter(|&(index, _)| buffers.view(index).is_err());
    let views: Vec<_> = views
        .filter_map(|(index, view)| Some((index, view.extensions.meshopt.as_ref()?)))
        .collect();
    let mut primitives = Vec::new();
    for (i, mesh) in document.meshes.iter().enumerate() {
        for (j, primitive) in mesh.primitives.iter().enumerate() {
            if let Some(stream) = Stream::of(primitive, &document.accessors)? {
                primitives.push(((i, j), stream));
            }
        }
    }
    let claims =
        views.iter().map(|(_, it)| (it.count as u64).saturating_mul(it.byte_stride as u64));
    let claimed =
        claims.chain(primitives.iter().map(|(_, it)| it.bytes)).fold(0, u64::saturating_add);
    check_limit(claimed, MAX_UNPACKED_BYTES, "bytes of unpacked geometry")?;
    guard::afford(2 * claimed, path)?;

    let unpack_view = |&(index, stream): &(usize, &Meshopt)| {
        let bytes = buffers.slice(stream.buffer, stream.byte_offset, Some(stream.byte_length));
        let plain = bytes.and_then(|bytes| guarded(|| meshopt::decode(bytes, stream)));
        (index, plain.map_err(|fault| fault.within(format_args!("bufferViews[{index}]"))))
    };
    for (index, plain) in views.par_iter().map(unpack_view).collect::<Vec<_>>() {
        buffers.replace(index, plain);
    }

    let unpack_primitive = |&((i, j), ref stream): &((usize, usize), Stream)| {
        let plain = buffers
            .view(stream.draco.buffer_view)
            .and_then(|(bytes, _)| guarded(|| draco::decode(bytes, stream)));
        ((i, j), plain.map_err(|fault| fault.within(format_args!("meshes[{i}].primitives[{j}]"))))
    };
    for ((i, j), plain) in primitives.par_iter().map(unpack_primitive).collect::<Vec<_>>() {
        plain?.install(&mut document.meshes[i].primitives[j], &mut document.accessors, buffers)?;
    }
    Ok(())
}

fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    guard::unless_it_panics(decode)
        .unwrap_or_else(|| Err(Fault::invalid("its compressed data is damaged")))
}

/// A Draco stream, and the most that its accessors let it hold.
#[cfg_attr(not(feature = "draco"), expect(dead_code))]
struct Stream<'a> {
    draco: &'a Draco,
    vertices: u64,
    triangles: u64,
    bytes: u64,
}

impl<'a> Stream<'a> {
    fn of(primitive: &'a Primitive, accessors: &[Accessor]) -> Result<Option<Self>> {
        let (Some(draco), Some(&positions)) =
            (&primitive.extensions.draco, primitive.attributes.get("POSITION"))
        else {
            return Ok(None);
        };
        let accessor = |index| entry(accessors, "accessors", index);
        // Some exporters count before the encoder has split vertices along seams.
        let corners =
            accessor(primitive.indices.unwrap_or(positions))?.count.min(u32::MAX as usize) as u64;
        let vertices = 2 * accessor(positions)?.count.min(u32::MAX as usize) as u64 + 64;
        let bytes = 4 * corners + 8 * vertices * draco.attributes.len() as u64;
        let stream = Self { draco, vertices, triangles: corners + 64, bytes };
        Ok(accessor(positions)?.buffer_view.is_none().then_some(stream))
    }
}

/// What a Draco stream held.
struct Plain {
    vertices: usize,
    /// Empty for a cloud.
    corners: Vec<u32>,
    /// Each with its name, its `componentType` and its number of components.
    attributes: Vec<(String, u32, usize, Vec<u8>)>,
}

impl Plain {
    /// The accessors are new ones, since the old may be shared.
    fn install(
        self,
        primitive: &mut Primitive,
        accessors: &mut Vec<Accessor>,
        buffers: &mut Buffers,
    ) -> Result<()> {
        for (name, component_type, width, bytes) in self.attributes {
            let Some(index) = primitive.attributes.get_mut(&name) else { continue };
            let normalized = entry(accessors, "accessors", *index)?.normalized;
            let shape = if width == 1 { "SCALAR".to_owned() } else { format!("VEC{width}") };
            let (buffer_view, count) = (Some(buffers.push(Ok(bytes))), self.vertices);
            *index = accessors.len();
            accessors.push(Accessor {
                buffer_view,
                component_type,
                normalized,
                count,
                shape,
                ..Accessor::default()
            });
        }
        primitive.indices = (!self.corners.is_empty()).then_some(accessors.len());
        if primitive.indices.is_some() {
            primitive.mode = Some(TRIANGLES);
            accessors.push(Accessor {
                buffer_view: Some(
                    buffers.push(Ok(self.corners.iter().flat_map(|it| it.to_le_bytes()).collect())),
                ),
                component_type: UNSIGNED_INT,
                count: self.corners.len(),
                shape: "SCALAR".to_owned(),
                ..Accessor::default()
            });
        }
        Ok(())
    }
}

#[cfg(not(feature = "draco"))]
mod draco {
    pub(super) fn decode(_: &[u8], _: &super::Stream) -> super::Result<super::Plain> {
        Err(super::Fault::unsupported(
            "is compressed with Draco, and this build lacks the `draco` feature",
        ))
    }
}

#[cfg(not(feature = "meshopt"))]
mod meshopt {
    pub(super) fn decode(
        _: &[u8],
        super::Meshopt { mode, filter, .. }: &super::Meshopt,
    ) -> super::Result<Vec<u8>> {
        let cause = format!(
            "is compressed with meshopt ({mode:.20} {filter:.20}), and this build lacks the `meshopt` feature"
        );
        Err(super::Fault::unsupported(cause))
    }
}
