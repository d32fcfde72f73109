//! `halfway shader`.

use clap::builder::PossibleValuesParser;
use halfway::scene::Formula;

use super::console::{self, Failure};

const EXAMPLES: &str = "\
Examples:
  halfway shader                              lists them
  halfway shader ward >> scene.toml           then edit it, and render with --shading ward";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Shader {
    /// A built-in formula
    #[arg(value_parser = PossibleValuesParser::new(Formula::CLASSICS.iter().map(|it| it.0)))]
    name: Option<String>,
}

impl Shader {
    pub fn run(&self) -> Result<(), Failure> {
        match Formula::CLASSICS.iter().find(|(name, _)| self.name.as_deref() == Some(name)) {
            // After a line break, since it is often appended to a file that may lack its last.
            Some((_, table)) => console::write(format!("\n{table}").as_bytes()),
            None => Formula::CLASSICS.iter().try_for_each(|(name, _)| console::print(name)),
        }
    }
}
