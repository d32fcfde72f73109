//! The `halfway` command.

mod cli;
mod compare;
mod lettering;

fn main() -> std::process::ExitCode {
    cli::run()
}
