//! The models and scenes below a folder.

use std::fs::{self, DirEntry, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use halfway::load;

use crate::cli::console::Console;

/// The loader's limit for a scene file.
const MAX_SCENE_BYTES: u64 = 256 << 20;

/// A model or a scene, or else a folder that fails to give any.
pub struct Find {
    pub path: PathBuf,
    pub fault: Option<String>,
}

/// Everything to draw below `top`, sorted by path. It is never empty.
pub fn search(top: &Path, console: &Console) -> Vec<Find> {
    let (mut finds, mut links, mut folders) = (Vec::new(), Vec::new(), vec![top.to_owned()]);
    while let Some(folder) = folders.pop() {
        let entries = fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let entries = entries.unwrap_or_else(|error| {
            finds.push(Find { path: folder, fault: Some(format!("cannot be read: {error}")) });
            Vec::new()
        });
        for entry in entries.iter().filter(|entry| !is_hidden(entry)) {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if path.is_dir() {
                // Links may form a loop, or lead to one model by any number of ways.
                links.push(path);
            } else if is_input(&path) {
                finds.push(Find { path, fault: None });
            }
        }
    }
    links.sort_unstable();
    for link in links {
        console.note(&format!("{}: a link to a folder is not followed", link.display()));
    }
    if finds.is_empty() {
        finds.push(Find { path: top.into(), fault: Some("holds no models or scenes".into()) });
    }
    finds.sort_unstable_by(|a, b| a.path.cmp(&b.path));
    finds
}

fn is_hidden(entry: &DirEntry) -> bool {
    entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// A pipe would wait for ever. A file that cannot be read counts, so that its fault is told.
fn is_input(path: &Path) -> bool {
    let is_toml = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
    (is_toml || load::is_model(path))
        && path.metadata().map_or(true, |it| it.is_file())
        && (!is_toml || has_objects(path).unwrap_or(true))
}

/// Goes by lines and not by parsing, so that a scene with a slip in it is still a scene.
fn has_objects(path: &Path) -> io::Result<bool> {
    let mut is_top_level = true;
    for line in BufReader::new(File::open(path)?.take(MAX_SCENE_BYTES)).split(b'\n') {
        for line in line?.split(|&byte| byte == b'\r') {
            // This also drops a byte order mark, and the zeros of UTF-16.
            let is_telling = |byte: &u8| byte.is_ascii_graphic() && !b"\"'".contains(byte);
            let start: Vec<u8> = line.iter().copied().filter(is_telling).take(16).collect();
            if start.starts_with(b"[[object") || is_top_level && start.starts_with(b"objects=") {
                return Ok(true);
            }
            is_top_level &= !start.starts_with(b"[");
        }
    }
    Ok(false)
}
