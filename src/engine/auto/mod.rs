//! Chooses among the engines, for each component, from its measured structure alone.

mod forecast;
mod portfolio;

use rayon::prelude::*;

pub(crate) use portfolio::Choice;
use portfolio::Portfolio;

use super::{Number, Report};
use crate::limits::{Limits, Stop};
use crate::problem::Formula;
use crate::simplify::components;

pub(crate) fn count<N: Number>(
    formula: Formula<N>,
    choice: Choice,
    seed: u64,
    limits: &Limits,
) -> Result<(N, Report), Stop> {
    if formula.weights.is_empty() && formula.shape().factor_count() == 0 {
        return Ok((formula.multiplier, Report::default()));
    }
    let mut parts = components(formula);
    // Small parts first: one whose count is zero spares the large ones.
    parts.sort_by_key(|(part, _)| part.shape().size());
    let count_part = |part: &Formula<N>| match Portfolio::new(part, choice, seed, limits)
        .and_then(Portfolio::run)
    {
        Ok((count, report)) if count.is_zero() => Err(Ok(report)),
        outcome => outcome.map_err(Err),
    };
    // A large part uses the threads and the memory by itself.
    let (small, large) =
        parts.split_at(parts.partition_point(|(part, _)| part.weights.len() <= 20));
    let small: Result<Vec<_>, _> = small.par_iter().map(|(part, _)| count_part(part)).collect();
    let all = small.and_then(|mut counted| {
        large
            .iter()
            .try_for_each(|(part, _)| count_part(part).map(|result| counted.push(result)))?;
        Ok(counted)
    });
    match all {
        Ok(counted) => {
            let (counts, reports): (Vec<N>, Vec<Report>) = counted.into_iter().unzip();
            Ok((N::product(counts), reports.into_iter().fold(Report::default(), Report::merge)))
        }
        Err(early) => early.map(|report| (N::zero(), report)),
    }
}
