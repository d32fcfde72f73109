//! `halfway render`.
//!
//! `plan` lists the files under their `names`, `batch` works through them on `lanes`, and `shoot`
//! draws and saves. A dataset's `views` are read from and listed in `transforms`.

mod batch;
mod folder;
mod lanes;
mod memory;
mod names;
mod plan;
mod progress;
mod record;
mod shoot;
mod transforms;
mod views;

use std::path::{Path, PathBuf};

use halfway::load::Loaded;

use super::console::{Console, Failure};
use super::input::flags::SceneFlags;
use super::input::watch::Watch;
use super::motion::Motion;
use super::motion::turntable::Turntable;
use super::output::picture::PictureFlags;
use batch::Batch;
use plan::{Part, Pass, Plan};
use views::ViewFlags;

const EXAMPLES: &str = "\
Examples:
  halfway render scene.toml --watch           again whenever it is saved
  halfway render scene.toml --set camera.fov=30 --set lights.0.intensity=2
  halfway render scene.toml --passes depth,normals,ids
  halfway render model.glb --studio           a product shot
  halfway render model.glb --environment sky.hdr --occlusion --exposure 1.5
  halfway render model.glb --ground --turntable 60 --size 480x360 -o model.gif
  halfway render scene.toml --animate lights.0.intensity=0..2 --frames 50 -o dawn.gif
  halfway render models -o pictures --skip-existing --format jpg --json
  halfway render a.stl b.stl -o pictures/     the / makes it a folder, even for one input";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Render {
    /// Scene files (.toml), models, folders of them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A .png, .jpg or .webp file, a folder, or - for standard output [default: output/STEM.png]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    picture: PictureFlags,
    /// Name a picture after its input's whole name: model.stl.png
    #[arg(long)]
    keep_extension: bool,
    /// Print a line of JSON for each input, in place of the names of the files
    #[arg(long)]
    json: bool,
    /// Also write NAME.depth.exr, NAME.normals.png or NAME.ids.png beside each NAME.png
    #[arg(long, value_name = "PASS,...", value_delimiter = ',', ignore_case = true)]
    passes: Vec<Pass>,
    /// Circle the scene in N frames: pictures in the -o folder, or an -o that ends in .gif or .apng
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(Turntable::FRAMES))]
    #[arg(conflicts_with = "frames")]
    turntable: Option<u32>,
    /// Render only share K of N, counted from 1, of the inputs or of one input's frames
    #[arg(long, value_name = "K/N", value_parser = Part::parse)]
    part: Option<Part>,
    /// Leave alone the files that exist, to resume a run
    #[arg(long)]
    skip_existing: bool,
    /// Render again whenever the input or a file that it uses changes
    #[arg(long, conflicts_with_all = ["skip_existing", "part"])]
    watch: bool,
    /// Work on several inputs or frames at once only while they are expected to fit into this
    #[arg(long, value_name = "MB", default_value_t = 2000)]
    memory: u32,
    #[command(flatten)]
    views: ViewFlags,
    #[command(flatten)]
    motion: Motion,
    #[command(flatten)]
    flags: SceneFlags,
}

impl Render {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let plan = Plan::new(self, console)?;
        console.warn(self.flags.warnings())?;
        if !self.watch {
            return Batch::new(self, &plan, console).run();
        }
        let [task] = &plan.tasks[..] else {
            return Err(Failure::Usage("--watch takes one input".to_owned()));
        };
        let mut watch =
            Watch::new(&task.input, || self.open(&task.input)).and(self.flags.light.file());
        let mut outcome = watch.load();
        loop {
            if let Err(failure) = Batch::new(self, &plan, console).run_alone(task, || outcome) {
                failure.report();
            }
            outcome = watch.reload();
        }
    }

    fn open(&self, input: &Path) -> Result<Loaded, Failure> {
        self.motion.open(&self.flags, input)
    }
}
