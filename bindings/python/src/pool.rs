//! The threads that do the work, while the interpreter goes on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Rayon's global pool would be of no use in a forked child, which has none of its threads.
struct Pool {
    /// 0 leaves the number to rayon.
    wanted: usize,
    /// With the process that started it.
    running: Option<(u32, Arc<ThreadPool>)>,
}

/// It is locked only with the GIL held, as a fork is made, so a child never inherits it locked.
fn pool(_: Python<'_>) -> MutexGuard<'static, Pool> {
    static POOL: Mutex<Pool> = Mutex::new(Pool { wanted: 0, running: None });
    let mut pool = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    // Dropping the parent's would wake threads that are not there, through locks that they may hold.
    std::mem::forget(pool.running.take_if(|(owner, _)| *owner != std::process::id()));
    pool
}

fn running(py: Python<'_>) -> PyResult<Arc<ThreadPool>> {
    let mut pool = pool(py);
    if let Some((_, threads)) = &pool.running {
        return Ok(Arc::clone(threads));
    }
    let threads = ThreadPoolBuilder::new().num_threads(pool.wanted).build().map(Arc::new);
    let threads = threads
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))?;
    pool.running = Some((std::process::id(), Arc::clone(&threads)));
    Ok(threads)
}

/// Does `work` without the GIL. A panic becomes an ordinary exception.
pub fn run<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    let threads = running(py)?;
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(|| threads.install(work))));
    outcome.unwrap_or_else(|_| {
        Err(PyRuntimeError::new_err("halfway failed inside; please report this"))
    })
}

#[pyfunction]
pub fn set_threads(py: Python<'_>, count: usize) {
    *pool(py) = Pool { wanted: count, running: None };
}

#[pyfunction]
pub fn threads(py: Python<'_>) -> PyResult<usize> {
    Ok(running(py)?.current_num_threads())
}
