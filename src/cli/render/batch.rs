//! Works through a plan: inputs side by side, or the frames of a single one.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use halfway::Renderer;
use halfway::load::Loaded;

use super::lanes::{self, Lane, lock};
use super::plan::{Output, Pass, Plan, Shot, Task};
use super::progress::Progress;
use super::shoot::{Log, Set};
use super::{Render, memory};
use crate::cli::console::{Console, Failure};
use crate::cli::destination::InputFiles;
use crate::cli::turntable::Turntable;

pub struct Batch<'a> {
    arguments: &'a Render,
    plan: &'a Plan<'a>,
    console: &'a Console,
    progress: Progress,
    /// The bytes that jobs may take together.
    budget: u64,
    /// The inputs, and after a survey all files that they use.
    read: InputFiles,
    /// The scenes that the survey had room to keep, by their place on the command line.
    kept: Mutex<HashMap<usize, Loaded>>,
    /// The bytes of the scene that was loaded last: inputs of one run tend to be alike.
    last_scene: AtomicU64,
}

impl<'a> Batch<'a> {
    pub fn new(arguments: &'a Render, plan: &'a Plan, console: &'a Console) -> Self {
        let frames = || plan.tasks.iter().map(|task| length(&plan.shots(task))).sum();
        let mut read = InputFiles::default();
        read.add(&arguments.inputs);
        Self {
            arguments,
            plan,
            console,
            progress: Progress::new(if console.is_watched() { frames() } else { 0 }),
            budget: u64::from(arguments.memory) * memory::MEGABYTE,
            read,
            kept: Mutex::default(),
            last_scene: AtomicU64::new(0),
        }
    }

    pub fn run(mut self) -> Result<(), Failure> {
        let tasks = &self.plan.tasks;
        if let ([input], [task]) = (&self.arguments.inputs[..], &tasks[..]) {
            if task.is_done(&self.plan.shots(task)) {
                return Ok(());
            }
            return self.run_loaded(task, self.arguments.open(input)?);
        }
        self.arguments.flags.load_shared()?;
        let mut shots = tasks.iter().flat_map(|task| self.plan.shots(task));
        if shots.any(|shot| shot.outputs.iter().any(Output::exists)) {
            self.survey()?;
        }
        let job = |task: &Task, lane: &mut Lane| {
            let (shots, mut log) = (self.plan.shots(task), Log::default());
            let outcome = self.render_input(task, &shots, lane, &mut log);
            self.progress.advance(length(&shots) - log.frames);
            (log, outcome)
        };
        let mut failed = Vec::new();
        let estimate = |task: &Task| self.estimate(task.place);
        lanes::run(tasks, self.budget, estimate, job, |task, (log, outcome)| {
            self.print(&log);
            if let Err(failure) = outcome {
                self.progress.above(|| _ = failure.report());
                failed.push(task.input.display().to_string());
            }
        })?;
        if failed.is_empty() {
            return Ok(());
        }
        let (count, all, names) = (failed.len(), tasks.len(), failed.join(", "));
        Err(Failure::Failed(format!("{count} of {all} inputs failed: {names}")))
    }

    /// Renders the frames of the only input side by side, and stops at the first that fails.
    pub fn run_loaded(&self, task: &Task, loaded: Loaded) -> Result<(), Failure> {
        let (shots, mut log) = (self.plan.shots(task), Log::default());
        let set = self.prepare(task, &loaded, &mut log);
        self.print(&log);
        let (set, has_failed) = (set?, AtomicBool::new(false));
        let job = |shot: &Shot, lane: &mut Lane| {
            let mut log = Log::default();
            if has_failed.load(Relaxed) {
                return (log, Ok(()));
            }
            let outcome = lane.install(|| set.shoot(shot, &mut Renderer::new(), &mut log));
            has_failed.fetch_or(outcome.is_err(), Relaxed);
            (log, outcome)
        };
        let budget = self.budget.saturating_sub(memory::to_hold(&loaded.scene));
        let (bytes, mut first_failure) = (memory::to_draw(&loaded.scene), None);
        let finish = |_: &Shot, (log, outcome): (Log, Result<(), Failure>)| {
            self.print(&log);
            first_failure = first_failure.take().or(outcome.err());
        };
        lanes::run(&shots, budget, |_| bytes, job, finish)?;
        first_failure.map_or(Ok(()), Err)
    }

    /// A file that is about to be replaced may be any input's texture, also in another part, and
    /// only loading tells. Scenes that fit into half the budget are kept, and so loaded only once.
    fn survey(&mut self) -> Result<(), Failure> {
        let arguments @ Render { inputs, .. } = self.arguments;
        let (places, room): (Vec<_>, _) = ((0..inputs.len()).collect(), self.budget / 2);
        let (mut read, held) = (InputFiles::default(), AtomicU64::new(0));
        read.add(inputs);
        let job = |&place: &usize, lane: &mut Lane| {
            let loaded = lane.install(|| arguments.open(&inputs[place]))?;
            let (files, bytes) = (loaded.files.clone(), self.measure(&loaded));
            let is_ours = self.plan.tasks.binary_search_by_key(&place, |task| task.place).is_ok();
            let add = |held: u64| Some(held + bytes).filter(|&held| held <= room);
            if is_ours && held.fetch_update(Relaxed, Relaxed, add).is_ok() {
                lock(&self.kept).insert(place, loaded);
            }
            Ok(files)
        };
        let note = |_: &usize, files: Result<Vec<_>, Failure>| {
            read.add(files.as_deref().unwrap_or_else(Failure::files));
        };
        lanes::run(&places, room, |&place| self.estimate(place), job, note)?;
        (self.read, self.budget) = (read, self.budget - held.into_inner());
        Ok(())
    }

    fn estimate(&self, place: usize) -> u64 {
        memory::to_load(&self.arguments.inputs[place]).max(self.last_scene.load(Relaxed))
    }

    fn measure(&self, loaded: &Loaded) -> u64 {
        let bytes = memory::to_hold(&loaded.scene);
        self.last_scene.store(bytes, Relaxed);
        bytes
    }

    fn render_input(
        &self,
        task: &Task,
        shots: &[Shot],
        lane: &mut Lane,
        log: &mut Log,
    ) -> Result<(), Failure> {
        if task.is_done(shots) {
            return Ok(());
        }
        let kept = lock(&self.kept).remove(&task.place);
        let loaded = kept.map_or_else(|| lane.install(|| self.arguments.open(task.input)), Ok)?;
        lane.resize(self.measure(&loaded) + memory::to_draw(&loaded.scene));
        lane.install(|| {
            let (set, mut renderer) = (self.prepare(task, &loaded, log)?, Renderer::new());
            shots.iter().try_for_each(|shot| set.shoot(shot, &mut renderer, log))
        })
    }

    /// Makes every check that can be made before anything of this input is written.
    fn prepare<'s>(
        &'s self,
        task @ &Task { input, .. }: &Task<'s>,
        loaded: &'s Loaded,
        log: &mut Log,
    ) -> Result<Set<'s>, Failure> {
        let Self { arguments, console, progress, .. } = self;
        log.warnings = console.tolerate(&loaded.warnings)?;
        let mut own = InputFiles::default();
        own.add(&loaded.files);
        for output in self.plan.all_shots(task).iter().flat_map(|shot| &shot.outputs) {
            [&own, &self.read].iter().try_for_each(|read| match output {
                Output::Picture(path) => read.check_output(path),
                _ => output.path().map_or(Ok(()), |path| read.check_unread(path)),
            })?;
        }
        let (objects, most) = (loaded.scene.objects.len(), usize::from(u16::MAX));
        if objects > most && arguments.passes.contains(&Pass::Ids) {
            let fault =
                format!("has {objects} objects, and the ids pass can tell only {most} apart");
            return Err(Failure::about(input, fault));
        }
        let turntable = arguments.turntable.map(|frames| Turntable::new(loaded, frames));
        let turntable = turntable.transpose().map_err(|error| Failure::about(input, error))?;
        Ok(Set { arguments, console, progress, input, loaded, turntable })
    }

    fn print(&self, log: &Log) {
        self.progress.above(|| {
            self.console.show(&log.warnings);
            log.written.iter().for_each(|path| self.console.wrote(path));
        });
    }
}

fn length(shots: &[Shot]) -> u64 {
    shots.iter().map(Shot::length).sum()
}
