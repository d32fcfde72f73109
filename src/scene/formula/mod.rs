//! Lighting models that are written as formulas, in a small part of GLSL.
//!
//! `lexer` and `parser` check a formula's text and types, and `functions` spells GLSL's functions
//! out. What comes of it is a `graph` of operations on single numbers, which the renderer runs.

mod classics;
mod error;
mod functions;
mod graph;
mod lexer;
mod model;
mod parser;
mod value;

pub use error::FormulaError;
pub(crate) use graph::{Input, Node, Operation};
pub use model::Formula;
