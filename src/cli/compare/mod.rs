//! `halfway compare`.

mod choice;
mod frames;
mod report;

use std::io;
use std::path::{Path, PathBuf};

use halfway::save::PictureFormat;
use halfway::{Frame, Renderer};

use super::console::{self, Console, Failure};
use super::input::flags::require_known;
use super::motion::Motion;
use super::output::blank;
use super::output::destination::{self, Destination, InputFiles};
use super::output::picture::PictureFlags;
use choice::Choice;
use frames::Frames;
use halfway::compare::{Steady, compare};
use report::Report;

const EXAMPLES: &str = "\
Examples:
  halfway compare scene.toml                  Phong beside Blinn-Phong
  halfway compare scene.toml --shading flat,gouraud,phong:8
  halfway compare scene.toml --shininess 2,8,32 --size 400x300
  halfway compare scene.toml --match --diff --plot
  halfway compare scene.toml --shading blinn-phong,cook-torrance,ward --lobes
  halfway compare scene.toml --circle-light --frames 50 -o sheet.gif";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// A scene file (.toml) or a model, or - for standard input
    input: PathBuf,
    /// The sheet's file (.png, .jpg or .webp), a folder, or - for standard output [default: output/STEM.png, which replaces the picture that render writes there]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    picture: PictureFlags,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    motion: Motion,
    #[command(flatten)]
    choice: Choice,
}

impl Compare {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let input = &self.input;
        let request = self.choice.request()?;
        self.motion.check(self.motion.frames, self.output.as_deref())?;
        let format = self.picture.format(destination::file(self.output.as_deref()))?;
        let file = self.output_file(format)?;
        console.warn(self.choice.scene_flags().warnings())?;
        let loaded = self.motion.open(self.choice.scene_flags(), input)?;
        request.models.iter().try_for_each(|look| require_known(look, &loaded.scene))?;
        console.warn(&loaded.warnings)?;
        let mut read = InputFiles::default();
        read.add(&loaded.files);

        if request.is_lit_differently(&loaded.scene) {
            console.note(
                "pbr is lit by the studio, and the other models by the default lights; \
                 --environment studio lights them alike",
            );
        }

        if let Some(count) = self.motion.frames {
            let Self { motion, json, .. } = self;
            let frames = Frames {
                motion,
                flags: self.choice.scene_flags(),
                input,
                first: &loaded,
                request: &request,
                count,
                format,
                wants_json: *json,
            };
            return frames.save(self.output.as_deref(), self.picture.compression, &read, console);
        }
        file.iter().try_for_each(|path| read.check_output(path))?;

        let mut renderer = Renderer::new();
        let comparison =
            compare(&mut renderer, &loaded.scene, &request, None, &mut Steady::default())
                .map_err(|error| Failure::about(input, error))?;
        let pixels = comparison.panel_pixels();
        console.warn(blank::warning_on_pixels(input, &loaded.scene, renderer.stats(), pixels))?;
        console.warn(comparison.matched.filter(|it| it.is_at_limit).map(|it| {
            let (input, factor) = (input.display(), it.factor);
            format!("{input}: the search ends at the factor {factor}, and the best may lie beyond")
        }))?;

        let Some(path) = file else {
            return format.write(&comparison.sheet, io::stdout()).map_err(Failure::standard_output);
        };
        if self.output.as_deref().is_none_or(destination::names_folder)
            && holds_another_picture(&path, &comparison.sheet)
        {
            // Not one that --strict refuses: scripts rely on the default name.
            console.show(&[format!(
                "the sheet replaces {}, which is also where render writes; give -o to keep both",
                path.display()
            )]);
        }
        format.save(&comparison.sheet, &path)?;
        let report = Report::new(&comparison, &path);
        if self.json {
            return console::print(&serde_json::to_string_pretty(&report)?);
        }
        console::print(&report.table())?;
        console.wrote(&path);
        Ok(())
    }

    /// `None` if the sheet goes to standard output, which then carries nothing else.
    fn output_file(&self, format: PictureFormat) -> Result<Option<PathBuf>, Failure> {
        let output = self.output.as_deref();
        let Some(file) = destination::file(output) else {
            return Ok(Some(destination::in_folder(
                output,
                destination::stem(&self.input),
                format,
            )));
        };
        match Destination::named(file)? {
            Destination::File(path) if !destination::is_standard_output(&path) => Ok(Some(path)),
            _ if self.json => Err(Failure::Usage(
                "the JSON and the sheet cannot share standard output; name a file with -o".into(),
            )),
            _ => Ok(None),
        }
    }
}

/// One of the same size is taken for an earlier run's sheet.
fn holds_another_picture(path: &Path, sheet: &Frame) -> bool {
    path.is_file()
        && image::image_dimensions(path).is_ok_and(|size| size != (sheet.width(), sheet.height()))
}
