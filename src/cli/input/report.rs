//! What the commands that report on one input have in common.

use std::path::PathBuf;

use halfway::load::Loaded;
use serde::Serialize;

use super::flags::SceneFlags;
use crate::cli::console::{self, Console, Failure};

#[derive(clap::Args)]
pub struct Subject {
    /// A scene file (.toml) or a model, or - for standard input
    pub input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub flags: SceneFlags,
}

impl Subject {
    pub fn open(&self, console: &Console) -> Result<Loaded, Failure> {
        console.warn(self.flags.warnings())?;
        let loaded = self.flags.open(&self.input)?;
        console.warn(&loaded.warnings)?;
        Ok(loaded)
    }

    /// Prints `report` as JSON if that was asked for, and else as `text` words it.
    pub fn print<R: Serialize>(&self, report: &R, text: fn(&R) -> String) -> Result<(), Failure> {
        let text = if self.json { serde_json::to_string_pretty(report)? } else { text(report) };
        console::print(&text)
    }
}
