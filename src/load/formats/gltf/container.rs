//! From the bytes of a `.gltf` or `.glb` file to its document.

use std::path::Path;

use serde_json::Value;

use super::fault::{Fault, Notes, Result, check_limit};
use super::schema::Document;
use crate::load::{LoadError, text};

const MAX_JSON_BYTES: u64 = 1 << 30;
const MAX_TREE_BYTES: u64 = 2 << 30;
const GLB_HEADER_BYTES: usize = 12;
const EXTENSIONS: [&str; 18] = [
    "EXT_meshopt_compression",
    "KHR_draco_mesh_compression",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];
/// An extension with one of these in its name has no say in where the geometry is.
const COSMETIC: [&str; 9] = [
    "material",
    "texture",
    "image",
    "light",
    "technique",
    "animation",
    "audio",
    "xmp",
    "interactivity",
];

/// Whether the first bytes of a file show that it is glTF.
pub fn is_recognised(start: &[u8]) -> bool {
    let text = text::decode(start);
    let has_key = ["\"asset\"", "\"accessors\""].iter().any(|key| text.contains(key));
    // A binary STL file may begin with any word, so the version counts too.
    matches!(start, [b'g', b'l', b'T', b'F', 1 | 2, 0, 0, 0, ..])
        || text.trim_start().starts_with('{') && has_key
}

/// The document, and the binary chunk of a GLB file. The content decides which it is.
pub fn read(mut bytes: Vec<u8>, path: &Path, notes: &Notes) -> Result<(Document, Option<Vec<u8>>)> {
    if !bytes.starts_with(b"glTF") {
        return Ok((document(&bytes, path, notes)?, None));
    }
    let cut_short = || Fault::invalid("is cut short: it ends before its JSON does");
    let version = word(&bytes, 4).ok_or_else(cut_short)?;
    if version != 2 {
        return Err(wrong_version(&version.to_string()));
    }
    let mut chunks = chunks(&bytes);
    let json = chunks.next().filter(|json| json.end <= bytes.len()).ok_or_else(cut_short)?;
    if json.kind != b"JSON" {
        return Err(Fault::invalid("does not begin with a JSON chunk"));
    }
    let document = document(&bytes[json.start..json.end], path, notes)?;
    let binary = chunks.find(|chunk| chunk.kind == b"BIN\0").map(|chunk| (chunk.start, chunk.end));
    drop(chunks);
    let binary = binary.map(|(start, end)| {
        bytes.truncate(end);
        bytes.drain(..start);
        bytes
    });
    Ok((document, binary))
}

struct Chunk<'a> {
    kind: &'a [u8],
    start: usize,
    /// As the header has it, so perhaps beyond the file.
    end: usize,
}

fn chunks(bytes: &[u8]) -> impl Iterator<Item = Chunk<'_>> {
    let chunk_at = |at: usize| {
        let (length, start) = (word(bytes, at)? as usize, at + 8);
        Some(Chunk { kind: bytes.get(at + 4..start)?, start, end: start.saturating_add(length) })
    };
    std::iter::successors(chunk_at(GLB_HEADER_BYTES), move |chunk| {
        // Some writers leave the padding out of the length, and some leave it out altogether.
        let unpadded = chunk_at(chunk.end).filter(|next| next.kind == b"BIN\0");
        unpadded.or_else(|| chunk_at(chunk.end.checked_next_multiple_of(4)?))
    })
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn document(json: &[u8], path: &Path, notes: &Notes) -> Result<Document> {
    check_limit(json.len() as u64, MAX_JSON_BYTES, "bytes of JSON")?;
    check_limit(tree_bytes(json), MAX_TREE_BYTES, "bytes of JSON, once parsed,")?;
    let text = text::decode(json);
    let mut value: Value =
        serde_json::from_str(text.trim_end_matches(['\0', ' ', '\n'])).map_err(|e| {
            LoadError::invalid(path, format!("is not valid JSON: {e}")).at_line(e.line())
        })?;
    drop(text);
    if let Some(version) = value["asset"].get("version") {
        let version = version.as_str().map_or_else(|| version.to_string(), str::to_owned);
        if version.split('.').next() != Some("2") {
            return Err(wrong_version(&version));
        }
    }
    if let Some(least) = value["asset"]["minVersion"].as_str().filter(|&least| least != "2.0") {
        notes.add(format!(
            "needs glTF {least:.20}, and only 2.0 is known; the picture may be wrong"
        ));
    }
    tidy(&mut value);
    let document: Document = serde_path_to_error::deserialize(value).map_err(Fault::invalid)?;

    let required = document.extensions_required.iter().map(String::as_str);
    let is_cosmetic = |name: &&str| COSMETIC.iter().any(|word| name.contains(word));
    let (cosmetic, unknown): (Vec<_>, _) =
        required.filter(|name| !EXTENSIONS.contains(name)).partition(is_cosmetic);
    for name in cosmetic {
        notes.add(format!("requires {name:.80}, which is not supported; drawing it without"));
    }
    if !unknown.is_empty() {
        return Err(unsupported_extension(&unknown.join(" and ")));
    }
    Ok(document)
}

/// About how much memory the values take as a tree: up to a hundred times their text. Marks within
/// strings count too, but base64, which is what makes files large, has none.
fn tree_bytes(json: &[u8]) -> u64 {
    // An object takes a B-tree node of 11 members, a member its key, and a list room for 4 values.
    let costs = [(b'{', 640), (b':', 64), (b'[', 128), (b',', 64)];
    costs.iter().map(|&(mark, bytes)| bytes * memchr::memchr_iter(mark, json).count() as u64).sum()
}

fn unsupported_extension(name: &str) -> Fault {
    Fault::unsupported(format!(
        "requires {name}, which is not supported; export the model without it"
    ))
}

fn wrong_version(version: &str) -> Fault {
    Fault::unsupported(format!("is glTF version {version:.20}; only version 2 can be loaded"))
}

/// Undoes the habits of JSON writers: `null`, `[]` or the index -1 for what is absent, `3.0` for an
/// index, and a number for a name. The parser limits the depth.
fn tidy(value: &mut Value) {
    match value {
        Value::Object(members) => members.retain(|key, member| {
            tidy(member);
            let is_absent = member.is_null()
                || member.as_array().is_some_and(Vec::is_empty)
                || (key == "index" && member.as_i64() == Some(-1));
            !is_absent && (key != "name" || member.is_string())
        }),
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Number(number) => {
            if let Some(float) = number.as_f64().filter(|&float| f64::from(float as u32) == float) {
                *number = (float as u32).into();
            }
        }
        _ => {}
    }
}
