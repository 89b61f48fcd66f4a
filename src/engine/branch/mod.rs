//! Branching to tables.
//!
//! While a plan costs too much, branch on a variable, propagate, and plan again. Each branch
//! satisfies clauses, so the width falls by more than one a level. Memory stays small, and the
//! branches run on all threads.

mod residual;
mod sketch;
mod small;

pub(crate) use small::Small;

use super::dense::Number;
use crate::limits::{Limits, Stop};
use crate::problem::Formula;

/// Counts on tables if the formula is small and a quick plan for it costs at most `max_cost`.
pub(crate) fn count_if_cheap<N: Number>(
    formula: &Formula<N>,
    max_cost: f64,
    limits: &Limits,
) -> Result<Option<N>, Stop> {
    Small::new(formula, limits).map_or(Ok(None), |small| small.count_if_cheap(max_cost))
}
