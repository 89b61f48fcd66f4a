//! The ways to count a formula.

pub(crate) mod add;
mod executor;
pub(crate) mod search;

pub use add::DiagramSizes;
