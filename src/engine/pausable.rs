//! A count that takes turns with others.

use std::sync::Arc;

use super::branch::count_if_cheap;
use super::csp::ForwardChecking;
use super::dpll::Dpll;
use super::enumerate::Enumeration;
use super::residuals::Residuals;
use super::search::{Search, Settings};
use super::simulate::Simulation;
use super::team::{Divisible, Team, Teamwork};
use super::{Method, Number};
use crate::limits::{Limits, Stop, unless_memory};
use crate::number::{Value, Wide};
use crate::plan::Elimination;
use crate::problem::Formula;
use crate::simplify;
use crate::work::Work;

/// A count in progress. After an error or a result it cannot go on.
pub(crate) trait Pausable<N>: Send {
    /// Counts on for about `work`, and gives the formula's count once it is known. It fails with
    /// [`Stop::Memory`] also where it outgrows bounds of its own.
    fn resume(&mut self, work: Work, limits: &Limits) -> Result<Option<N>, Stop>;

    fn outlook(&self) -> Outlook;

    /// What the count is at least, up to rounding, if no weight is negative.
    fn lower_bound(&self) -> Wide {
        Wide::ZERO
    }

    /// The most variables at any node of its plan, if it has one.
    fn width(&self) -> usize {
        0
    }
}

/// How far a count has come, at a guess.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Outlook {
    /// The fraction of a search tree.
    Done(f64),
    /// The time that is left.
    Nanos(f64),
}

/// What the options of a count say to a method that starts by itself.
#[derive(Clone, Default)]
pub(crate) struct Setup {
    pub seed: u64,
    pub simplifies: bool,
    /// Whether bit-parallel search wants a formula that is mostly exactly-one constraints, if it minds.
    pub wants_choices: Option<bool>,
    /// The plan for search to follow.
    pub guide: Option<Elimination>,
}

/// A count of `formula` by one method, unless the method cannot pause or does not suit it.
pub(crate) fn start<N: Number>(
    method: Method,
    formula: &Formula<N>,
    setup: &Setup,
    limits: &Limits,
) -> Result<Option<Arc<dyn Teamwork<N>>>, Stop> {
    Ok(match method {
        Method::Residuals => {
            let formula = if setup.simplifies {
                simplify::quickly(formula, limits)?
            } else {
                formula.clone()
            };
            Residuals::new(formula, setup.seed, limits)?.map(|it| team(it, limits))
        }
        Method::ForwardChecking => {
            ForwardChecking::new(formula, limits)?.map(|it| team(it, limits))
        }
        Method::Search => {
            let Some(guide) = &setup.guide else { return Ok(None) };
            let settings = Settings { hand_off: Some(on_tables), ..Settings::default() };
            Some(team(Search::new(formula, guide, settings, limits)?, limits))
        }
        Method::Dpll => Dpll::new(formula, setup.wants_choices, limits)?.map(|it| team(it, limits)),
        Method::Simulation => Simulation::new(formula, limits)?.map(|it| team(it, limits)),
        Method::Enumeration => Some(team(Enumeration::new(formula, limits)?, limits)),
        _ => None,
    })
}

pub(crate) fn team<N: Value>(worker: impl Divisible<N>, limits: &Limits) -> Arc<dyn Teamwork<N>> {
    Arc::new(Team::new(worker, limits))
}

/// Takes a component off a search, unless it lacks the memory.
fn on_tables<N: Number>(
    formula: &Formula<N>,
    cost: f64,
    limits: &Limits,
) -> Result<Option<N>, Stop> {
    Ok(unless_memory(count_if_cheap(formula, cost / N::slowness(0), limits))?.flatten())
}

/// Resumes the count until it is over.
#[cfg(test)]
pub(super) fn finish<N>(count: &mut dyn Pausable<N>, limits: &Limits) -> Result<N, Stop> {
    loop {
        if let Some(count) = count.resume(Work::millis(100), limits)? {
            return Ok(count);
        }
    }
}
