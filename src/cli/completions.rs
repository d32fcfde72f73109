//! `halfway completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Arguments;
use super::console::{self, Failure};

const EXAMPLES: &str = "\
Examples:
  halfway completions bash > ~/.local/share/bash-completion/completions/halfway
  halfway completions fish > ~/.config/fish/completions/halfway.fish
  halfway completions zsh > ~/.zfunc/_halfway";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell that will read the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(&self) -> Result<(), Failure> {
        // Not straight to standard output, where the generator would panic on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "halfway", &mut script);
        console::write(&script)
    }
}
