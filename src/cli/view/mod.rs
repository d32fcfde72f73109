//! `halfway view`.
//!
//! Only `window` talks to the display. It hands input to `controls`, which steer the `viewer`.

mod controls;
mod overlay;
mod screen;
mod shading;
mod snapshot;
mod stage;
#[cfg(test)]
mod tests;
mod viewer;
mod window;

use std::path::PathBuf;
use std::thread;

use super::console::{Console, Failure};
use super::input::flags::SceneFlags;
use super::input::watch::Watch;
use viewer::Viewer;

const EXAMPLES: &str = "\
Examples:
  halfway view scene.toml                     follows the file as it is edited; H lists the keys
  halfway view model.glb --ground --shading phong";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct View {
    /// A scene file (.toml) or a model, or - for standard input
    input: PathBuf,
    /// Where the S key saves pictures
    #[arg(long, short, value_name = "FOLDER", default_value = "output")]
    output: PathBuf,
    #[command(flatten)]
    flags: SceneFlags,
}

impl View {
    pub fn run(self, console: &Console) -> Result<(), Failure> {
        let Self { input, output, flags } = self;
        if output.as_os_str() == "-" {
            return Err(Failure::Usage("-o names a folder here, not standard output".to_owned()));
        }
        console.warn(flags.warnings())?;
        let (look, path) = (flags.look(), input.clone());
        let mut watch = Watch::new(&input, move || flags.open(&path));
        let viewer = Viewer::new(input, output, watch.load()?, look, console)?;
        let events = window::connect()?;

        // Loading has threads of its own: the global pool counts on this one, which the window holds.
        let loaders = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        let (loaders, window) = (loaders.build()?, events.create_proxy());
        thread::Builder::new().spawn(move || {
            while window.send_event(loaders.install(|| watch.reload())).is_ok() {}
        })?;
        window::show(events, viewer)
    }
}
