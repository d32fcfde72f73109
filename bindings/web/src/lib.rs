//! The library as the comparison page needs it.
//!
//! The page's controls become overrides of a scene file, which is loaded from memory and drawn by
//! the code that the command uses. What is not pixels crosses as JSON: see `page/protocol.ts`.
#![cfg(target_arch = "wasm32")]

mod controls;
mod figures;
mod scene_file;
mod stage;
