//! Saves the picture under a name that nothing has yet.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use halfway::Frame;
use halfway::save::{Compression, write_png};

use super::screen;
use crate::cli::console::Failure;
use crate::cli::destination::InputFiles;

/// Writes `STEM-view-N.png` with the first N that is free, and not a file that the scene `wants`.
pub fn save(
    frames: &[Frame],
    folder: &Path,
    input: &Path,
    wants: &[PathBuf],
) -> Result<PathBuf, Failure> {
    let mut inputs = InputFiles::default();
    inputs.add(wants);
    let paths = (1u64..).map(|number| {
        let mut name = input.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-view-{number}.png"));
        folder.join(name)
    });
    let paths = paths.filter(|path| inputs.check_output(path).is_ok());
    write_new(&joined(frames).unwrap_or_default(), folder, paths).map_err(|cause| {
        Failure::Failed(format!("cannot save a picture in {}: {cause}", folder.display()))
    })
}

/// The frames as the window shows them: side by side, a share of each.
fn joined(frames: &[Frame]) -> Option<Frame> {
    let first = frames.first()?;
    let pixels = (0..first.height() as usize).flat_map(|y| screen::row(frames, y));
    Frame::from_pixels(first.width(), first.height(), pixels.flatten().copied().collect())
}

/// The file appears whole, and the step that names it fails rather than replace another.
fn write_new(
    frame: &Frame,
    folder: &Path,
    paths: impl Iterator<Item = PathBuf>,
) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    write_png(frame, draft.as_file_mut(), Compression::Fast)?;
    for path in paths {
        match draft.persist_noclobber(&path) {
            Ok(_) => return Ok(path),
            Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => draft = taken.file,
            Err(failed) => return Err(failed.error),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}
