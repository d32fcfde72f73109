//! Paths that stand for a file which the process has open already.

use std::fs::{self, File};
use std::io;
use std::path::Path;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;
const FOLDERS: [&str; 3] = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];

/// The file descriptor that `path` stands for: 1 for `/dev/stdout`, N for `/dev/fd/N`.
///
/// Whatever is saved to such a path is added to that stream, and replaces nothing.
pub fn descriptor(path: impl AsRef<Path>) -> Option<u32> {
    let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let chain = std::iter::successors(std::path::absolute(path).ok(), follow);
    chain.take(MAX_LINKS).find_map(|path| {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        let folder = path.parent()?.canonicalize().ok()?;
        let is_folder = |name: &&str| fs::canonicalize(name).is_ok_and(|real| real == folder);
        FOLDERS.iter().any(is_folder).then_some(number)
    })
}

/// Opens descriptor `number`, which `path` stands for, without losing what it holds.
pub(super) fn open(number: u32, path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    use std::os::fd::AsFd;
    match number {
        // A copy shares the position with whoever writes there next.
        #[cfg(unix)]
        1 => io::stdout().as_fd().try_clone_to_owned().map(File::from),
        #[cfg(unix)]
        2 => io::stderr().as_fd().try_clone_to_owned().map(File::from),
        _ => File::options().append(true).open(path),
    }
}
