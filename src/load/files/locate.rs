//! Finds the file that another file names, though the name was written on a different machine.

use std::path::{Path, PathBuf};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use percent_encoding::percent_decode_str;

use super::Files;

/// How many of a path's last components are tried beside the naming file.
const MAX_TAIL: usize = 8;
/// Where exporters and model sites put images without saying so.
const TEXTURE_FOLDERS: [&str; 6] = ["textures", "texture", "tex", "maps", "images", "../textures"];

/// The path that `name` spells, relative to the file that names it; or the same file with other
/// slashes or letter case, if only that exists.
pub(crate) fn resolve(files: &Files, naming_file: &Path, name: &str) -> PathBuf {
    let folder = folder_of(naming_file);
    let literal = folder.join(name);
    if files.exists(&literal) {
        return literal;
    }
    walk(files, folder, &name.replace('\\', "/")).unwrap_or(literal)
}

/// Like [`resolve`], for a name that an exporter wrote: it may be quoted, be in a legacy code page,
/// or start with folders that only the artist had.
pub(crate) fn search(files: &Files, naming_file: &Path, name: &str) -> Option<PathBuf> {
    let is_allowed = |path: &PathBuf| !path.is_dir() && files.confine(path).is_ok();
    let found = spellings(name).find_map(|name| {
        let name = portable(&name);
        let parts: Vec<&str> = name.split('/').collect();
        let first = parts.len().saturating_sub(MAX_TAIL).max(1);
        let tails = (first..parts.len()).map(|first| parts[first..].join("/"));
        let file = parts.last()?;
        let usual = TEXTURE_FOLDERS.iter().map(|folder| format!("{folder}/{file}"));
        let mut places = std::iter::once(name.clone()).chain(tails).chain(usual);
        places.find_map(|place| walk(files, folder_of(naming_file), &place).filter(is_allowed))
    });
    if found != Some(expected(naming_file, name)) {
        files.searched().insert((naming_file.to_owned(), name.to_owned()));
    }
    found
}

/// Where a file that [`search`] does not find ought to be.
pub(crate) fn expected(naming_file: &Path, name: &str) -> PathBuf {
    folder_of(naming_file).join(portable(name))
}

fn portable(name: &str) -> String {
    let name = name.trim_matches(['"', '\'']).replace("\\ ", " ").replace('\\', "/");
    // Two leading slashes are Blender's "beside this file". Windows would go to the network.
    if name.starts_with("//") { name.trim_start_matches('/').into() } else { name }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// The name, then what its bytes say in other code pages or as a URL.
fn spellings(name: &str) -> impl Iterator<Item = String> {
    let (bytes, _, is_unicode) = WINDOWS_1252.encode(name);
    let may_be_legacy = !is_unicode && !name.is_ascii();
    let pages = [GBK, SHIFT_JIS, EUC_KR, BIG5, WINDOWS_1251, WINDOWS_1250];
    let others = pages.into_iter().filter(move |_| may_be_legacy).filter_map(move |page| {
        Some(page.decode_without_bom_handling_and_without_replacement(&bytes)?.into_owned())
    });
    let unescaped = name.contains('%').then(|| percent_decode_str(name).decode_utf8_lossy().into());
    // Model sites save JPEG images again, under the other extension.
    let renamed = name.rsplit_once('.').and_then(|(stem, end)| match &*end.to_lowercase() {
        "jpg" => Some(format!("{stem}.jpeg")),
        "jpeg" => Some(format!("{stem}.jpg")),
        _ => None,
    });
    std::iter::once(name.to_owned()).chain(others).chain(unescaped).chain(renamed)
}

/// Follows `name` from `folder`, taking at each step the closest entry that exists.
fn walk(files: &Files, folder: &Path, name: &str) -> Option<PathBuf> {
    let mut steps = Path::new(name).components();
    steps.try_fold(folder.to_owned(), |folder, step| files.entry(&folder, step.as_os_str()))
}
