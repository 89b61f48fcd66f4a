//! What is counted: variables, literals, weights, the shown set and factors.

mod builder;
mod factor;
mod formula;
mod literal;
mod repeats;
mod shape;

pub(crate) use builder::MAX_VARIABLES;
pub use builder::{Problem, Task};
pub(crate) use factor::{Factor, Factors};
pub(crate) use formula::Formula;
pub(crate) use literal::{Lit, Var};
pub(crate) use repeats::{cancel_pairs, keep_one_per_variable};
pub(crate) use shape::{Kind, Shape};
