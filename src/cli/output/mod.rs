//! Where pictures go, and how they get there whole.

pub(super) mod blank;
pub(super) mod destination;
pub(super) mod interrupt;
pub(super) mod new_file;
pub(super) mod picture;
