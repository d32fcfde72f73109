//! `--views`: pictures from known cameras, and the file that lists them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use halfway::load::Loaded;

use super::transforms::{self, Transforms, Viewpoint};
use crate::cli::console::{Console, Failure};
use crate::cli::input::flags::SceneFlags;
use crate::cli::input::values;
use crate::cli::motion::turntable::Turntable;
use crate::cli::output::destination;
use crate::cli::output::picture::has_picture_extension;

#[derive(clap::Args)]
#[command(next_help_heading = "Datasets")]
pub struct ViewFlags {
    /// N views from all around, or those of a nerfstudio file, into the -o folder with a transforms.json
    #[arg(long, value_name = "N|FILE.json", conflicts_with_all = ["turntable", "frames"])]
    views: Option<PathBuf>,
    /// The belt of the sphere that --views N covers [default: -90..90]
    #[arg(long, value_name = "FROM..TO", value_parser = range, allow_hyphen_values = true)]
    #[arg(requires = "views", conflicts_with = "elevation")]
    elevations: Option<(f64, f64)>,
}

pub enum Views {
    Around { count: u32, elevations: (f64, f64) },
    Listed { path: PathBuf, file: Box<Transforms> },
}

impl ViewFlags {
    pub fn are_given(&self) -> bool {
        self.views.is_some()
    }

    pub fn read(&self, flags: &SceneFlags, console: &Console) -> Result<Option<Views>, Failure> {
        let Some(path) = &self.views else { return Ok(None) };
        let usage = |fault: &str| Err(Failure::Usage(fault.to_owned()));
        if let Some(count) = path.to_str().and_then(|text| text.parse::<i64>().ok()) {
            if !Turntable::FRAMES.contains(&count) {
                return usage(&format!("--views takes 1 to {} views", Turntable::FRAMES.end()));
            }
            let elevations = self.elevations.or(flags.elevation.map(|it| (it, it)));
            let elevations = elevations.unwrap_or((-90.0, 90.0));
            return Ok(Some(Views::Around { count: count as u32, elevations }));
        }
        if self.elevations.is_some() || flags.aims_camera() {
            return usage("--views FILE.json sets the cameras, so no other flag may aim them");
        }
        let real = destination::real_path;
        if let Some(root) = flags.root.as_ref().filter(|it| !real(path).starts_with(real(it))) {
            return Err(Failure::about(path, format!("lies outside the root, {}", root.display())));
        }
        let (file, name) = (Box::new(Transforms::read(path)?), path.display());
        let warning = format!("{name}: has lens distortion, which is left out of the pictures");
        console.warn(file.has_distortion().then_some(warning))?;
        Ok(Some(Views::Listed { path: path.clone(), file }))
    }
}

impl Views {
    pub fn count(&self) -> u32 {
        match self {
            Self::Around { count, .. } => *count,
            Self::Listed { file, .. } => file.frames.len() as u32,
        }
    }

    /// The file that they come from.
    pub fn file(&self) -> Option<&PathBuf> {
        match self {
            Self::Around { .. } => None,
            Self::Listed { path, .. } => Some(path),
        }
    }

    /// The names that the file gives to a frame's picture and its depth. `extension` is for a
    /// picture that has none, or for all if it `is_forced`.
    pub fn names(
        &self,
        frame: u32,
        (extension, is_forced): (&str, bool),
    ) -> Option<(PathBuf, Option<PathBuf>)> {
        let Self::Listed { file, .. } = self else { return None };
        let frame = &file.frames[frame as usize];
        let mut picture = transforms::below(&frame.file_path).ok()?;
        if is_forced || !has_picture_extension(&picture) {
            picture = destination::with_ending(&picture, &format!(".{extension}"));
        }
        let depth = frame.depth_file_path.as_deref().and_then(|it| transforms::below(it).ok());
        Some((picture, depth.filter(|it| it.extension().is_some_and(|it| it == "exr"))))
    }

    /// Refuses a file in which two frames would write to one place.
    pub fn check_names<'a>(&self, paths: impl Iterator<Item = &'a Path>) -> Result<(), Failure> {
        let (mut seen, mut paths) = (HashSet::new(), paths);
        let twice = paths.find(|path| !seen.insert(path.to_string_lossy().to_lowercase()));
        twice.zip(self.file()).map_or(Ok(()), |(path, file)| {
            Err(Failure::about(file, format!("has two frames that write {}", path.display())))
        })
    }

    /// `is_resized` if the scene's size takes the place of the file's.
    pub fn viewpoints(&self, loaded: &Loaded, is_resized: bool) -> Result<Vec<Viewpoint>, String> {
        let size = (loaded.scene.image.width, loaded.scene.image.height);
        match *self {
            Self::Around { count, elevations } => {
                let orbit = Turntable::new(loaded, count, Some(elevations));
                let orbit = orbit.map_err(|invalid| invalid.to_string())?;
                (0..count).map(|frame| Viewpoint::of(&orbit.turn(&loaded.scene, frame))).collect()
            }
            Self::Listed { ref file, .. } => {
                let fit = |it: Viewpoint| if is_resized { it.resized(size) } else { it };
                file.frames.iter().map(|frame| file.viewpoint(frame, size).map(fit)).collect()
            }
        }
    }
}

fn range(text: &str) -> Result<(f64, f64), &'static str> {
    let (from, to) = text.split_once("..").ok_or("give FROM..TO in degrees, such as 0..60")?;
    let (from, to) = (values::elevation(from)?, values::elevation(to)?);
    Ok((from.min(to), from.max(to)))
}
