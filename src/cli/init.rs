//! `halfway init`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::console::{self, Console, Failure};
use super::output::{destination, new_file};

const STARTER: &str = include_str!("starter.toml");
const DEFAULT_NAME: &str = "scene.toml";

const EXAMPLES: &str = "\
Examples:
  halfway init                                writes scene.toml
  halfway init lesson/first.toml
  halfway render scene.toml --watch           then edit it and look at output/scene.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Init {
    /// A file that does not exist yet, a folder for scene.toml, or - for standard output
    #[arg(default_value = DEFAULT_NAME)]
    file: PathBuf,
}

impl Init {
    pub fn run(self, console: &Console) -> Result<(), Failure> {
        let mut path = self.file;
        if path.as_os_str() == "-" {
            return console::write(STARTER.as_bytes());
        }
        if destination::names_folder(&path) {
            path.push(DEFAULT_NAME);
        }
        if path.symlink_metadata().is_ok() {
            return Err(Failure::about(&path, "exists already; give the new scene another name"));
        }
        if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("toml")) {
            return Err(Failure::Usage("end the name of a scene file in .toml".to_owned()));
        }
        let folder = Path::new(".").join(path.parent().unwrap_or(&path));
        new_file::write(&folder, [path.clone()], |file| file.write_all(STARTER.as_bytes()))
            .map_err(|cause| {
                Failure::Failed(format!("cannot write {}: {cause}", path.display()))
            })?;
        console.wrote(&path);
        Ok(())
    }
}
