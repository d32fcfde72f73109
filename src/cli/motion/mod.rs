//! The flags that make a sequence of frames, the scene of each, and the files that they go to.

pub(super) mod sweep;
pub(super) mod turntable;

use std::path::{Path, PathBuf};

use halfway::glam::{DAffine3, DVec3};
use halfway::load::{Loaded, Override};
use halfway::save::{Animation, AnimationFormat, Compression};
use halfway::scene::{Environment, Light, LightKind, Scene, Shading};

use super::console::Failure;
use super::input::flags::SceneFlags;
use super::output::destination::{self, with_ending};
use sweep::Sweep;
use turntable::Turntable;

const LEAST_DIGITS: usize = 4;

#[derive(clap::Args)]
#[command(next_help_heading = "Animation")]
pub struct Motion {
    /// Run a --set key from one value to another, as materials.m.shininess=1..64; may be repeated
    #[arg(long, value_name = "KEY=FROM..TO", value_parser = Sweep::parse)]
    animate: Vec<Sweep>,
    /// Carry light N once around the scene, or else the environment [default: 0]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "0")]
    circle_light: Option<usize>,
    /// The number of frames: pictures in the -o folder, or an -o that ends in .gif or .apng
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(Turntable::FRAMES))]
    pub frames: Option<u32>,
    /// Frames a second of an animation [default: 25]
    #[arg(long, value_name = "RATE", value_parser = rate)]
    fps: Option<f64>,
}

impl Motion {
    pub fn moves(&self) -> bool {
        !self.animate.is_empty() || self.circle_light.is_some()
    }

    /// Whether it changes what a turntable has to hold still.
    pub fn moves_camera(&self) -> bool {
        self.animate.iter().any(|sweep| sweep.key.starts_with("camera"))
    }

    /// Refuses flags that do not go together, in a run of `count` frames to `output`.
    pub fn check(&self, count: Option<u32>, output: Option<&Path>) -> Result<(), Failure> {
        let is_animation = self.animation(count, output, Compression::Fast).is_some();
        let is_picture = |path: &Path| {
            let extension = path.extension().unwrap_or_default();
            ["png", "jpg", "jpeg", "webp", "mp4", "webm"]
                .iter()
                .any(|it| extension.eq_ignore_ascii_case(it))
        };
        let file = output.filter(|path| !destination::names_folder(path));
        let is_one_file = file.is_some_and(|it| destination::is_stream(it) || is_picture(it));
        let faults = [
            (self.moves() && count.is_none(), "--animate and --circle-light need --frames N"),
            (!self.moves() && self.frames.is_some(), "--frames needs --animate or --circle-light"),
            (
                !is_animation && self.fps.is_some(),
                "--fps needs --turntable or --frames, and -o NAME.gif or NAME.apng",
            ),
            (
                !is_animation && count.is_some() && is_one_file,
                "with --turntable, --frames or --views, -o names a folder, or for an animation ends in .gif or .apng",
            ),
        ];
        let fault = faults.into_iter().find(|(applies, _)| *applies);
        fault.map_or(Ok(()), |(_, fault)| Err(Failure::Usage(fault.to_owned())))
    }

    /// The frames as one file, if `output` asks for that.
    pub fn animation(
        &self,
        count: Option<u32>,
        output: Option<&Path>,
        compression: Compression,
    ) -> Option<Animation> {
        let path = output.filter(|path| !destination::names_folder(path))?;
        let format = match path.extension()?.to_ascii_lowercase().to_str()? {
            "gif" => AnimationFormat::Gif,
            "apng" => AnimationFormat::Apng(compression),
            _ => return None,
        };
        let mut animation = Animation::new(format, count?);
        animation.rate = self.fps.unwrap_or(animation.rate);
        Some(animation)
    }

    /// Loads the first frame, before any light has moved. A fault in the last is told now too.
    pub fn open(&self, flags: &SceneFlags, input: &Path) -> Result<Loaded, Failure> {
        let loaded = flags.open_with(input, &self.settings(0, 2))?;
        if self.moves() {
            self.scene(flags, input, &loaded, (1, 2))?;
        }
        Ok(loaded)
    }

    /// The scene in a frame, counted from 0. `first` is what [`Self::open`] gave.
    pub fn scene(
        &self,
        flags: &SceneFlags,
        input: &Path,
        first: &Loaded,
        (frame, count): (u32, u32),
    ) -> Result<Scene, Failure> {
        let mut scene = match self.animate[..] {
            [] => first.scene.clone(),
            _ => flags.reopen(input, first, &self.settings(frame, count))?.scene,
        };
        if let Some(index) = self.circle_light {
            let shading = flags.look().shading.unwrap_or(scene.shading);
            circle(&mut scene, shading, index, degrees(frame, count))
                .map_err(|it| Failure::about(input, it))?;
        }
        Ok(scene)
    }

    /// What has changed in a frame.
    pub fn label(&self, frame: u32, count: u32) -> String {
        let turn =
            self.circle_light.map(|_| format!("light turned by {:.0}°", degrees(frame, count)));
        self.animate
            .iter()
            .map(|it| it.label(frame, count))
            .chain(turn)
            .collect::<Vec<_>>()
            .join(";  ")
    }

    fn settings(&self, frame: u32, count: u32) -> Vec<Override> {
        self.animate.iter().map(|sweep| sweep.at(frame, count)).collect()
    }
}

/// `NAME-0001.png` for `NAME.png` and frame 0.
pub fn numbered(path: &Path, frame: u32, count: u32) -> PathBuf {
    let digits = count.to_string().len().max(LEAST_DIGITS);
    let extension = path.extension().unwrap_or_default().display();
    with_ending(path, &format!("-{:0digits$}.{extension}", frame + 1))
}

/// The last frame stops a step short, so that the animation loops.
fn degrees(frame: u32, count: u32) -> f64 {
    360.0 * f64::from(frame) / f64::from(count)
}

/// Turns a light about the camera's up axis, through its target.
fn circle(scene: &mut Scene, shading: Shading, index: usize, degrees: f64) -> Result<(), String> {
    let view = scene.view().map_err(|invalid| invalid.to_string())?;
    if scene.lights.is_none() && scene.environment.is_none() {
        // What stands in for the scene's own light becomes its own.
        let (rig, mut lights) = (scene.rig, Light::default_rig(&view));
        if shading == Shading::Pbr {
            scene.environment.insert(Environment::studio()).intensity = rig.intensity;
        } else {
            lights.iter_mut().for_each(|light| light.intensity *= rig.intensity);
            lights[0].shadows = (scene.shadows || scene.ground).then_some(rig.shadows);
            scene.lights = Some(lights.into());
            // The framing left room for the default lights' shadow.
            (scene.camera.position, scene.camera.target) = (Some(view.position), Some(view.target));
        }
    }
    let lights = scene.lights.as_deref_mut().unwrap_or_default();
    if let (Some(environment), [], 0) = (&mut scene.environment, &*lights, index) {
        environment.rotate += degrees;
        return Ok(());
    }
    let missing =
        format!("has no light {index} for --circle-light: it has {}, counted from 0", lights.len());
    let turn = DAffine3::from_axis_angle(scene.camera.up.normalize(), degrees.to_radians());
    let carry =
        |point: &mut DVec3| *point = view.target + turn.transform_vector3(*point - view.target);
    match &mut lights.get_mut(index).ok_or(missing)?.kind {
        LightKind::Point { position } => carry(position),
        LightKind::Directional { direction } => *direction = turn.transform_vector3(*direction),
        LightKind::Spot { position, direction, .. } => {
            carry(position);
            *direction = turn.transform_vector3(*direction);
        }
        _ => return Err(format!("light {index} is of a kind that cannot circle")),
    }
    Ok(())
}

fn rate(text: &str) -> Result<f64, String> {
    let (least, most) = Animation::RATES.into_inner();
    let rate = text.parse().ok().filter(|rate| Animation::RATES.contains(rate));
    rate.ok_or_else(|| format!("give {least} to {most} frames a second"))
}
