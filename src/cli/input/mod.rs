//! From flags and an input's name to a loaded scene.

pub(super) mod flags;
pub(super) mod lighting;
pub(super) mod paint;
pub(super) mod pipes;
pub(super) mod report;
pub(super) mod values;
pub(super) mod watch;
