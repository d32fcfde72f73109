//! `halfway bench`.

use std::time::{Duration, Instant};

use halfway::{Frame, Renderer, Stats};
use serde::Serialize;

use super::console::{Console, Failure};
use super::input::report::Subject;
use super::output::blank;

const STAGES: [&str; 5] = ["prepare", "bin", "raster", "shade", "resolve"];

fn stage_times(stats: &Stats) -> [Duration; STAGES.len()] {
    [stats.prepare, stats.bin, stats.raster, stats.shade, stats.resolve]
}

const EXAMPLES: &str = "\
Examples:
  halfway bench scene.toml
  halfway bench model.obj --size 1920x1080 --threads 1 --frames 50 --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    /// Frames to time, after one that warms up
    #[arg(long, value_name = "N", default_value_t = 20)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    #[command(flatten)]
    subject: Subject,
}

#[derive(Serialize)]
struct Report {
    frame_ms: f64,
    fastest_ms: f64,
    slowest_ms: f64,
    frames: u32,
    threads: usize,
    simd: String,
    width: u32,
    height: u32,
    samples: u32,
    #[serde(serialize_with = "by_stage")]
    stage_ms: [f64; STAGES.len()],
    triangles: u64,
    triangles_culled: u64,
    triangles_drawn: u64,
    fragments_shaded: u64,
}

impl Bench {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let loaded = self.subject.open(console)?;
        let input = &self.subject.input;
        let (scene, look) = (&loaded.scene, self.subject.flags.look());
        let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
        let mut time_frame = |renderer: &mut Renderer| {
            let start = Instant::now();
            let drawn = renderer.render_into(scene, &look, &mut frame);
            drawn.map(|()| start.elapsed()).map_err(|error| Failure::about(input, error))
        };
        time_frame(&mut renderer)?;
        console.warn(blank::warning(input, scene, renderer.stats()))?;

        let (mut frames, mut stages) = (Vec::new(), Vec::new());
        for _ in 0..self.frames {
            frames.push(time_frame(&mut renderer)?);
            stages.push(stage_times(renderer.stats()));
        }
        let stats = renderer.stats();
        let report = Report {
            fastest_ms: frames.iter().copied().min().map_or(0.0, milliseconds),
            slowest_ms: frames.iter().copied().max().map_or(0.0, milliseconds),
            frame_ms: median_ms(frames),
            frames: self.frames,
            threads: rayon::current_num_threads(),
            simd: renderer.simd().to_string(),
            width: scene.image.width,
            height: scene.image.height,
            samples: scene.image.samples,
            stage_ms: std::array::from_fn(|i| median_ms(stages.iter().map(|s| s[i]).collect())),
            triangles: stats.triangles,
            triangles_culled: stats.triangles_culled(),
            triangles_drawn: stats.triangles_drawn,
            fragments_shaded: stats.fragments_shaded,
        };
        self.subject.print(&report, Report::text)
    }
}

impl Report {
    fn text(&self) -> String {
        let Self { frame_ms, fastest_ms, slowest_ms, frames, width, height, .. } = self;
        let Self { triangles, triangles_culled, triangles_drawn, .. } = self;
        let mut lines = vec![
            format!(
                "frame      {frame_ms:.2} ms (median of {frames}; {fastest_ms:.2} to {slowest_ms:.2})"
            ),
            format!("picture    {width}x{height}, samples: {}", self.samples),
            format!("threads    {}, {}", self.threads, self.simd),
            format!("triangles  {triangles}: {triangles_culled} culled, {triangles_drawn} drawn"),
            format!("fragments  {} shaded", self.fragments_shaded),
            "stages, in processor time summed over the threads".to_owned(),
        ];
        let stages = STAGES.iter().zip(self.stage_ms);
        lines.extend(stages.map(|(stage, ms)| format!("  {stage:9}{ms:8.2} ms")));
        lines.join("\n")
    }
}

fn by_stage<S: serde::Serializer>(times: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(STAGES.iter().zip(times))
}

fn median_ms(mut times: Vec<Duration>) -> f64 {
    times.sort();
    milliseconds((times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2)
}

fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}
