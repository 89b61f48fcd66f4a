//! Branching to tables.
//!
//! While a plan costs too much, branch on a variable, propagate, and plan again. Each branch
//! satisfies clauses, so the width falls by more than one a level. Memory stays small, and the
//! branches run on all threads. `docs/internals/engines.md` has an overview.

mod choose;
mod clauses;
mod clausify;
mod forecast;
mod greedy;
mod inprocess;
mod large;
mod leaf;
mod residual;
mod score;
mod set;
mod small;
mod split;
#[cfg(test)]
pub(super) mod tests;

pub(super) use large::Brancher;
pub(super) use set::CAPACITY;
use small::Small;
#[cfg(feature = "cli")]
pub(crate) use split::Splitter;

use super::Number;
use crate::limits::{Limits, Stop};
use crate::problem::Formula;

/// Tables of this cost stay in cache, and take about as long as the plan that led to them.
const LEAF_COST: f64 = 120_000.0;

impl<'a> Brancher<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, leaf_cost: LEAF_COST, small: CAPACITY }
    }
}

/// Counts on tables if the formula is small and a quick plan for it costs at most `max_cost`.
pub(crate) fn count_if_cheap<N: Number>(
    formula: &Formula<N>,
    max_cost: f64,
    limits: &Limits,
) -> Result<Option<N>, Stop> {
    match formula.shape().variable_count() {
        ..=CAPACITY => Small::new(formula, max_cost, limits).count_without_branching(),
        _ => Ok(None),
    }
}

/// What it counts for to be in a factor of this many variables. Of two, one may force the other.
#[inline(always)]
fn occurrence_weight(variables: u32) -> u16 {
    match variables {
        ..=1 => 0,
        2 => 3,
        _ => 1,
    }
}
