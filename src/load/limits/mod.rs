//! What keeps a small file from taking the machine, or the process, down.

pub(super) mod allowance;
pub(super) mod guard;
