//! `halfway render`.

use std::io;
use std::path::{Path, PathBuf};

use halfway::{Frame, Renderer, save};

use super::blank;
use super::console::{Console, Failure};
use super::destination::{self, Destination, InputFiles};
use super::flags::SceneFlags;

#[derive(clap::Args)]
pub struct Render {
    /// Scene files (.toml) or models
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A PNG file, a folder, or - for standard output [default: output/STEM.png]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// How hard to work at making the PNG small
    #[arg(long, value_name = "EFFORT", default_value = "fast")]
    compression: Compression,
    #[command(flatten)]
    flags: SceneFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Compression {
    Fast,
    Best,
}

/// What lasts from one input to the next.
struct Batch {
    renderer: Renderer,
    frame: Frame,
    read: InputFiles,
}

impl Render {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let destinations = destination::plan(&self.inputs, self.output.as_deref())?;
        let read = self.files_needed_later(&destinations);
        let mut batch = Batch { renderer: Renderer::new(), frame: Frame::default(), read };
        let mut failed = Vec::new();
        for (input, destination) in self.inputs.iter().zip(&destinations) {
            match self.render(input, destination, &mut batch, console) {
                Ok(()) => {}
                Err(failure) if self.inputs.len() == 1 => return Err(failure),
                Err(failure) => {
                    failure.report();
                    failed.push(input.display().to_string());
                }
            }
        }
        if failed.is_empty() {
            return Ok(());
        }
        let (count, all, names) = (failed.len(), self.inputs.len(), failed.join(", "));
        Err(Failure::Failed(format!("{count} of {all} inputs failed: {names}")))
    }

    /// One input's picture may have the name of a later input's texture, and only loading that
    /// input tells. So the inputs that follow a picture which replaces a file are loaded twice.
    fn files_needed_later(&self, destinations: &[Destination]) -> InputFiles {
        let replaces = |destination: &Destination| match destination {
            Destination::File(path) => destination::real_path(path).is_file(),
            Destination::StandardOutput => false,
        };
        let mut files = InputFiles::default();
        files.add(&self.inputs);
        if let Some(first) = destinations.iter().position(replaces) {
            let later = self.inputs[first + 1..].iter();
            later.flat_map(|input| self.flags.open(input)).for_each(|it| files.add(&it.files));
        }
        files
    }

    fn render(
        &self,
        input: &Path,
        destination: &Destination,
        Batch { renderer, frame, read }: &mut Batch,
        console: &Console,
    ) -> Result<(), Failure> {
        let loaded = self.flags.open(input)?;
        read.add(&loaded.files);
        console.warn(&loaded.warnings)?;
        if let Destination::File(path) = destination {
            read.check_output(path)?;
        }
        renderer
            .render_into(&loaded.scene, &self.flags.look(), frame)
            .map_err(|error| Failure::about(input, error))?;
        let pixels = frame.pixels().as_chunks().0.iter().copied();
        console.warn(blank::warning_on_pixels(input, &loaded.scene, renderer.stats(), pixels))?;

        let compression = match self.compression {
            Compression::Fast => save::Compression::Fast,
            Compression::Best => save::Compression::Best,
        };
        match destination {
            Destination::StandardOutput => save::write_png(frame, io::stdout(), compression)
                .map_err(Failure::standard_output)?,
            Destination::File(path) => {
                save::png(frame, path, compression)?;
                console.wrote(path);
            }
        }
        Ok(())
    }
}
