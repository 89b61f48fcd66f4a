//! The ways to count a formula.

pub(crate) mod add;
pub(crate) mod auto;
pub(crate) mod branch;
mod cache;
mod chunks;
mod csp;
mod dense;
mod dpll;
mod encode;
mod enumerate;
mod executor;
pub(crate) mod nested;
mod number;
pub(crate) mod pausable;
mod prices;
mod report;
mod residuals;
pub(crate) mod search;
mod signals;
mod simulate;
mod sliced;
mod support;
pub(crate) mod sylvan;
mod tally;
pub(crate) mod team;

pub use add::{DiagramSizes, draw_diagram};
pub(crate) use dense::{HUGE_PAGE, prefer_huge_pages};
pub(crate) use number::Number;
pub(crate) use report::{Method, Report};
pub(crate) use signals::Signals;
