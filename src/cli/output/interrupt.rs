//! Ctrl-C and its kin end the process as usual, once its unfinished files are removed.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Keeps a signal waiting for as long as the result is held.
pub fn postpone() -> MutexGuard<'static, ()> {
    static BUSY: Mutex<()> = Mutex::new(());
    BUSY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// If this cannot be arranged, signals keep their default effect.
#[cfg(unix)]
pub fn clean_up_on_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    // What `nohup` or a shell has set to be ignored stays so. Not every system tells which that is.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    let wanted =
        [SIGHUP, SIGINT, SIGTERM].into_iter().filter(move |it| ignored >> (it - 1) & 1 == 0);
    let (ready, is_ready) = std::sync::mpsc::channel::<()>();
    let listen = move || {
        let Ok(mut signals) = Signals::new(wanted) else { return };
        drop(ready);
        for signal in signals.forever() {
            let _idle = postpone();
            halfway::save::discard_unfinished(|| emulate_default_handler(signal).ok());
        }
    };
    if std::thread::Builder::new().spawn(listen).is_ok() {
        is_ready.recv().ok();
    }
}

#[cfg(not(unix))]
pub fn clean_up_on_signals() {}

/// A bit for each signal, the lowest for signal 1.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}
