//! Loads an input again whenever one of its files changes.
//!
//! The files are polled by name. Unlike the system's notifications, that follows a name through a
//! rename, a new symbolic link or a folder that does not exist yet, and works on network mounts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, SystemTime};

use halfway::load::{Loaded, Searches};

use crate::cli::console::Failure;

/// The time between polls, and so how long files must be left alone before they are read.
const LEAST_PAUSE: Duration = Duration::from_millis(100);
/// A scene of very many files is polled less often.
const PAUSE_PER_FILE: Duration = Duration::from_millis(1);

/// An input, and the state that its files were in when it was last loaded.
pub struct Watch<Open> {
    open: Open,
    as_loaded: Stamps,
    as_polled: Stamps,
    searches: Searches,
}

/// `None` stands for a file that is missing.
type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

impl<Open: FnMut() -> Result<Loaded, Failure>> Watch<Open> {
    /// `open` loads `input`.
    pub fn new(input: &Path, open: Open) -> Self {
        let as_loaded = Stamps::from([(input.to_owned(), None)]);
        Self { open, as_loaded, as_polled: Stamps::new(), searches: Searches::default() }
    }

    /// Watches `file` from the start, even if the first load fails before it comes to it.
    pub fn and(mut self, file: Option<&Path>) -> Self {
        self.as_loaded.extend(file.map(|file| (file.to_owned(), None)));
        self
    }

    /// Loads now. From here on its files are watched, and if it fails, the earlier ones too.
    pub fn load(&mut self) -> Result<Loaded, Failure> {
        // Stamped first, so that an edit made during a long load is not taken as read.
        self.as_loaded = self.stamp_files();
        let start = SystemTime::now();
        let outcome = (self.open)();
        let files = match &outcome {
            Ok(loaded) => {
                self.searches = loaded.searches.clone();
                loaded.files.clone()
            }
            Err(failure) => self.as_loaded.keys().chain(failure.files()).cloned().collect(),
        };
        self.follow(&files, start);
        self.as_polled.clone_from(&self.as_loaded);
        outcome
    }

    /// Sleeps until there is a change, and loads again.
    pub fn reload(&mut self) -> Result<Loaded, Failure> {
        loop {
            thread::sleep(LEAST_PAUSE.max(PAUSE_PER_FILE * self.as_loaded.len() as u32));
            if let Some(outcome) = self.poll() {
                return outcome;
            }
        }
    }

    /// Loads again if the files have changed and have been left alone since the last poll.
    fn poll(&mut self) -> Option<Result<Loaded, Failure>> {
        let stamps = self.stamp_files();
        if stamps != self.as_polled {
            self.as_polled = stamps;
            return None;
        }
        (stamps != self.as_loaded).then(|| self.load())
    }

    fn stamp_files(&self) -> Stamps {
        let stamps = self.as_loaded.keys().cloned().chain(self.searches.files());
        stamps.map(|path| (path.clone(), Stamp::of(&path))).collect()
    }

    /// A file that is new to the scene has no earlier stamp: its date tells if it was read whole.
    fn follow(&mut self, files: &[PathBuf], start: SystemTime) {
        let loading = start..SystemTime::now();
        let was_at_rest = |stamp: &Stamp| stamp.modified.is_none_or(|at| !loading.contains(&at));
        let found = self
            .searches
            .files()
            .into_iter()
            .filter(|path| self.as_loaded.contains_key(path))
            .collect::<Vec<_>>();
        let stamps = files.iter().chain(&found).map(|path| {
            let earlier = self.as_loaded.get(path).copied();
            (path.clone(), earlier.unwrap_or_else(|| Stamp::of(path).filter(was_at_rest)))
        });
        self.as_loaded = stamps.collect();
    }
}

/// What writing or replacing a file changes, and reading it does not.
#[derive(Clone, Copy, PartialEq)]
pub struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    /// The inode and its change time, which give away a copy that keeps the size and the date.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        // A folder's date moves with every file that is written into it.
        let file = path.metadata().ok().filter(|file| file.is_file())?;
        Some(Self {
            size: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            inode: (file.ino(), file.ctime(), file.ctime_nsec()),
        })
    }
}

#[cfg(test)]
mod tests;
