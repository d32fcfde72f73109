//! Saves the picture under a name that nothing has yet.

use std::path::{Path, PathBuf};

use halfway::Frame;
use halfway::save::{Compression, write_png};

use super::screen;
use crate::cli::console::Failure;
use crate::cli::output::destination::{self, InputFiles};
use crate::cli::output::new_file;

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
        let mut name = destination::stem(input).to_owned();
        name.push(format!("-view-{number}.png"));
        folder.join(name)
    });
    let paths = paths.filter(|path| inputs.check_output(path).is_ok());
    let frame = joined(frames).unwrap_or_default();
    new_file::write(folder, paths, |file| write_png(&frame, file, Compression::Fast)).map_err(
        |cause| Failure::Failed(format!("cannot save a picture in {}: {cause}", folder.display())),
    )
}

/// The frames as the window shows them: side by side, a share of each.
fn joined(frames: &[Frame]) -> Option<Frame> {
    let first = frames.first()?;
    let pixels = (0..first.height() as usize).flat_map(|y| screen::row(frames, y));
    Frame::from_pixels(first.width(), first.height(), pixels.flatten().copied().collect())
}
