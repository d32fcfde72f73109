//! Which files a run writes. Their names and their parts do not depend on what has been written.

use std::path::{Path, PathBuf};

use halfway::save::{Animation, PictureFormat};

use super::Render;
use super::names::{Named, Naming};
use super::views::Views;
use crate::cli::console::{Console, Failure};
use crate::cli::input::pipes;
use crate::cli::motion;
use crate::cli::output::destination::{self, Destination, with_ending};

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

    /// Goes by the name alone, so that a file which arrives between two parts moves no other.
    fn has(self, named: &Named) -> bool {
        let name = named.name.to_string_lossy().replace('\\', "/");
        zlib_rs::crc32::crc32(0, name.as_bytes()) as usize % self.count == self.first
    }
}

/// A file to write.
pub enum Output {
    Piped,
    Picture(PathBuf, PictureFormat),
    Pass(PathBuf, Pass),
    Animation(PathBuf, Animation),
    /// The list of a dataset's views.
    Transforms(PathBuf),
}

impl Output {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Piped => None,
            Self::Picture(path, _)
            | Self::Pass(path, _)
            | Self::Animation(path, _)
            | Self::Transforms(path) => Some(path),
        }
    }

    /// Whether it has been drawn. A list of views is kept up to date instead.
    pub fn exists(&self) -> bool {
        !matches!(self, Self::Transforms(_)) && self.path().is_some_and(Path::is_file)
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
            [Output::Transforms(_)] => 0,
            _ => 1,
        }
    }
}

pub struct Task {
    pub input: PathBuf,
    /// Where the input is among those of all parts.
    pub place: usize,
    /// Why it cannot be drawn.
    pub fault: Option<String>,
    destination: Destination,
}

impl Task {
    /// Whether it need not even be loaded. A picture beside the input may be its texture instead,
    /// and only loading tells.
    pub fn is_done(&self, left: &[Shot]) -> bool {
        left.is_empty() && !self.writes_beside_input()
    }

    fn writes_beside_input(&self) -> bool {
        let Destination::File(path) = &self.destination else { return false };
        destination::real_path(path).parent() == destination::real_path(&self.input).parent()
    }
}

pub struct Plan<'a> {
    /// The inputs of all parts, with folders replaced by what is below them.
    pub inputs: Vec<PathBuf>,
    /// The inputs of this part.
    pub tasks: Vec<Task>,
    /// Whether the arguments are several inputs or a folder, however little that holds.
    pub is_batch: bool,
    pub format: PictureFormat,
    /// `None` for a single picture.
    pub frame_count: Option<u32>,
    pub views: Option<Views>,
    arguments: &'a Render,
    passes: Vec<Pass>,
    animation: Option<Animation>,
    frames: Part,
}

impl<'a> Plan<'a> {
    pub fn new(arguments: &'a Render, console: &Console) -> Result<Self, Failure> {
        let Render { inputs, motion, picture, .. } = arguments;
        let (output, views) =
            (arguments.output.as_deref(), arguments.views.read(&arguments.flags, console)?);
        let count = views.as_ref().map(Views::count).or(arguments.turntable).or(motion.frames);
        let animation = motion.animation(count, output, picture.compression);
        motion.check(count, output)?;
        let has_folder = inputs.iter().any(|input| destination::is_folder(input));
        let is_batch = has_folder || inputs.len() > 1;
        let is_one_file = !is_batch && (count.is_none() || animation.is_some());
        let file = destination::file(output).filter(|_| is_one_file);
        if let Some(fault) = misuse(arguments, is_batch, animation.is_some(), file.is_some()) {
            return Err(Failure::Usage(fault.to_owned()));
        }
        let format = picture.format(file)?;
        let mut passes = arguments.passes.clone();
        passes.sort();
        passes.dedup();
        let may_clash = passes.iter().filter(|_| is_batch && count.is_none());
        let endings: Vec<_> = may_clash.filter_map(|it| it.ending().strip_suffix(".png")).collect();
        let naming = Naming { keeps_extension: arguments.keep_extension, pass_endings: &endings };
        let all = if has_folder { naming.mirrored(inputs, console) } else { naming.flat(inputs) };
        if let Some(numbered) =
            all.iter().find(|it| !has_folder && it.name != naming.stem(&it.input))
        {
            doubt_number(numbered, arguments, console)?;
        }

        let part = arguments.part.unwrap_or(Part::WHOLE);
        let (share, frames) = if is_batch { (part, Part::WHOLE) } else { (Part::WHOLE, part) };
        let ours: Vec<_> = match has_folder {
            true => all.iter().enumerate().filter(|(_, named)| share.has(named)).collect(),
            false => share.of(all.iter().enumerate()).collect(),
        };
        let task = |(place, Named { input, name, fault }): (usize, &Named)| {
            let in_folder = || Ok(Destination::File(destination::in_folder(output, name, format)));
            let destination = file.map_or_else(in_folder, Destination::named)?;
            Ok(Task { input: input.clone(), place, fault: fault.clone(), destination })
        };
        let tasks = ours.into_iter().map(task).collect::<Result<_, Failure>>()?;
        let inputs = all.into_iter().map(|named| named.input).collect();
        let frame_count = count;
        let plan = Self {
            inputs,
            tasks,
            is_batch,
            format,
            frame_count,
            views,
            arguments,
            passes,
            animation,
            frames,
        };
        if let (Some(views), Some(task)) = (&plan.views, plan.tasks.first()) {
            let outputs: Vec<_> =
                (0..views.count()).flat_map(|it| plan.outputs(task, it)).collect();
            views.check_names(outputs.iter().filter_map(Output::path))?;
        }
        Ok(plan)
    }

    /// The files of `task` that `--skip-existing` leaves alone.
    pub fn kept(&self, task: &Task) -> Vec<PathBuf> {
        if !self.arguments.skip_existing {
            return Vec::new();
        }
        let outputs = self.all_shots(task).into_iter().flat_map(|shot| shot.outputs);
        outputs.filter(Output::exists).filter_map(|it| it.path().map(Path::to_owned)).collect()
    }

    /// All that this part makes of `task`, done or not.
    pub fn all_shots(&self, task: &Task) -> Vec<Shot> {
        let count = self.frame_count.filter(|_| self.animation.is_none()).unwrap_or(1);
        let shot = |frame| Shot { frame, outputs: self.outputs(task, frame) };
        let list = self
            .transforms(task)
            .map(|it| Shot { frame: 0, outputs: vec![Output::Transforms(it)] });
        list.into_iter().chain(self.frames.of(0..count).map(shot)).collect()
    }

    /// What is left to do for `task`.
    pub fn shots(&self, task: &Task) -> Vec<Shot> {
        let mut shots = self.all_shots(task);
        shots.retain_mut(|Shot { outputs, .. }| {
            outputs.retain(|output| !(self.arguments.skip_existing && output.exists()));
            !outputs.is_empty()
        });
        let is_listed = self.transforms(task).is_some_and(|it| it.is_file());
        if self.arguments.skip_existing && is_listed && shots.len() == 1 {
            shots.clear();
        }
        shots
    }

    /// Where the views of `task` go: each input needs a folder of its own.
    pub fn dataset(&self, task: &Task) -> Option<PathBuf> {
        let (Some(_), Destination::File(path)) = (&self.views, &task.destination) else {
            return None;
        };
        let named = self.arguments.output.clone().filter(|_| !self.is_batch);
        Some(named.unwrap_or_else(|| path.with_extension("")))
    }

    /// Where they are listed, unless that is the file that they come from.
    pub fn transforms(&self, task: &Task) -> Option<PathBuf> {
        let source = self.views.as_ref()?.file();
        let name = source.filter(|it| it.extension().is_some_and(|it| it == "json"));
        let path = self
            .dataset(task)?
            .join(name.and_then(|it| it.file_name()).unwrap_or("transforms.json".as_ref()));
        let real = destination::real_path;
        source.is_none_or(|source| real(source) != real(&path)).then_some(path)
    }

    /// The files of one frame, the picture first.
    pub fn outputs(&self, task: &Task, frame: u32) -> Vec<Output> {
        let Destination::File(path) = &task.destination else {
            return vec![Output::Piped];
        };
        let Render { picture: flags, .. } = self.arguments;
        let dataset = self.dataset(task);
        let extension = (self.format.extension(), flags.has_format());
        let listed = self.views.as_ref().and_then(|views| views.names(frame, extension));
        let (picture, depth) = match (self.animation, self.frame_count, dataset, listed) {
            (Some(animation), ..) => return vec![Output::Animation(path.clone(), animation)],
            (_, _, Some(folder), Some((picture, depth))) => {
                (folder.join(picture), depth.map(|it| folder.join(it)))
            }
            (_, Some(count), Some(folder), None) => (
                motion::numbered(&folder.join(path.file_name().unwrap_or_default()), frame, count),
                None,
            ),
            (_, Some(count), None, _) => (motion::numbered(path, frame, count), None),
            (_, None, ..) => (path.clone(), None),
        };
        let beside = |&pass: &Pass| {
            let own = depth.clone().filter(|_| pass == Pass::Depth);
            Output::Pass(own.unwrap_or_else(|| with_ending(&picture, pass.ending())), pass)
        };
        let format = flags.format(Some(&picture)).unwrap_or(self.format);
        std::iter::once(Output::Picture(picture.clone(), format))
            .chain(self.passes.iter().map(beside))
            .collect()
    }
}

/// A number holds only for these very arguments, so no other run can rely on it.
fn doubt_number(numbered: &Named, arguments: &Render, console: &Console) -> Result<(), Failure> {
    let (input, name) = (numbered.input.display(), numbered.name.display());
    let fault =
        format!("{input} gets the name {name}, which depends on the other inputs and their order");
    let advice = "give the folder that holds them, and -o mirrors it";
    if arguments.skip_existing {
        let risk = "so --skip-existing could keep another model's picture";
        return Err(Failure::Usage(format!("{fault}, {risk}; {advice}")));
    }
    console.warn(arguments.part.map(|_| format!("{fault}, so parts may disagree on it; {advice}")))
}

/// The first reason why the arguments do not go together.
fn misuse(
    arguments: &Render,
    is_batch: bool,
    is_animation: bool,
    is_named: bool,
) -> Option<&'static str> {
    let Render { inputs, part, watch, skip_existing, json, .. } = arguments;
    let output = arguments.output.as_deref();
    let has_passes = !arguments.passes.is_empty();
    let is_stream = output.is_some_and(destination::is_stream);
    let needs_files = has_passes || *watch || *skip_existing || part.is_some();
    let faults = [
        (
            arguments.turntable.is_some() && arguments.motion.moves_camera(),
            "--turntable sets the camera; with --frames, animate camera.azimuth instead",
        ),
        (
            arguments.views.are_given() && arguments.motion.moves_camera(),
            "--views sets the cameras, so they cannot be animated",
        ),
        (arguments.views.are_given() && is_animation, "with --views, -o names a folder"),
        (*watch && is_batch, "--watch takes one input"),
        (*watch && inputs.iter().any(|it| pipes::is_pipe(it)), "--watch takes a file, not a pipe"),
        (
            *skip_existing && !is_named && inputs.iter().any(|it| pipes::is_nameless(it)),
            "a pipe has no name for --skip-existing to know its picture by; name a file with -o",
        ),
        (
            *json && output.is_some_and(destination::is_standard_output),
            "the JSON and the picture cannot share standard output; name a file with -o",
        ),
        (is_animation && is_batch, "an animation takes one input"),
        (is_animation && part.is_some(), "an animation cannot be made in parts; give -o a folder"),
        (is_animation && has_passes, "an animation has no passes; give -o a folder"),
        (
            is_stream && needs_files,
            "with --passes, --part, --skip-existing or --watch, -o names a file or a folder",
        ),
        (
            is_batch && output.is_some_and(|path| path.as_os_str() == "-"),
            "-o - takes one input; with several, -o names a folder",
        ),
    ];
    faults.into_iter().find_map(|(applies, fault)| applies.then_some(fault))
}
