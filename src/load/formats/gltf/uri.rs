//! What a `uri` stands for: bytes that it holds itself, or a file. Nothing is ever fetched.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use percent_encoding::percent_decode_str;

use super::fault::{Fault, Result};
use crate::load::files::Files;
use crate::load::files::locate;
use crate::load::text;

pub enum Target {
    Bytes(Vec<u8>),
    File(PathBuf),
}

pub fn resolve(uri: &str, files: &Files, naming_file: &Path) -> Result<Target> {
    let (scheme, rest) = uri.split_once(':').unwrap_or_default();
    let written = match scheme.to_ascii_lowercase().as_str() {
        "data" => return data(rest).map(Target::Bytes),
        "file" => rest.strip_prefix("//").unwrap_or(rest),
        // One letter is a Windows drive.
        _ if scheme.len() > 1 && rest.starts_with("//") => {
            return Err(Fault::unsupported(format!("{uri:.200} is a URL, and none is fetched")));
        }
        _ => uri,
    };
    let decoded: Vec<u8> = percent_decode_str(written).collect();
    let decoded = text::decode_line(&decoded);
    // Not every exporter escapes a per cent sign.
    let search = |name| locate::search(files, naming_file, name);
    let found = search(&decoded).or_else(|| search(written));
    Ok(Target::File(found.unwrap_or_else(|| locate::expected(naming_file, &decoded))))
}

fn data(text: &str) -> Result<Vec<u8>> {
    let (media_type, payload) =
        text.split_once(',').ok_or_else(|| Fault::invalid("its data URI has no comma"))?;
    let mut bytes: Vec<u8> = percent_decode_str(payload).collect();
    if !media_type.to_ascii_lowercase().ends_with(";base64") {
        return Ok(bytes);
    }
    bytes.retain_mut(|byte| {
        *byte = match *byte {
            b'-' => b'+',
            b'_' => b'/',
            other => other,
        };
        *byte != b'=' && !byte.is_ascii_whitespace()
    });
    let decoded = STANDARD_NO_PAD.decode(bytes);
    decoded.map_err(|error| Fault::invalid(format!("its data URI is not base64: {error}")))
}
