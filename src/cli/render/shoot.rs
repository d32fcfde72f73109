//! Draws and saves the shots of one loaded input.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use halfway::load::Loaded;
use halfway::scene::Scene;
use halfway::{Frame, Renderer, save};
use indicatif::ProgressBar;

use super::Render;
use super::plan::{Output, Pass, Plan, Shot, Task};
use super::transforms::{self, Transforms, Viewpoint};
use crate::cli::console::{Console, Failure};
use crate::cli::motion::turntable::Turntable;
use crate::cli::output::blank;

/// What a job has to say, kept until its turn.
#[derive(Default)]
pub struct Log {
    pub warnings: Vec<String>,
    pub written: Vec<PathBuf>,
    /// The files that `--skip-existing` leaves alone.
    pub kept: Vec<PathBuf>,
    /// The frames that the progress bar has been told of.
    pub frames: u64,
}

pub struct Set<'a> {
    pub arguments: &'a Render,
    pub console: &'a Console,
    pub progress: &'a ProgressBar,
    pub plan: &'a Plan<'a>,
    pub task: &'a Task,
    pub loaded: &'a Loaded,
    pub turntable: Option<Turntable>,
    /// One for each frame of a dataset.
    pub viewpoints: Vec<Viewpoint>,
}

impl Set<'_> {
    /// Each output's pixels are freed before the next one is drawn.
    pub fn shoot(
        &self,
        shot: &Shot,
        renderer: &mut Renderer,
        log: &mut Log,
    ) -> Result<(), Failure> {
        let mut drawn = HashSet::new();
        let mut count = |frame: u32, log: &mut Log| {
            let new = drawn.insert(frame).into();
            log.frames += new;
            self.progress.inc(new);
        };
        for output in &shot.outputs {
            let mut frame = Frame::default();
            match output {
                Output::Piped => {
                    self.draw(shot.frame, renderer, &mut frame, log)?;
                    self.plan
                        .format
                        .write(&frame, io::stdout())
                        .map_err(Failure::standard_output)?;
                }
                Output::Picture(path, format) => {
                    self.draw(shot.frame, renderer, &mut frame, log)?;
                    format.save(&frame, path)?;
                }
                Output::Pass(path, pass) => self.pass(shot.frame, *pass, renderer, path)?,
                Output::Animation(path, animation) => animation.save(path, |index, frame| {
                    self.draw(index, renderer, frame, log).map(|()| count(index, log))
                })?,
                Output::Transforms(path) => {
                    save::bytes(&serde_json::to_vec_pretty(&self.transforms())?, path)?
                }
            }
            log.written.extend(output.path().map(Path::to_owned));
        }
        if shot.length() > 0 {
            count(shot.frame, log);
        }
        Ok(())
    }

    /// The list of all views, those of other parts too.
    pub fn transforms(&self) -> Transforms {
        let folder = self.plan.dataset(self.task).unwrap_or_default();
        let name = |path: &Path| {
            path.strip_prefix(&folder).unwrap_or(path).to_string_lossy().replace('\\', "/")
        };
        let frame = |(&viewpoint, index)| {
            let mut frame = transforms::Frame::new(String::new(), viewpoint);
            for output in self.plan.outputs(self.task, index) {
                let name = output.path().map(name);
                match output {
                    Output::Pass(_, Pass::Depth) => frame.depth_file_path = name,
                    Output::Pass(_, Pass::Normals) => frame.normal_file_path = name,
                    Output::Pass(_, Pass::Ids) => frame.id_file_path = name,
                    _ => frame.file_path = name.unwrap_or_default(),
                }
            }
            frame
        };
        let id_names =
            self.arguments.passes.contains(&Pass::Ids).then(|| self.loaded.scene.id_names());
        Transforms::new(
            self.viewpoints.iter().zip(0..).map(frame).collect(),
            id_names.unwrap_or_default(),
        )
    }

    fn scene(&self, index: u32) -> Result<Cow<'_, Scene>, Failure> {
        let Render { motion, flags, .. } = self.arguments;
        let scene = match self.plan.frame_count.filter(|_| motion.moves()) {
            Some(count) => {
                Cow::Owned(motion.scene(flags, &self.task.input, self.loaded, (index, count))?)
            }
            None => Cow::Borrowed(&self.loaded.scene),
        };
        if let Some(viewpoint) = self.viewpoints.get(index as usize) {
            return viewpoint.show(&scene).map(Cow::Owned).map_err(|it| self.failure(it));
        }
        Ok(self.turntable.as_ref().map(|it| Cow::Owned(it.turn(&scene, index))).unwrap_or(scene))
    }

    fn draw(
        &self,
        index: u32,
        renderer: &mut Renderer,
        frame: &mut Frame,
        log: &mut Log,
    ) -> Result<(), Failure> {
        let (scene, look) = (self.scene(index)?, self.arguments.flags.look());
        renderer.render_into(&scene, &look, frame).map_err(|error| self.failure(error))?;
        // Later frames of a turntable may well show a sheet edge-on, or an unlit side.
        // An animation may well start in the dark.
        if index == 0 && !self.arguments.motion.moves() {
            let pixels = frame.pixels().as_chunks().0.iter().copied();
            let blank =
                blank::warning_on_pixels(&self.task.input, &scene, renderer.stats(), pixels);
            log.warnings.extend(self.console.tolerate(blank)?);
            log.warnings.dedup();
        }
        Ok(())
    }

    fn pass(
        &self,
        index: u32,
        pass: Pass,
        renderer: &mut Renderer,
        path: &Path,
    ) -> Result<(), Failure> {
        let (scene, look) = (self.scene(index)?, self.arguments.flags.look());
        let compression = self.arguments.picture.compression;
        let saved = match pass {
            Pass::Depth => renderer.render_depth(&scene).map(|it| save::depth_exr(&it, path)),
            Pass::Normals => {
                renderer.render_normals(&scene, &look).map(|it| save::png(&it, path, compression))
            }
            Pass::Ids => {
                renderer.render_ids(&scene).map(|it| save::ids_png(&it, path, compression))
            }
        };
        Ok(saved.map_err(|error| self.failure(error))??)
    }

    fn failure(&self, error: impl Display) -> Failure {
        Failure::about(&self.task.input, error)
    }
}
