//! Chooses among the engines, for each component, from its measured structure alone.

mod field;
mod forecast;
mod pace;
mod race;
mod scheduler;
mod search_alone;
mod turns;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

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
/// So many larger ones are first tried side by side, each for this long at most.
const SEVERAL: usize = 3;
const QUICK: Duration = Duration::from_millis(250);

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
    let count_part = |part: Formula<N>, limits: &Limits| -> Result<(N, Report), Cut> {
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
    parts.sort_by_cached_key(|part| part.shape().size());
    // A large part uses the threads and the memory by itself.
    let (small, mut large): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| part.weights.len() <= SMALL);
    let beside_others = &limits.scaled(f64::NEG_INFINITY);
    let alone = &beside_others.without_helpers();
    let count_small = |part| count_part(part, alone);
    let small: Result<Vec<_>, Cut> = small.into_par_iter().map(count_small).collect();
    let all = small.and_then(|mut counted| {
        let last = large.pop();
        if limits.threads() > 1 && large.len() >= SEVERAL {
            counted.extend(side_by_side(&mut large, count_part, alone)?);
        }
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

/// Takes out and counts the parts that are too quick to use the threads by themselves. It stops at the
/// first that is not.
fn side_by_side<N: Number>(
    parts: &mut Vec<Formula<N>>,
    count: impl Fn(Formula<N>, &Limits) -> Result<(N, Report), Cut> + Sync,
    limits: &Limits,
) -> Result<Vec<(N, Report)>, Cut> {
    let has_overrun = AtomicBool::new(false);
    let try_out = |part: &Formula<N>| {
        if has_overrun.load(Relaxed) {
            return Ok(None);
        }
        match count(part.clone(), &limits.unwatched().within(QUICK)) {
            Err(Cut::Stopped(Stop::Timeout | Stop::Memory)) => {
                has_overrun.store(true, Relaxed);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    };
    let counts: Vec<_> = parts.par_iter().map(try_out).collect::<Result<_, _>>()?;
    let mut is_left = counts.iter().map(Option::is_none);
    parts.retain(|_| is_left.next() == Some(true));
    Ok(counts.into_iter().flatten().collect())
}

fn branch<N: Number>(part: &Formula<N>, seed: u64, limits: &Limits) -> Result<(N, Report), Stop> {
    let planner = Planner::new(part.shape(), seed, limits)?;
    let (plan, mut brancher) = (planner.best(), Brancher::new(limits));
    brancher.leaf_cost = brancher.leaf_cost.min(plan.cost / 2.0);
    Ok((brancher.count(part, plan, 1.0)?, Report::new(Method::Branching, plan.width() as usize)))
}
