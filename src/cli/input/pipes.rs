//! Inputs that come through a pipe, and so can be read only once.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use halfway::load::LoadOptions;
use halfway::save;

use crate::cli::console::Failure;

const MAX_BYTES: u64 = 1 << 30;
const STANDARD_INPUT: u32 = 0;

type Content = Result<Arc<[u8]>, String>;

/// What each pipe has delivered, since a run may load an input more than once.
#[derive(Default)]
pub struct Pipes(Mutex<HashMap<PathBuf, Arc<OnceLock<Content>>>>);

impl Pipes {
    /// The name to load `input` by. If it is a pipe, `options` get its content under that name.
    pub fn admit(&self, input: &Path, options: &mut LoadOptions) -> Result<PathBuf, Failure> {
        // A name with no folder lets the paths in the content start from the current one.
        let name: PathBuf = match descriptor(input) {
            Some(STANDARD_INPUT) => "<stdin>".into(),
            Some(number) => format!("<fd {number}>").into(),
            None if is_named_pipe(input) => input.into(),
            None => return Ok(input.into()),
        };
        // The loader refuses it, in the same words as a file.
        if options.root.as_ref().is_some_and(|root| !is_allowed(input, root)) {
            return Ok(input.into());
        }
        let pipes = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = Arc::clone(pipes().entry(name.clone()).or_default());
        let content = slot.get_or_init(|| read(input)).clone();
        options.memory.insert(&name, content.map_err(|fault| Failure::about(&name, fault))?);
        Ok(name)
    }
}

pub fn is_pipe(input: &Path) -> bool {
    is_nameless(input) || is_named_pipe(input)
}

/// Whether the name of `input` says nothing about what comes through it.
pub fn is_nameless(input: &Path) -> bool {
    descriptor(input).is_some()
}

fn descriptor(input: &Path) -> Option<u32> {
    if input.as_os_str() == "-" { Some(STANDARD_INPUT) } else { save::descriptor(input) }
}

#[cfg(unix)]
fn is_named_pipe(input: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    input.metadata().is_ok_and(|it| it.file_type().is_fifo())
}

#[cfg(not(unix))]
fn is_named_pipe(_: &Path) -> bool {
    false
}

/// A stream that the caller names outright lies in no folder. A stranger's link to one is refused.
fn is_allowed(input: &Path, root: &Path) -> bool {
    if is_nameless(input) {
        let is_in = |folder| input.parent() == Some(Path::new(folder));
        return input.as_os_str() == "-"
            || ["/dev", "/dev/fd", "/proc/self/fd"].into_iter().any(is_in);
    }
    let real = input.canonicalize().ok().zip(root.canonicalize().ok());
    real.is_some_and(|(input, root)| input.starts_with(root))
}

fn read(input: &Path) -> Content {
    let unreadable = |error: io::Error| format!("cannot be read: {error}");
    let source: Box<dyn Read> = match descriptor(input) {
        Some(STANDARD_INPUT) if io::stdin().is_terminal() => {
            return Err("is a terminal; pipe a model or a scene into it".to_owned());
        }
        Some(STANDARD_INPUT) => Box::new(io::stdin()),
        _ => Box::new(File::open(input).map_err(unreadable)?),
    };
    let mut bytes = Vec::new();
    match source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 {
        // It would pass for an empty scene, and hide that the writer failed.
        0 => Err("is empty".to_owned()),
        1..=MAX_BYTES => {
            bytes.shrink_to_fit();
            // Sharing the bytes copies them, and would end the process if there were no room.
            let room = Vec::<u8>::new().try_reserve_exact(bytes.len());
            room.map_err(|error| unreadable(error.into())).map(|()| bytes.into())
        }
        _ => Err(format!("is over the limit for a pipe, {} MiB; give a file", MAX_BYTES >> 20)),
    }
}
