//! `halfway compare`.

mod choice;
mod report;

use std::io;
use std::path::{Path, PathBuf};

use halfway::{Renderer, save};

use super::blank;
use super::console::{self, Console, Failure};
use super::destination::{self, Destination, InputFiles};
use super::flags::PngFlags;
use crate::compare::compare;
use choice::Choice;
use report::Report;

const EXAMPLES: &str = "\
Examples:
  halfway compare scene.toml                  Phong beside Blinn-Phong
  halfway compare scene.toml --shading flat,gouraud,phong:8
  halfway compare scene.toml --shininess 2,8,32 --size 400x300
  halfway compare scene.toml --match --diff --plot";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// A scene file (.toml) or a model
    input: PathBuf,
    /// The sheet's PNG file, a folder, or - for standard output [default: output/STEM.png]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    png: PngFlags,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    choice: Choice,
}

impl Compare {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let input = &self.input;
        let request = self.choice.request()?;
        let file = self.output_file()?;
        let loaded = self.choice.scene_flags().open(input)?;
        console.warn(&loaded.warnings)?;
        let mut read = InputFiles::default();
        read.add(&loaded.files);
        file.iter().try_for_each(|path| read.check_output(path))?;

        if request.is_lit_differently(&loaded.scene) {
            console.note(
                "pbr is lit by the studio, and the other models by the default lights; \
                 --environment studio lights them alike",
            );
        }

        let mut renderer = Renderer::new();
        let comparison = compare(&mut renderer, &loaded.scene, &request)
            .map_err(|error| Failure::about(input, error))?;
        let pixels = comparison.panel_pixels();
        console.warn(blank::warning_on_pixels(input, &loaded.scene, renderer.stats(), pixels))?;
        console.warn(comparison.matched.filter(|it| it.is_at_limit).map(|it| {
            let (input, factor) = (input.display(), it.factor);
            format!("{input}: the search ends at the factor {factor}, and the best may lie beyond")
        }))?;

        let Some(path) = file else {
            return save::write_png(&comparison.sheet, io::stdout(), self.png.compression)
                .map_err(Failure::standard_output);
        };
        save::png(&comparison.sheet, &path, self.png.compression)?;
        let report = Report::new(&comparison, &path);
        if self.json {
            return console::print(&serde_json::to_string_pretty(&report)?);
        }
        console::print(&report.table())?;
        console.wrote(&path);
        Ok(())
    }

    /// `None` if the sheet goes to standard output, which then carries nothing else.
    fn output_file(&self) -> Result<Option<PathBuf>, Failure> {
        match destination::plan(std::slice::from_ref(&self.input), self.output.as_deref())?.pop() {
            Some(Destination::File(path)) if !is_standard_output(&path) => Ok(Some(path)),
            _ if self.json => Err(Failure::Usage(
                "the JSON and the sheet cannot share standard output; name a file with -o".into(),
            )),
            _ => Ok(None),
        }
    }
}

fn is_standard_output(path: &Path) -> bool {
    ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}
