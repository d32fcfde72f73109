//! The names in a model that had to be searched for.

use std::path::PathBuf;

use super::Files;
use super::locate;
use crate::load::LoadOptions;

/// The names of textures and other files that a load did not find where they were said to be.
#[derive(Clone, Debug, Default)]
pub struct Searches {
    names: Vec<(PathBuf, String)>,
    options: LoadOptions,
}

impl Searches {
    pub(in crate::load) fn new(files: &Files, options: &LoadOptions) -> Self {
        let names = files.searched().iter().cloned().collect();
        Self { names, options: LoadOptions { listings: None, ..options.clone() } }
    }

    /// Searches again, and gives the files that the names lead to now.
    pub fn files(&self) -> Vec<PathBuf> {
        let files = Files::new(&self.options);
        self.names.iter().filter_map(|(file, name)| locate::search(&files, file, name)).collect()
    }
}
