//! Arithmetic: exact weights as users give them, and the semirings that engines count in.

mod count;
mod gates;
mod gaussian;
mod heaviest;
mod precise;
mod sum;
mod tagged;
mod traced;
mod value;
mod weight;
mod wide;

pub use count::Count;
pub(crate) use gates::{Gate, Gates, Node, TableStep};
pub(crate) use gaussian::Gaussian;
pub(crate) use heaviest::Heaviest;
pub(crate) use precise::Precise;
pub(crate) use sum::Sum;
pub(crate) use tagged::Tagged;
pub(crate) use traced::{Column, Deferred, Draws, Goal, Trace, Traced};
pub(crate) use value::{Int, Value, in_pairs};
pub use weight::Weight;
pub(crate) use wide::Wide;
