//! Limits on sums. A small file can name, or unpack to, any amount of data.

use std::sync::atomic::{AtomicU64, Ordering};

/// A limit on a sum that many threads add to.
pub(crate) struct Allowance {
    spent: AtomicU64,
    limit: u64,
    what: &'static str,
}

/// A sum went over its limit.
#[derive(Debug, thiserror::Error)]
#[error("brings the {what} over the limit, {limit}")]
pub(crate) struct Overdrawn {
    limit: u64,
    what: &'static str,
}

impl Allowance {
    pub fn new(limit: u64, what: &'static str) -> Self {
        Self { spent: AtomicU64::new(0), limit, what }
    }

    pub fn spend(&self, amount: usize) -> Result<(), Overdrawn> {
        let before = self.spent.fetch_add(amount as u64, Ordering::Relaxed);
        let is_within = before.saturating_add(amount as u64) <= self.limit;
        is_within.then_some(()).ok_or(Overdrawn { limit: self.limit, what: self.what })
    }
}
