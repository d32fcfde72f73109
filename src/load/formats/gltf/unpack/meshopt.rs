//! `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshoptimizer_rs::{Limits, Workspace, codec};

use crate::load::formats::gltf::fault::{Fault, Result};
use crate::load::formats::gltf::schema::Meshopt;

pub(super) fn decode(bytes: &[u8], stream: &Meshopt) -> Result<Vec<u8>> {
    let Meshopt { count, byte_stride: stride, mode, filter, .. } = stream;
    let unknown =
        |name: &str| Fault::unsupported(format!("`{name:.20}` is not a mode or filter of meshopt"));
    let failed = |error| Fault::invalid(format!("its meshopt data cannot be decoded: {error}"));
    // The caller has held the size to the limits.
    let workspace = &mut Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
    let unpack = match mode.as_str() {
        "ATTRIBUTES" => codec::decode_vertex_buffer,
        "TRIANGLES" => codec::decode_index_buffer,
        "INDICES" => codec::decode_index_sequence,
        other => return Err(unknown(other)),
    };
    let mut plain = unpack(*count, *stride, bytes, workspace).map_err(failed)?;
    let unfilter = match filter.as_str() {
        "" | "NONE" => return Ok(plain),
        "OCTAHEDRAL" => codec::decode_filter_oct,
        "QUATERNION" => codec::decode_filter_quat,
        "EXPONENTIAL" => codec::decode_filter_exp,
        "COLOR" => codec::decode_filter_color,
        other => return Err(unknown(other)),
    };
    unfilter(&mut plain, *count, *stride, workspace).map_err(failed)?;
    Ok(plain)
}
