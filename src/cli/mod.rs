//! Arguments, messages and exit statuses. Each command has a file of its own.

mod bench;
mod compare;
mod completions;
mod console;
mod help;
mod info;
mod init;
mod input;
mod motion;
mod output;
mod render;
mod schema;
mod shader;
#[cfg(feature = "window")]
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use halfway::SimdLevel;

use console::Failure;

const EXAMPLES: &str = "\
Examples:
  halfway init                                writes a scene.toml to start from
  halfway render scene.toml                   writes output/scene.png
  halfway render model.obj --size 800x600 --background transparent -o model.png
  halfway render model.glb --studio           a product shot
  halfway render model.glb --ground --turntable 60 -o model.gif
  halfway render models -o pictures           every model and scene below a folder
  halfway compare scene.toml --diff           Phong beside Blinn-Phong
  halfway view scene.toml                     a window; H lists the keys
  halfway info model.obj --json";

/// Renders scenes and models to pictures on the CPU.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Threads to work with [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Runs")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    console: console::Console,
}

#[derive(Subcommand)]
enum Command {
    /// Render scene files, models or folders of them to PNG, JPEG or WebP
    Render(render::Render),
    /// Put shading models side by side in one picture, and measure how they differ
    Compare(compare::Compare),
    /// Show a scene or model in a window, and change its shading live
    #[cfg(feature = "window")]
    View(view::View),
    /// List the triangles, bounds, materials and textures of a scene or model
    Info(info::Info),
    /// Time the drawing of a frame, without loading and saving
    Bench(bench::Bench),
    /// Write a commented scene file to start from
    Init(init::Init),
    /// Print a built-in shading formula, to read or to start from
    Shader(shader::Shader),
    /// Print the JSON Schema of scene files, for completion in an editor
    Schema(schema::Schema),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Completions),
}

/// Does what the process's arguments ask.
pub fn run() -> ExitCode {
    let is_brief = std::env::args_os().any(|argument| argument == "-h");
    let matches = help::arranged(Arguments::command(), is_brief).get_matches();
    let Arguments { command, threads, console } =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    output::interrupt::clean_up_on_signals();
    let ready = console.warn(simd_warning()).and_then(|()| start_threads(threads));
    let outcome = ready.and_then(|()| match command {
        Command::Render(render) => render.run(&console),
        Command::Compare(compare) => compare.run(&console),
        #[cfg(feature = "window")]
        Command::View(view) => view.run(&console),
        Command::Info(info) => info.run(&console),
        Command::Bench(bench) => bench.run(&console),
        Command::Init(init) => init.run(&console),
        Command::Shader(shader) => shader.run(),
        Command::Schema(schema) => schema.run(),
        Command::Completions(completions) => completions.run(),
    });
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

/// The library passes over a level that it cannot use, but whoever asked for one is counting on it.
fn simd_warning() -> Option<String> {
    let wanted = std::env::var("HALFWAY_SIMD").ok().filter(|name| !name.is_empty())?;
    let names: Vec<_> = SimdLevel::available().map(|level| level.to_string()).collect();
    let is_available = names.iter().any(|name| name.eq_ignore_ascii_case(&wanted));
    (!is_available).then(|| {
        format!("HALFWAY_SIMD={wanted} is ignored: this processor has {}", names.join(", "))
    })
}

fn start_threads(threads: Option<u16>) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    pool.use_current_thread().build_global().map_err(|error| {
        Failure::Failed(format!("cannot start the threads: {error}; ask for fewer with --threads"))
    })
}
