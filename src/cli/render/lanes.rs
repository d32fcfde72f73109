//! Runs jobs side by side within a budget of memory, and hands over their results in order.
//!
//! A job waits on a plain thread and works in a rayon pool of its own. In a shared pool, a thread
//! that waits for one job's tiles could steal a whole other job, which may then wait for memory or
//! for a mipmap that only the buried job can deliver.

use std::collections::HashMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;

use crate::cli::console::Failure;

/// Does `job` for each of `items`, and gives each result to `finish` on this thread, in order.
///
/// A job starts once its `estimate` of bytes fits into `budget`, or nothing else is running.
pub fn run<I: Sync, T: Send>(
    items: &[I],
    budget: u64,
    estimate: impl Fn(&I) -> u64 + Sync,
    job: impl Fn(&I, &mut Lane) -> T + Sync,
    mut finish: impl FnMut(&I, T),
) -> Result<(), Failure> {
    let threads = rayon::current_num_threads();
    let lanes = threads.min(items.len());
    let road = Road { budget, threads, lanes, traffic: Mutex::default(), changed: Condvar::new() };
    if lanes <= 1 {
        items.iter().for_each(|item| finish(item, job(item, &mut road.enter(0))));
        return Ok(());
    }
    let queue = Mutex::new(items.iter().enumerate());
    // The queue stays locked during the wait, so that small jobs do not overtake a large one.
    let next = || lock(&queue).next().map(|(i, item)| (i, item, road.enter(estimate(item))));
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, lanes) {
            let (next, job) = (&next, &job);
            thread::Builder::new().spawn_scoped(scope, move || {
                while let Some((index, item, mut lane)) = next() {
                    sender.send((index, job(item, &mut lane))).ok();
                }
            })?;
        }
        let (mut early, mut due) = (HashMap::new(), 0);
        for (index, result) in results {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                finish(&items[due], result);
                due += 1;
            }
        }
        Ok(())
    })
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the lanes share.
struct Road {
    budget: u64,
    threads: usize,
    lanes: usize,
    traffic: Mutex<Traffic>,
    changed: Condvar,
}

#[derive(Default)]
struct Traffic {
    bytes: u64,
    running: usize,
    /// Jobs that hold memory and wait for more. They go before any new one.
    growing: usize,
}

impl Road {
    fn enter(&self, bytes: u64) -> Lane<'_> {
        let mut traffic = self.wait(|it| it.growing == 0 && self.has_room(it, bytes));
        traffic.bytes += bytes;
        traffic.running += 1;
        Lane { road: self, bytes }
    }

    fn has_room(&self, traffic: &Traffic, more: u64) -> bool {
        traffic.running == 0 || traffic.bytes.saturating_add(more) <= self.budget
    }

    fn wait(&self, is_ready: impl Fn(&Traffic) -> bool) -> MutexGuard<'_, Traffic> {
        let waited = self.changed.wait_while(lock(&self.traffic), |traffic| !is_ready(traffic));
        waited.unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Traffic)) {
        change(&mut lock(&self.traffic));
        self.changed.notify_all();
    }
}

/// A job's share of the memory and the threads.
pub struct Lane<'a> {
    road: &'a Road,
    bytes: u64,
}

impl Lane<'_> {
    /// Corrects the estimate, and waits until the new one fits.
    pub fn resize(&mut self, bytes: u64) {
        let road = self.road;
        road.change(|it| (it.running, it.growing) = (it.running - 1, it.growing + 1));
        let mut it = road.wait(|it| road.has_room(it, bytes.saturating_sub(self.bytes)));
        (it.running, it.growing) = (it.running + 1, it.growing - 1);
        (it.bytes, self.bytes) = (it.bytes - self.bytes + bytes, bytes);
        road.changed.notify_all();
    }

    /// Waits until no other job runs, and keeps new ones out. `false` if there never are others.
    pub fn take_all(&mut self) -> bool {
        let is_shared = self.road.lanes > 1;
        if is_shared {
            self.resize(self.road.budget + 1);
        }
        is_shared
    }

    /// Runs `work` on this job's threads. One that crowds out others gets their threads too.
    pub fn install<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Failure> + Send,
    ) -> Result<T, Failure> {
        let Road { budget, threads, lanes, .. } = *self.road;
        if lanes <= 1 {
            return work();
        }
        let abreast = (budget / self.bytes.max(1)).clamp(1, lanes as u64) as usize;
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.div_ceil(abreast))
            .build()?
            .install(work)
    }
}

impl Drop for Lane<'_> {
    fn drop(&mut self) {
        self.road.change(|it| (it.running, it.bytes) = (it.running - 1, it.bytes - self.bytes));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    fn on_four_threads(test: impl FnOnce() -> Result<(), Failure> + Send) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        assert!(pool.install(test).is_ok());
    }

    #[test]
    fn jobs_keep_to_the_budget_or_run_alone_and_finish_in_order() {
        let sizes: Vec<u64> = (0..300).map(|i| i * 37 % 130 + 1).collect();
        let in_use = AtomicU64::new(0);
        let job = |&size: &u64, lane: &mut Lane| {
            lane.resize(size);
            let total = in_use.fetch_add(size, SeqCst) + size;
            let threads = lane.install(|| Ok(rayon::current_num_threads())).ok();
            in_use.fetch_sub(size, SeqCst);
            assert!(total <= 100 || total == size, "{total} with {size}");
            assert!((size > 50) == (threads == Some(4)), "{threads:?} for {size}");
            size
        };
        let mut finished = Vec::new();
        on_four_threads(|| run(&sizes, 100, |_| 10, job, |_, size| finished.push(size)));
        assert_eq!(finished, sizes);
    }

    #[test]
    fn jobs_that_fit_run_at_the_same_time() {
        let (all_four, mut leaders) = (Barrier::new(4), 0);
        let job = |_: &(), _: &mut Lane| u8::from(all_four.wait().is_leader());
        on_four_threads(|| run(&[(); 8], 100, |_| 25, job, |_, led| leaders += led));
        assert_eq!(leaders, 2);
    }
}
