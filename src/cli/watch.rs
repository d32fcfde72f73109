//! Loads an input again whenever one of its files changes.
//!
//! The files are polled by name. Unlike the system's notifications, that follows a name through a
//! rename, a new symbolic link or a folder that does not exist yet, and works on network mounts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use halfway::load::Loaded;

use super::console::Failure;

/// The time between polls, and so how long files must be left alone before they are read.
const LEAST_PAUSE: Duration = Duration::from_millis(100);
/// A scene of very many files is polled less often.
const PAUSE_PER_FILE: Duration = Duration::from_millis(1);
/// A failed load is followed by a rest this many times as long, so that retries stay under 1%.
const REST_PER_WORK: u32 = 100;
const LEAST_RETRY_PAUSE: Duration = Duration::from_secs(1);

/// An input, and the state that its files were in when it was last loaded.
pub struct Watch<Open> {
    open: Open,
    as_loaded: Stamps,
    as_polled: Stamps,
    broken: Option<Broken>,
}

/// `None` stands for a file that is missing.
type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

/// A failed load does not tell which new files it wanted, so it is also tried again by the clock.
struct Broken {
    message: String,
    retry_at: Instant,
}

impl<Open: FnMut() -> Result<Loaded, Failure>> Watch<Open> {
    /// `open` loads `input`.
    pub fn new(input: &Path, open: Open) -> Self {
        let as_loaded = Stamps::from([(input.to_owned(), None)]);
        Self { open, as_loaded, as_polled: Stamps::new(), broken: None }
    }

    /// Loads now. From here on the files of this scene are watched, or if it fails, the same ones.
    pub fn load(&mut self) -> Result<Loaded, Failure> {
        // Stamped first, so that an edit made during a long load is not taken as read.
        self.as_loaded = self.stamp_files();
        let (start, start_date) = (Instant::now(), SystemTime::now());
        let outcome = (self.open)();
        self.broken = match &outcome {
            Ok(loaded) => {
                self.follow(&loaded.files, start_date);
                None
            }
            Err(Failure::Failed(message) | Failure::Usage(message)) => {
                let pause = LEAST_RETRY_PAUSE.max(start.elapsed() * REST_PER_WORK);
                Some(Broken { message: message.clone(), retry_at: Instant::now() + pause })
            }
        };
        self.as_polled.clone_from(&self.as_loaded);
        outcome
    }

    /// Sleeps until there is a change, and loads again.
    pub fn reload(&mut self) -> Result<Loaded, Failure> {
        loop {
            thread::sleep(LEAST_PAUSE.max(PAUSE_PER_FILE * self.as_loaded.len() as u32));
            if let Some(outcome) = self.poll(Instant::now()) {
                return outcome;
            }
        }
    }

    /// Loads again if the files have changed and have been left alone since the last poll.
    fn poll(&mut self, now: Instant) -> Option<Result<Loaded, Failure>> {
        let stamps = self.stamp_files();
        if stamps != self.as_polled {
            self.as_polled = stamps;
            return None;
        }
        if stamps != self.as_loaded {
            return Some(self.load());
        }
        let before = self.broken.take_if(|broken| now >= broken.retry_at)?;
        let outcome = self.load();
        self.broken.as_ref().is_none_or(|after| after.message != before.message).then_some(outcome)
    }

    fn stamp_files(&self) -> Stamps {
        self.as_loaded.keys().map(|path| (path.clone(), Stamp::of(path))).collect()
    }

    /// A file that is new to the scene has no earlier stamp: its date tells if it was read whole.
    fn follow(&mut self, files: &[PathBuf], start: SystemTime) {
        let loading = start..SystemTime::now();
        let was_at_rest = |stamp: &Stamp| stamp.modified.is_none_or(|at| !loading.contains(&at));
        let stamps = files.iter().map(|path| {
            let earlier = self.as_loaded.get(path).copied();
            (path.clone(), earlier.unwrap_or_else(|| Stamp::of(path).filter(was_at_rest)))
        });
        self.as_loaded = stamps.collect();
    }
}

/// What writing or replacing a file changes, and reading it does not.
#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    /// The inode and its change time, which give away a copy that keeps the size and the date.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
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
