//! The ways to count a formula.

pub(crate) mod add;
mod executor;
pub(crate) mod search;
pub(crate) mod sylvan;

pub use add::{DiagramSizes, draw_diagram};
