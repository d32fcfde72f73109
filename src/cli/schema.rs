//! `halfway schema`.

use super::console::{self, Failure};

const EXAMPLES: &str = "\
Examples:
  halfway schema > halfway.schema.json        then start a scene file with this line:
                                              #:schema ./halfway.schema.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Schema {}

impl Schema {
    pub fn run(&self) -> Result<(), Failure> {
        console::print(&halfway::load::scene_schema())
    }
}
