//! Which format a file has, whatever it is called, and what to do about one that cannot be loaded.

use std::path::Path;

use super::{gltf, ply, stl};
use crate::load::files::{Files, OpenFile};
use crate::load::model::Format;
use crate::load::text::number;
use crate::load::{LoadError, LoadErrorKind, text};

const ZIP: &[u8] = b"PK\x03\x04";
const EXPORT: &str = "export it as glTF (.glb) or OBJ, for example with Blender";
const TESSELLATE: &str = "export it as STL or glTF (.glb) from a CAD program, such as FreeCAD";

/// A kind of file that people take for a loadable model.
struct Foreign {
    extensions: &'static [&'static str],
    signatures: &'static [&'static [u8]],
    what: &'static str,
    advice: &'static str,
}

#[rustfmt::skip]
const FOREIGN: &[Foreign] = &[
    Foreign { extensions: &["blend"], signatures: &[b"BLENDER"],
        what: "a Blender project", advice: "in Blender, choose File > Export > glTF 2.0" },
    Foreign { extensions: &["amf"], signatures: &[],
        what: "a 3D-printing package", advice: "export it as 3MF or STL from a slicer" },
    Foreign { extensions: &["usd", "usda", "usdc", "usdz"], signatures: &[b"PXR-USDC", b"#usda"],
        what: "a USD file", advice: EXPORT },
    Foreign { extensions: &["dae", "3ds", "abc", "x3d", "wrl", "off", "lwo"], signatures: &[],
        what: "a model in another format", advice: EXPORT },
    Foreign { extensions: &["max", "c4d", "ma", "mb", "skp", "3dm"], signatures: &[],
        what: "a modelling program's project", advice: "export it from there as glTF (.glb) or OBJ" },
    Foreign { extensions: &["step", "stp", "iges", "igs", "sldprt", "f3d", "fcstd", "dwg", "dxf"],
        signatures: &[b"ISO-10303"], what: "a CAD file", advice: TESSELLATE },
    Foreign { extensions: &["zip", "gz", "tgz", "tar", "7z", "rar", "xz", "zst"],
        signatures: &[ZIP, b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ"],
        what: "an archive", advice: "unpack it, and open the model inside" },
    Foreign { extensions: &["mtl"], signatures: &[],
        what: "a material library", advice: "open the .obj file that uses it" },
    Foreign { extensions: &["png", "jpg", "jpeg"], signatures: &[b"\x89PNG", b"\xff\xd8\xff"],
        what: "an image", advice: "open the model or scene that uses it" },
    Foreign { extensions: &["html"], signatures: &[b"<!DOCTYPE html", b"<!doctype html", b"<html"],
        what: "a web page", advice: "download the model itself, not the page that shows it" },
];

/// The format that the content proves, or else the one that the extension names.
pub(super) fn format(files: &Files, path: &Path) -> Result<Format, LoadError> {
    let file = files.open(path, u64::MAX)?;
    if file.size == 0 {
        return Err(LoadError::invalid(path, "is empty"));
    }
    if let Some(format) = by_content(&file) {
        return Ok(format);
    }
    if file.start.starts_with(ZIP) && matches!(Format::of(path), Some(Format::ThreeMf)) {
        return Ok(Format::ThreeMf);
    }
    let extension = path.extension().unwrap_or_default();
    let is_named =
        |it: &&Foreign| it.extensions.iter().any(|it| extension.eq_ignore_ascii_case(it));
    // The name goes first: several formats are zip archives inside.
    let foreign = FOREIGN.iter().find(is_named).or_else(|| by_signature(&file));
    let cause = match (foreign, Format::of(path)) {
        (Some(Foreign { what, advice, .. }), _) => {
            format!("is {what}, which cannot be loaded; {advice}")
        }
        (None, Some(format)) => return Ok(format),
        (None, None) => {
            "is not in a model format that can be loaded: OBJ, glTF, FBX, 3MF, STL or PLY".into()
        }
    };
    Err(LoadError::new(LoadErrorKind::Unsupported, path, cause))
}

/// What to say of a file whose format was left out of this build.
#[cfg(not(all(feature = "3mf", feature = "fbx")))]
pub(super) fn needs_feature(path: &Path, what: &str, feature: &str) -> LoadError {
    let cause = format!("is {what}, which needs a build with the Cargo feature `{feature}`");
    LoadError::new(LoadErrorKind::Unsupported, path, cause)
}

/// Whether the content alone shows that the file is a model, an archive or the like.
pub(in crate::load) fn has_telling_content(files: &Files, path: &Path) -> bool {
    let file = files.open(path, u64::MAX);
    file.is_ok_and(|file| by_content(&file).is_some() || by_signature(&file).is_some())
}

fn by_signature(file: &OpenFile) -> Option<&'static Foreign> {
    let start = file.start.trim_ascii_start();
    FOREIGN.iter().find(|foreign| foreign.signatures.iter().any(|it| start.starts_with(it)))
}

fn by_content(OpenFile { start, size, .. }: &OpenFile) -> Option<Format> {
    if gltf::is_recognised(start) {
        Some(Format::Gltf)
    } else if stl::is_recognised(start, *size) {
        Some(Format::Stl)
    } else if ply::is_recognised(start) {
        Some(Format::Ply)
    } else if is_fbx(start) {
        Some(Format::Fbx)
    } else if is_three_mf(start) {
        Some(Format::ThreeMf)
    } else {
        text::decode(start).lines().any(is_obj_vertex).then_some(Format::Obj)
    }
}

fn is_fbx(start: &[u8]) -> bool {
    let start = start.strip_prefix(text::BOM).unwrap_or(start).trim_ascii_start();
    ["Kaydara FBX", "; FBX", "FBXHeaderExtension:"]
        .iter()
        .any(|it| start.starts_with(it.as_bytes()))
}

/// An archive's first entries are named within its first bytes.
fn is_three_mf(start: &[u8]) -> bool {
    const MODEL: &[u8] = b"3dmodel.model";
    start.starts_with(ZIP) && start.windows(MODEL.len()).any(|it| it.eq_ignore_ascii_case(MODEL))
}

fn is_obj_vertex(line: &str) -> bool {
    let is_number = |word: &&str| number::parse(word.as_bytes()).is_ok();
    line.strip_prefix("v ")
        .is_some_and(|rest| rest.split_whitespace().take_while(is_number).count() >= 3)
}
