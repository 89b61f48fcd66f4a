//! The ways to count a formula.

pub(crate) mod add;
pub(crate) mod auto;
pub(crate) mod branch;
mod dense;
mod executor;
mod report;
pub(crate) mod search;
pub(crate) mod sylvan;

pub use add::{DiagramSizes, draw_diagram};
pub(crate) use dense::Number;
pub(crate) use report::{Method, Report};
