//! All that the window shows, and how actions and reloads change it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use halfway::glam::UVec2;
use halfway::load::Loaded;
use halfway::scene::Scene;
use halfway::{Frame, Look, Renderer};

use super::controls::Action;
use super::overlay::{Overlay, Tone};
use super::shading::{self, Choice};
use super::snapshot;
use super::stage::Stage;
use crate::cli::console::{Console, Failure};
use crate::cli::output::blank;

pub struct Viewer<'a> {
    pub input: PathBuf,
    output: PathBuf,
    console: &'a Console,
    pub stage: Stage,
    /// The scene's own size, until there is a window.
    pub size: UVec2,
    choice: Choice,
    first_look: Look,
    shows_help: bool,

    renderer: Renderer,
    frames: Vec<Frame>,
    /// `None` while the frames are out of date.
    frame_time: Option<Duration>,

    files: Vec<PathBuf>,
    /// The warnings of the last load, or why it failed.
    load_notes: Vec<(Tone, String)>,
    /// What came of the last action.
    reply: Option<(Tone, String)>,
}

impl<'a> Viewer<'a> {
    pub fn new(
        input: PathBuf,
        output: PathBuf,
        loaded: Loaded,
        look: Look,
        console: &'a Console,
    ) -> Result<Self, Failure> {
        console.warn(&loaded.warnings)?;
        Ok(Self {
            input,
            output,
            console,
            size: UVec2::new(loaded.scene.image.width, loaded.scene.image.height),
            load_notes: warnings_of(&loaded),
            files: loaded.files,
            stage: Stage::new(loaded.scene),
            choice: Choice { look, is_split: false },
            first_look: look,
            shows_help: false,
            renderer: Renderer::new(),
            frames: Vec::new(),
            frame_time: None,
            reply: None,
        })
    }

    /// Shows the new scene, or keeps the old one and shows why.
    pub fn reload(&mut self, outcome: Result<Loaded, Failure>) {
        self.reply = None;
        match outcome.and_then(|loaded| self.console.warn(&loaded.warnings).map(|()| loaded)) {
            Ok(loaded) => {
                self.load_notes = warnings_of(&loaded);
                self.files = loaded.files;
                self.stage.replace(loaded.scene);
                self.resize(self.size);
            }
            Err(failure) => self.load_notes = vec![report(failure)],
        }
    }

    pub fn resize(&mut self, size: UVec2) {
        let image = &mut self.stage.scene.image;
        (image.width, image.height) = size.into();
        (self.size, self.frame_time) = (size, None);
    }

    pub fn act(&mut self, action: Action) {
        let Self { choice, stage, .. } = self;
        let height = f64::from(self.size.y);
        self.reply = None;
        match action {
            Action::SwitchModel => choice.look.shading = Some(choice.rival(&stage.scene)),
            Action::PickModel(model) => choice.look.shading = model,
            Action::ScaleShininess(factor) => choice.scale_shininess(factor, &stage.scene),
            Action::ToggleSplit => choice.is_split ^= true,
            Action::Orbit(drag) => stage.orbit(drag / height),
            Action::Zoom(notches) => stage.zoom(notches),
            Action::MoveLight(_) if !has_lights(&choice.look, &stage.scene) => {
                self.reply = Some((Tone::Plain, "the scene has no light to move".to_owned()));
            }
            Action::MoveLight(drag) => stage.move_light(drag / height),
            Action::Reset => {
                stage.reset();
                choice.look.shininess = self.first_look.shininess;
                choice.look.shininess_factor = self.first_look.shininess_factor;
            }
            Action::Save => self.reply = Some(self.save().unwrap_or_else(report)),
            Action::ToggleHelp => self.shows_help ^= true,
            Action::Quit => {}
        }
        if !matches!(action, Action::Save | Action::ToggleHelp) {
            self.frame_time = None;
        }
    }

    /// One frame, or the two that a split view shows half of. They are drawn only if out of date.
    pub fn frames(&mut self) -> Result<&[Frame], Failure> {
        if self.frame_time.is_none() {
            let (scene, start) = (&self.stage.scene, Instant::now());
            self.renderer
                .render_looks(scene, &self.choice.looks(scene), &mut self.frames)
                .map_err(|error| Failure::about(&self.input, error))?;
            self.frame_time = Some(start.elapsed());
        }
        Ok(&self.frames)
    }

    /// The text that goes with the last [`Self::frames`].
    pub fn overlay(&self) -> Overlay {
        let scene = &self.stage.scene;
        let looks = self.choice.looks(scene);
        let blank = blank::warning(&self.input, scene, self.renderer.stats());
        let notes = self.reply.iter().chain(&self.load_notes).cloned();
        Overlay {
            labels: looks.iter().map(|look| shading::describe(look, scene)).collect(),
            frame_time: self.frame_time.unwrap_or_default(),
            shows_help: self.shows_help,
            notes: notes.chain(blank.map(|text| (Tone::Warning, text))).collect(),
        }
    }

    fn save(&mut self) -> Result<(Tone, String), Failure> {
        self.frames()?;
        let path = snapshot::save(&self.frames, &self.output, &self.input, &self.files)?;
        self.console.wrote(&path);
        Ok((Tone::Plain, format!("saved {}", path.display())))
    }
}

/// The scene's own, or the default rig.
fn has_lights(look: &Look, scene: &Scene) -> bool {
    match &scene.lights {
        Some(lights) => !lights.is_empty(),
        None => scene.environment.is_none() && !shading::gets_studio(look, scene),
    }
}

fn warnings_of(loaded: &Loaded) -> Vec<(Tone, String)> {
    loaded.warnings.iter().map(|warning| (Tone::Warning, format!("warning: {warning}"))).collect()
}

/// Prints the failure, and gives it as a note for the screen.
fn report(failure: Failure) -> (Tone, String) {
    failure.report();
    (Tone::Error, format!("error: {}", failure.message()))
}
