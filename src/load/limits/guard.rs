//! Keeps a decoder's panic, and the machine's want of memory, to the file that caused it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

use crate::load::{LoadError, LoadErrorKind};

/// What a mesh takes for each triangle while it is prepared: vertices, indices and packets.
pub(crate) const BYTES_PER_TRIANGLE: u64 = 130;
/// Less than this is not worth asking the system about.
const TRIFLE: u64 = 64 << 20;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs another crate's decoder, which may not check every number that it reads. `None` if it
/// panicked; the panic is not printed.
pub(crate) fn unless_it_panics<T>(decode: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |report| {
            if !IS_GUARDED.get() {
                usual(report);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(was_guarded);
    outcome.ok()
}

/// Asks before allocating, since an allocation that is refused ends the process.
pub(crate) fn afford(bytes: u64, path: &Path) -> Result<(), LoadError> {
    let is_granted = || {
        let mut probe = Vec::<u8>::new();
        let granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve(bytes).is_ok());
        std::hint::black_box(probe);
        granted
    };
    if bytes < TRIFLE || free_memory().is_none_or(|free| bytes <= free) && is_granted() {
        return Ok(());
    }
    let cause = format!("needs about {} MiB of memory, which is more than is free", bytes >> 20);
    Err(LoadError::new(LoadErrorKind::TooLarge, path, cause))
}

/// Linux grants more than it has, and later ends the process that uses it.
fn free_memory() -> Option<u64> {
    let field = |file: &str, label: &str| {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse::<u64>().ok()
    };
    let kibibytes = field("/proc/meminfo", "MemAvailable:")? + field("/proc/meminfo", "SwapFree:")?;
    let used = field("/sys/fs/cgroup/memory.stat", "anon ").unwrap_or(0);
    let in_container = field("/sys/fs/cgroup/memory.max", "").map(|most| most.saturating_sub(used));
    Some((kibibytes << 10).min(in_container.unwrap_or(u64::MAX)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_and_a_request_for_a_petabyte_are_only_refused() {
        assert_eq!(unless_it_panics(|| 7), Some(7));
        assert_eq!(unless_it_panics(|| Vec::<u8>::new()[1]), None);
        assert!(afford(1 << 20, Path::new("a")).is_ok());
        assert_eq!(afford(1 << 50, Path::new("a")).unwrap_err().kind(), LoadErrorKind::TooLarge);
    }
}
