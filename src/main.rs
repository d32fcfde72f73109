//! The `halfway` command.

mod cli;
mod lettering;

fn main() -> std::process::ExitCode {
    cli::run()
}
