//! Chooses among the engines, for each component, from its measured structure alone.

mod field;
mod forecast;
mod pace;
mod race;
mod scheduler;
mod search_alone;
mod turns;

use rayon::prelude::*;

pub(crate) use pace::Pace;
pub(crate) use race::{Entry, Race, Winner};

use super::branch::Brancher;
use super::{Method, Number, Report};
use crate::limits::{Limits, Stop};
use crate::plan::Planner;
use crate::problem::Formula;
use crate::simplify::components;

/// Tables count a component of this many variables at once.
const SMALL: usize = 20;

/// Which methods may count.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    Any,
    SearchAlone,
    /// It branches however cheap tables would be, for tests.
    BranchingAlone,
}

/// Why the other components need not be counted.
enum Cut {
    Zero(Report),
    Stopped(Stop),
}

pub(crate) fn count<N: Number>(
    formula: Formula<N>,
    choice: Choice,
    seed: u64,
    limits: &Limits,
) -> Result<(N, Report), Stop> {
    if formula.weights.is_empty() && formula.shape().factor_count() == 0 {
        return Ok((formula.multiplier, Report::default()));
    }
    let count_part = |part: Formula<N>, limits: &Limits| {
        let counted = match choice {
            Choice::Any => scheduler::count(part, seed, limits),
            Choice::SearchAlone => search_alone::count(part, seed, limits),
            Choice::BranchingAlone => branch(&part, seed, limits),
        };
        let (count, report) = counted.map_err(Cut::Stopped)?;
        if count.is_zero() { Err(Cut::Zero(report)) } else { Ok((count, report)) }
    };
    let mut parts: Vec<Formula<N>> =
        components(formula).into_iter().map(|(part, _)| part).collect();
    // Small parts first: one whose count is zero spares the large ones.
    parts.sort_by_key(|part| part.shape().size());
    // A large part uses the threads and the memory by itself.
    let (small, mut large): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| part.weights.len() <= SMALL);
    let beside_others = &limits.scaled(f64::NEG_INFINITY);
    let alone = &beside_others.without_helpers();
    let count_small = |part| count_part(part, alone);
    let small: Result<Vec<_>, Cut> = small.into_par_iter().map(count_small).collect();
    let all = small.and_then(|mut counted| {
        let last = large.pop();
        for part in large {
            counted.push(count_part(part, beside_others)?);
        }
        // Any part that is left may have no model, so only the last proves a lower bound.
        let others = counted.iter().map(|(count, _)| count.approximate().log10()).sum();
        counted.extend(last.map(|part| count_part(part, &limits.scaled(others))).transpose()?);
        Ok(counted.into_iter().unzip())
    });
    match all {
        Ok::<(Vec<N>, Vec<Report>), _>((counts, reports)) => {
            Ok((N::product(counts), reports.into_iter().fold(Report::default(), Report::merge)))
        }
        Err(Cut::Zero(report)) => Ok((N::zero(), report)),
        Err(Cut::Stopped(stop)) => Err(stop),
    }
}

fn branch<N: Number>(part: &Formula<N>, seed: u64, limits: &Limits) -> Result<(N, Report), Stop> {
    let planner = Planner::new(part.shape(), seed, limits)?;
    let (plan, mut brancher) = (planner.best(), Brancher::new(limits));
    brancher.leaf_cost = brancher.leaf_cost.min(plan.cost / 2.0);
    Ok((brancher.count(part, plan, 1.0)?, Report::new(Method::Branching, plan.width() as usize)))
}
