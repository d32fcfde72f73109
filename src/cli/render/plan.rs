//! Which files a run writes. Their names and their division into parts follow from the arguments.

use std::path::{Path, PathBuf};

use halfway::save::Animation;

use super::Render;
use crate::cli::console::Failure;
use crate::cli::destination::{self, Destination, with_ending};
use crate::cli::motion;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Pass {
    Depth,
    Normals,
    Ids,
}

impl Pass {
    fn ending(self) -> &'static str {
        match self {
            Self::Depth => ".depth.exr",
            Self::Normals => ".normals.png",
            Self::Ids => ".ids.png",
        }
    }
}

/// Every `count`th item, starting at `first`.
#[derive(Clone, Copy)]
pub struct Part {
    first: usize,
    count: usize,
}

impl Part {
    const WHOLE: Self = Self { first: 0, count: 1 };

    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let number = |text: &str| text.trim().parse::<usize>().ok();
        match text.split_once('/').and_then(|(k, n)| number(k).zip(number(n))) {
            Some((k, count)) if (1..=count).contains(&k) => Ok(Self { first: k - 1, count }),
            _ => Err("give K/N with K from 1 to N, such as 2/8"),
        }
    }

    fn of<T>(self, items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        items.skip(self.first).step_by(self.count)
    }
}

/// A file to write.
pub enum Output {
    Piped,
    Picture(PathBuf),
    Pass(PathBuf, Pass),
    Animation(PathBuf, Animation),
}

impl Output {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Piped => None,
            Self::Picture(path) | Self::Pass(path, _) | Self::Animation(path, _) => Some(path),
        }
    }

    pub fn exists(&self) -> bool {
        self.path().is_some_and(Path::is_file)
    }
}

/// What is to be made of one frame, or else of the whole input.
pub struct Shot {
    pub frame: u32,
    pub outputs: Vec<Output>,
}

impl Shot {
    /// How many frames it takes.
    pub fn length(&self) -> u64 {
        match self.outputs[..] {
            [Output::Animation(_, animation)] => animation.frames.into(),
            _ => 1,
        }
    }
}

pub struct Task<'a> {
    pub input: &'a Path,
    /// Where the input is on the command line.
    pub place: usize,
    destination: Destination,
}

impl Task<'_> {
    /// Whether it need not even be loaded. A picture beside the input may be its texture instead,
    /// and only loading tells.
    pub fn is_done(&self, left: &[Shot]) -> bool {
        left.is_empty() && !self.writes_beside_input()
    }

    fn writes_beside_input(&self) -> bool {
        let Destination::File(path) = &self.destination else { return false };
        destination::real_path(path).parent() == destination::real_path(self.input).parent()
    }
}

pub struct Plan<'a> {
    /// The inputs of this part.
    pub tasks: Vec<Task<'a>>,
    arguments: &'a Render,
    passes: Vec<Pass>,
    animation: Option<Animation>,
    frames: Part,
}

impl<'a> Plan<'a> {
    pub fn new(arguments: &'a Render) -> Result<Self, Failure> {
        let Render { inputs, motion, part, .. } = arguments;
        let (output, count) = (arguments.output.as_deref(), arguments.frame_count());
        let animation = motion.animation(count, output, arguments.png.compression);
        motion.check(count, output)?;
        if let Some(fault) = misuse(arguments, animation.is_some()) {
            return Err(Failure::Usage(fault.to_owned()));
        }
        let mut passes = arguments.passes.clone();
        passes.sort();
        passes.dedup();
        let destinations = match (count, animation) {
            (Some(_), None) => destination::in_folder(inputs, output, &[]),
            _ if inputs.len() > 1 && !passes.is_empty() => {
                let endings = passes.iter().filter_map(|pass| pass.ending().strip_suffix(".png"));
                destination::in_folder(inputs, output, &endings.collect::<Vec<_>>())
            }
            _ => destination::plan(inputs, output)?,
        };
        let part = part.unwrap_or(Part::WHOLE);
        let (share, frames) =
            if inputs.len() > 1 { (part, Part::WHOLE) } else { (Part::WHOLE, part) };
        let tasks = share.of(inputs.iter().zip(destinations).enumerate());
        let tasks = tasks.map(|(place, (input, destination))| Task { input, place, destination });
        Ok(Self { tasks: tasks.collect(), arguments, passes, animation, frames })
    }

    /// All that this part makes of `task`, done or not.
    pub fn all_shots(&self, task: &Task) -> Vec<Shot> {
        let count = self.arguments.frame_count().filter(|_| self.animation.is_none()).unwrap_or(1);
        let shot = |frame| Shot { frame, outputs: self.outputs(task, frame) };
        self.frames.of(0..count).map(shot).collect()
    }

    /// What is left to do for `task`.
    pub fn shots(&self, task: &Task) -> Vec<Shot> {
        let mut shots = self.all_shots(task);
        shots.retain_mut(|Shot { outputs, .. }| {
            outputs.retain(|output| !(self.arguments.skip_existing && output.exists()));
            !outputs.is_empty()
        });
        shots
    }

    fn outputs(&self, task: &Task, frame: u32) -> Vec<Output> {
        let Destination::File(path) = &task.destination else {
            return vec![Output::Piped];
        };
        let picture = match (self.animation, self.arguments.frame_count()) {
            (Some(animation), _) => return vec![Output::Animation(path.clone(), animation)],
            (None, Some(count)) => motion::numbered(path, frame, count),
            (None, None) => path.clone(),
        };
        let beside = |&pass: &Pass| Output::Pass(with_ending(&picture, pass.ending()), pass);
        let passes = self.passes.iter().map(beside);
        std::iter::once(Output::Picture(picture.clone())).chain(passes).collect()
    }
}

/// The first reason why the arguments do not go together.
fn misuse(arguments: &Render, is_animation: bool) -> Option<&'static str> {
    let Render { inputs, part, watch, skip_existing, .. } = arguments;
    let has_passes = !arguments.passes.is_empty();
    let is_stream = arguments.output.as_deref().is_some_and(destination::is_stream);
    let needs_files = has_passes || *watch || *skip_existing || part.is_some();
    let faults = [
        (
            arguments.turntable.is_some() && arguments.motion.moves_camera(),
            "--turntable sets the camera; with --frames, animate camera.azimuth instead",
        ),
        (is_animation && inputs.len() > 1, "an animation takes one input"),
        (is_animation && part.is_some(), "an animation cannot be made in parts; give -o a folder"),
        (is_animation && has_passes, "an animation has no passes; give -o a folder"),
        (
            is_stream && needs_files,
            "with --passes, --part, --skip-existing or --watch, -o names a file or a folder",
        ),
    ];
    faults.into_iter().find_map(|(applies, fault)| applies.then_some(fault))
}
