//! Works through a plan: inputs side by side, or the frames of a single one.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use halfway::Renderer;
use halfway::load::{LoadErrorKind, Loaded};
use halfway::scene::IdsBy;
use indicatif::ProgressBar;

use super::lanes::{self, Lane, lock};
use super::plan::{Output, Pass, Plan, Shot, Task};
use super::shoot::{Log, Set};
use super::transforms::Transforms;
use super::views::Views;
use super::{Render, memory, progress, record};
use crate::cli::console::{Console, Failure};
use crate::cli::motion::turntable::Turntable;
use crate::cli::output::destination::{self, InputFiles};

pub struct Batch<'a> {
    arguments: &'a Render,
    plan: &'a Plan<'a>,
    console: &'a Console,
    progress: ProgressBar,
    /// The bytes that jobs may take together.
    budget: u64,
    /// The inputs, and after a survey all files that they use.
    read: InputFiles,
    /// The scenes that the survey had room to keep, by their place among the inputs.
    kept: Mutex<HashMap<usize, Loaded>>,
    /// The bytes of the scene that was loaded last: inputs of one run tend to be alike.
    last_scene: AtomicU64,
}

impl<'a> Batch<'a> {
    pub fn new(arguments: &'a Render, plan: &'a Plan, console: &'a Console) -> Self {
        let frames = || plan.tasks.iter().map(|task| length(&plan.shots(task))).sum();
        let mut read = InputFiles::default();
        read.add(&plan.inputs);
        read.add(plan.views.as_ref().and_then(Views::file).map_or(&[], std::slice::from_ref));
        Self {
            arguments,
            plan,
            console,
            progress: progress::bar(if console.is_watched() { frames() } else { 0 }),
            budget: u64::from(arguments.memory) * memory::MEGABYTE,
            read,
            kept: Mutex::default(),
            last_scene: AtomicU64::new(0),
        }
    }

    pub fn run(mut self) -> Result<(), Failure> {
        let tasks = &self.plan.tasks;
        if let (false, [task]) = (self.plan.is_batch, &tasks[..]) {
            return self.run_alone(task, || self.arguments.open(&task.input));
        }
        self.arguments.flags.load_shared()?;
        let mut shots = tasks.iter().flat_map(|task| self.plan.shots(task));
        if shots.any(|shot| shot.outputs.iter().any(Output::exists)) {
            self.survey()?;
        }
        self.run_side_by_side()
    }

    fn run_side_by_side(&self) -> Result<(), Failure> {
        let (tasks, has_stopped) = (&self.plan.tasks, AtomicBool::new(false));
        let folder = destination::folder(self.arguments.output.as_deref());
        let job = |task: &Task, lane: &mut Lane| {
            let mut log = Log::default();
            if has_stopped.load(Relaxed) {
                return (log, Err(Failure::Stopped), false);
            }
            let shots = self.plan.shots(task);
            let outcome = self.render_input(task, &shots, lane, &mut log);
            self.progress.inc(length(&shots).saturating_sub(log.frames));
            let is_fatal = matches!(&outcome, Err(Failure::Unsaved(it)) if destination::is_hopeless(it, folder));
            has_stopped.fetch_or(is_fatal, Relaxed);
            (log, outcome, is_fatal)
        };
        let (mut failed, mut fatal, mut done) = (Vec::new(), None, 0);
        let estimate = |task: &Task| self.estimate(task.place);
        lanes::run(tasks, self.budget, estimate, job, |task, (log, outcome, is_fatal)| {
            self.print(&log);
            let recorded = self.record(task, &log, &outcome);
            match outcome {
                Ok(()) => done += 1,
                Err(Failure::Stopped) => {}
                Err(failure) if is_fatal => _ = fatal.get_or_insert(failure),
                Err(failure) => {
                    self.progress.suspend(|| failure.report());
                    failed.push(task.input.display().to_string());
                }
            }
            if let Err(failure) = recorded {
                has_stopped.store(true, Relaxed);
                fatal.get_or_insert(failure);
            }
        })?;
        let (count, all, names) = (failed.len(), tasks.len(), failed.join(", "));
        Err(Failure::Failed(match fatal {
            Some(it) => format!("{}; stopped with {done} of {all} inputs done", it.message()),
            None if count > 0 => format!("{count} of {all} inputs failed: {names}"),
            None => return Ok(()),
        }))
    }

    /// Renders the only input, which `open` loads.
    pub fn run_alone(
        &self,
        task: &Task,
        open: impl FnOnce() -> Result<Loaded, Failure>,
    ) -> Result<(), Failure> {
        let mut whole = Log::default();
        let outcome = self.render_frames(task, open, &mut whole);
        let recorded = self.record(task, &whole, &outcome);
        outcome.and(recorded)
    }

    /// Renders frames side by side, and stops at the first that fails.
    fn render_frames(
        &self,
        task: &Task,
        open: impl FnOnce() -> Result<Loaded, Failure>,
        whole: &mut Log,
    ) -> Result<(), Failure> {
        let mut tell = |log: Log| {
            self.print(&log);
            whole.warnings.extend(log.warnings);
            whole.written.extend(log.written);
            whole.kept.extend(log.kept);
        };
        let (shots, mut log) = (self.plan.shots(task), Log::default());
        self.note_kept(task, &mut log)?;
        tell(std::mem::take(&mut log));
        if task.is_done(&shots) {
            return Ok(());
        }
        let loaded = open()?;
        let set = self.prepare(task, &loaded, &mut log);
        tell(log);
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
            tell(log);
            first_failure = first_failure.take().or(outcome.err());
        };
        lanes::run(&shots, budget, |_| bytes, job, finish)?;
        first_failure.map_or(Ok(()), Err)
    }

    /// A file that is about to be replaced may be any input's texture, also in another part, and
    /// only loading tells. Scenes that fit into half the budget are kept, and so loaded only once.
    fn survey(&mut self) -> Result<(), Failure> {
        let inputs = &self.plan.inputs;
        let (places, room): (Vec<_>, _) = ((0..inputs.len()).collect(), self.budget / 2);
        let (mut read, held) = (std::mem::take(&mut self.read), AtomicU64::new(0));
        let job = |&place: &usize, lane: &mut Lane| {
            let loaded = self.open(&inputs[place], lane)?;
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

    /// What finds no room beside other jobs gets a second try without them.
    fn open(&self, input: &Path, lane: &mut Lane) -> Result<Loaded, Failure> {
        let open = |lane: &Lane| lane.install(|| self.arguments.open(input));
        match open(lane) {
            Err(Failure::Unloaded(it))
                if it.kind() == LoadErrorKind::TooLarge && lane.take_all() =>
            {
                open(lane)
            }
            outcome => outcome,
        }
    }

    /// A picture from before its input existed was made of something else.
    fn note_kept(&self, task: &Task, log: &mut Log) -> Result<(), Failure> {
        log.kept = self.plan.kept(task);
        let input = task.input.metadata().ok().filter(|it| it.is_file());
        let arrival = input.and_then(|it| it.modified().ok().max(it.created().ok()));
        let is_older = |path: &Path| {
            path.metadata().and_then(|it| it.modified()).is_ok_and(|at| Some(at) < arrival)
        };
        let warning = log.kept.iter().find(|path| is_older(path)).map(|path| {
            let (input, path) = (task.input.display(), path.display());
            format!("{input}: is newer than {path}, which may show another model; delete that to draw it again")
        });
        log.warnings.extend(self.console.tolerate(warning)?);
        Ok(())
    }

    fn estimate(&self, place: usize) -> u64 {
        memory::to_load(&self.plan.inputs[place]).max(self.last_scene.load(Relaxed))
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
        if let Some(fault) = &task.fault {
            return Err(Failure::about(&task.input, fault));
        }
        self.note_kept(task, log)?;
        if task.is_done(shots) {
            return Ok(());
        }
        let kept = lock(&self.kept).remove(&task.place);
        let loaded = kept.map_or_else(|| self.open(&task.input, lane), Ok)?;
        lane.resize(self.measure(&loaded) + memory::to_draw(&loaded.scene));
        lane.install(|| {
            let (set, mut renderer) = (self.prepare(task, &loaded, log)?, Renderer::new());
            shots.iter().try_for_each(|shot| set.shoot(shot, &mut renderer, log))
        })
    }

    /// Makes every check that can be made before anything of this input is written.
    fn prepare<'s>(
        &'s self,
        task @ Task { input, .. }: &'s Task,
        loaded: &'s Loaded,
        log: &mut Log,
    ) -> Result<Set<'s>, Failure> {
        let Self { arguments, console, progress, plan, .. } = self;
        log.warnings.extend(console.tolerate(&loaded.warnings)?);
        let mut own = InputFiles::default();
        own.add(&loaded.files);
        for output in self.plan.all_shots(task).iter().flat_map(|shot| &shot.outputs) {
            [&own, &self.read].iter().try_for_each(|read| match output {
                Output::Picture(path, _) => read.check_output(path),
                _ => output.path().map_or(Ok(()), |path| read.check_unread(path)),
            })?;
        }
        if arguments.passes.contains(&Pass::Ids) {
            let (count, most) = (loaded.scene.id_names().len(), usize::from(u16::MAX));
            let things = if loaded.scene.ids_by == IdsBy::Part { "parts" } else { "objects" };
            if count > most {
                let fault =
                    format!("has {count} {things}, and the ids pass can tell only {most} apart");
                return Err(Failure::about(input, fault));
            }
        }
        let turntable = arguments.turntable.map(|frames| Turntable::new(loaded, frames, None));
        let turntable = turntable.transpose().map_err(|error| Failure::about(input, error))?;
        let viewpoints =
            plan.views.as_ref().map(|it| it.viewpoints(loaded, arguments.flags.size.is_some()));
        let viewpoints =
            viewpoints.unwrap_or(Ok(Vec::new())).map_err(|it| Failure::about(input, it))?;
        let set = Set { arguments, console, progress, plan, task, loaded, turntable, viewpoints };
        let earlier =
            plan.transforms(task).filter(|path| arguments.skip_existing && path.is_file());
        if let Some(path) = earlier
            && let Some(name) = set.transforms().first_change(&Transforms::read(&path)?)
        {
            let fault =
                format!("has another camera for {name}, so --skip-existing would mix two datasets");
            return Err(Failure::about(&path, fault));
        }
        Ok(set)
    }

    fn print(&self, log: &Log) {
        let written = if self.arguments.json { &[] } else { &log.written[..] };
        if !(log.warnings.is_empty() && written.is_empty()) {
            self.progress.suspend(|| {
                self.console.show(&log.warnings);
                written.iter().for_each(|path| self.console.wrote(path));
            });
        }
    }

    fn record(&self, task: &Task, log: &Log, outcome: &Result<(), Failure>) -> Result<(), Failure> {
        if !self.arguments.json {
            return Ok(());
        }
        self.progress.suspend(|| record::print(&task.input, log, outcome.as_ref().err()))
    }
}

fn length(shots: &[Shot]) -> u64 {
    shots.iter().map(Shot::length).sum()
}
