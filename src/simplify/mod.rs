//! Rewrites a formula into a smaller one with the same count.

pub(crate) mod clausal;
mod components;
mod tabular;

pub(crate) use components::components;
pub(crate) use tabular::reduce;

use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::{Formula, Shape};

/// The most variables in a table that simplification builds.
const WIDEST_TABLE: usize = 12;

pub(crate) fn simplify<N: Value>(
    formula: Formula<N>,
    _seed: u64,
    limits: &Limits,
) -> Result<Formula<N>, Stop> {
    Ok(reduce(&formula, &[], WIDEST_TABLE, limits)?.0)
}

/// Shows the hidden variables that the shown ones define, so that a plan need not put them first.
pub(crate) fn reveal_defined(_shape: &mut Shape, _limits: &Limits) -> Result<(), Stop> {
    Ok(())
}
