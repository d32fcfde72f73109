//! Where each input's picture goes, and the files that it must not replace.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::io::{self, ErrorKind, IsTerminal};
use std::path::{Component, Path, PathBuf, is_separator};

use halfway::save::{self, PictureFormat, SaveError};

use super::picture::has_picture_extension;
use crate::cli::console::Failure;

const DEFAULT_FOLDER: &str = "output";
/// Models and scenes are among them, so that `-o *.obj` does not turn the first model into a PNG.
const OTHER_FORMATS: [&str; 16] = [
    "3mf", "bin", "bmp", "exr", "fbx", "gif", "glb", "gltf", "mtl", "obj", "ply", "stl", "tga",
    "tif", "tiff", "toml",
];

pub enum Destination {
    StandardOutput,
    File(PathBuf),
}

impl Destination {
    /// The one file that `-o` names.
    pub fn named(path: &Path) -> Result<Self, Failure> {
        match path.as_os_str() == "-" {
            true if io::stdout().is_terminal() => {
                Err(Failure::Usage("-o - writes a picture: pipe or redirect it".to_owned()))
            }
            true => Ok(Self::StandardOutput),
            false => Ok(Self::File(path.to_owned())),
        }
    }
}

/// The value of `-o`, if for a single picture it is a file and not a folder.
pub fn file(output: Option<&Path>) -> Option<&Path> {
    output.filter(|path| !names_folder(path))
}

/// The folder that `-o` stands for, where it is not a file.
pub fn folder(output: Option<&Path>) -> &Path {
    output.unwrap_or(Path::new(DEFAULT_FOLDER))
}

pub fn names_folder(path: &Path) -> bool {
    is_folder(path) || path.to_string_lossy().ends_with(is_separator)
}

/// `-` is a stream, even if a folder has that name.
pub fn is_folder(path: &Path) -> bool {
    path.as_os_str() != "-" && path.is_dir()
}

/// What the picture of `input` is called, less its extension.
pub fn stem(input: &Path) -> &OsStr {
    if input.as_os_str() == "-" { "stdin".as_ref() } else { input.file_stem().unwrap_or_default() }
}

/// The picture called `name` in the folder that `-o` stands for.
pub fn in_folder(output: Option<&Path>, name: &OsStr, format: PictureFormat) -> PathBuf {
    let mut name = name.to_owned();
    name.push(format!(".{}", format.extension()));
    folder(output).join(name)
}

/// Whether every other file below `folder` would fail as this one did.
pub fn is_hopeless(error: &SaveError, folder: &Path) -> bool {
    matches!(error.cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
        || fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)).is_err()
}

/// The files that were read as input, by their real names.
#[derive(Default)]
pub struct InputFiles(HashSet<PathBuf>);

impl InputFiles {
    pub fn add(&mut self, files: &[PathBuf]) {
        self.0.extend(files.iter().map(|file| real_path(file)));
    }

    /// Refuses a path that is an input, or whose name promises something other than a picture.
    pub fn check_output(&self, path: &Path) -> Result<(), Failure> {
        self.check_unread(path)?;
        let extension = path.extension().unwrap_or_default();
        if OTHER_FORMATS.iter().any(|format| extension.eq_ignore_ascii_case(format)) {
            return refuse(path, "end the name of a picture in .png, .jpg or .webp");
        }
        Ok(())
    }

    /// Refuses a path that is an input.
    pub fn check_unread(&self, path: &Path) -> Result<(), Failure> {
        if self.0.contains(&real_path(path)) {
            return refuse(path, "it is read as input; choose another name with -o");
        }
        Ok(())
    }
}

fn refuse(path: &Path, fault: &str) -> Result<(), Failure> {
    Err(Failure::Failed(format!("cannot write {}: {fault}", path.display())))
}

/// Where `path` leads, once any folders that are missing from it have been created.
pub fn real_path(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    absolute.components().fold(PathBuf::new(), |mut real, component| {
        if component == Component::ParentDir {
            real.pop();
        } else {
            real.push(component);
        }
        real.canonicalize().unwrap_or(real)
    })
}

pub fn is_standard_output(path: &Path) -> bool {
    path.as_os_str() == "-" || save::descriptor(path) == Some(1)
}

/// Standard output or another descriptor, a device or a pipe.
pub fn is_stream(path: &Path) -> bool {
    let is_special = path.exists() && !path.is_file() && !path.is_dir();
    path.as_os_str() == "-" || is_special || save::descriptor(path).is_some()
}

/// Puts `ending` in the place of a picture's extension, or after any other name.
pub fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let stem = if has_picture_extension(path) { path.with_extension("") } else { path.to_owned() };
    let mut name = stem.into_os_string();
    name.push(ending);
    name.into()
}
