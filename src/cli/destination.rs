//! Where each input's picture goes, and the files that it must not replace.

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::path::{Component, Path, PathBuf, is_separator};

use super::console::Failure;

const DEFAULT_FOLDER: &str = "output";
/// Models and scenes are among them, so that `-o *.obj` does not turn the first model into a PNG.
const OTHER_FORMATS: [&str; 17] = [
    "bin", "bmp", "exr", "gif", "glb", "gltf", "jpeg", "jpg", "mtl", "obj", "ply", "stl", "tga",
    "tif", "tiff", "toml", "webp",
];

pub enum Destination {
    StandardOutput,
    File(PathBuf),
}

/// One destination for each input, given the value of `-o`.
pub fn plan(inputs: &[PathBuf], output: Option<&Path>) -> Result<Vec<Destination>, Failure> {
    let usage = |message: &str| Err(Failure::Usage(message.to_owned()));
    match output {
        Some(path) if path.as_os_str() == "-" => match inputs {
            [_] if io::stdout().is_terminal() => usage("-o - writes a PNG: pipe or redirect it"),
            [_] => Ok(vec![Destination::StandardOutput]),
            _ => usage("-o - takes one input; with several, -o names a folder"),
        },
        Some(path) if inputs.len() == 1 && !names_folder(path) => {
            Ok(vec![Destination::File(path.to_owned())])
        }
        _ => Ok(in_folder(inputs, output, &[])),
    }
}

pub fn names_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(is_separator)
}

/// `STEM.png` for each input. A stem that comes again gets a number that no other input has, and
/// so does one with a `reserved` ending, which could clash with a file beside another picture.
pub fn in_folder(inputs: &[PathBuf], folder: Option<&Path>, reserved: &[&str]) -> Vec<Destination> {
    let folder = folder.unwrap_or(Path::new(DEFAULT_FOLDER));
    // Many file systems ignore case.
    let key = |stem: &std::ffi::OsStr| stem.to_string_lossy().to_lowercase();
    let stems = inputs.iter().map(|input| input.file_stem().unwrap_or_default());
    let mut taken: HashSet<_> = stems.clone().map(key).collect();
    let mut seen = HashSet::new();
    let destinations = stems.map(|stem| {
        let mut name = stem.to_owned();
        if !seen.insert(key(stem)) || reserved.iter().any(|ending| key(stem).ends_with(ending)) {
            let mut suffixes = (2u64..).map(|number| format!("-{number}"));
            name.push(suffixes.find(|suffix| taken.insert(key(stem) + suffix)).unwrap_or_default());
        }
        name.push(".png");
        Destination::File(folder.join(name))
    });
    destinations.collect()
}

/// The files that were read as input, by their real names.
#[derive(Default)]
pub struct InputFiles(HashSet<PathBuf>);

impl InputFiles {
    pub fn add(&mut self, files: &[PathBuf]) {
        self.0.extend(files.iter().map(|file| real_path(file)));
    }

    /// Refuses a path that is an input, or whose name promises something other than a PNG.
    pub fn check_output(&self, path: &Path) -> Result<(), Failure> {
        self.check_unread(path)?;
        let extension = path.extension().unwrap_or_default();
        if OTHER_FORMATS.iter().any(|format| extension.eq_ignore_ascii_case(format)) {
            return refuse(path, "pictures are saved as PNG; end the name in .png");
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

/// Standard output, a device or a pipe.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-") || (path.exists() && !path.is_file() && !path.is_dir())
}

/// Puts `ending` in the place of `.png`, or after any other name.
pub fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let is_png = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("png"));
    let mut name = if is_png { path.with_extension("") } else { path.to_owned() }.into_os_string();
    name.push(ending);
    name.into()
}
