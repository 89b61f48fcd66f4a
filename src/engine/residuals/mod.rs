//! Projected counting along an ordinary plan, which need not take the hidden variables first.
//!
//! An assignment of the shown variables below a node leaves a *residual*: the Boolean function that
//! says which values of the hidden variables in scope still extend to a model there. Assignments
//! with the same residual are alike from then on, so a message holds one weight for each (Fichte,
//! Hecher, Morak and Woltran, "Exploiting treewidth for projected model counting and its limits",
//! 2018). There can be doubly exponentially many, but often there are few.

mod join;
mod message;
mod run;
mod schedule;
#[cfg(test)]
mod tests;
mod truth;

use self::run::Run;
use self::schedule::{MOST_WIDTH, Schedule};
use super::pausable::{Outlook, Pausable};
use super::team::{Divisible, Division};
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::plan::Planner;
use crate::problem::{Formula, Kind, Shape};
use crate::work::{POLL, Work};

/// A better plan takes at most this much off the width of a greedy one, at a guess.
const GREEDY_EXCESS: usize = 6;
/// Planning goes on until it has had one part in this many of the forecast time.
const PLANNING_PART: f64 = 6.0;
/// The passes over the joins in the first schedule that has any, and at most.
const FIRST_PASSES: usize = 12;
const MOST_PASSES: usize = 200;

/// A count in progress.
pub(crate) struct Residuals<N> {
    formula: Formula<N>,
    /// The formula's shape with every variable shown, which is what an ordinary plan is made for.
    ordinary: Shape,
    run: Run<N>,
    seed: u64,
    /// The passes that the next schedule gets.
    passes: usize,
    /// The time spent on plans.
    planning: f64,
}

impl<N: Value> Residuals<N> {
    /// Nothing if even an ordinary plan is too wide.
    pub fn new(mut formula: Formula<N>, seed: u64, limits: &Limits) -> Result<Option<Self>, Stop> {
        // The count is the result of a join, which takes two factors.
        while formula.shape().factor_count() < 2 {
            formula.factors.push(Kind::Table, [], [N::one()]);
        }
        let mut ordinary = formula.shape().clone();
        ordinary.hidden.fill(false);
        let widest = MOST_WIDTH + GREEDY_EXCESS;
        let planner = Planner::within(widest, &ordinary, seed, limits)?;
        let Some(planner) = planner.filter(|planner| planner.best().width() as usize <= widest)
        else {
            return Ok(None);
        };
        let run = Run::new(Schedule::new(formula.shape(), &planner.best().order), limits)?;
        drop(planner);
        Ok(Some(Self { formula, ordinary, run, seed, passes: FIRST_PASSES, planning: 0.0 }))
    }

    /// Makes another schedule, and starts again on it if that should be quicker than going on.
    /// Returns the time that it took.
    fn replan(&mut self, limits: &Limits) -> Result<f64, Stop> {
        let shape = self.formula.shape();
        let nanos = Schedule::pass_nanos(shape) * self.passes as f64;
        self.seed = self.seed.wrapping_add(1);
        let mut planner = Planner::new(&self.ordinary, self.seed, limits)?;
        planner.improve(|_| Work::from_nanos(nanos), limits)?;
        let mut schedule = Schedule::new(shape, &planner.best().order);
        schedule.anneal(shape, self.passes, self.seed, limits)?;
        if self.run.is_slower_than(&schedule) {
            self.run = Run::new(schedule, limits)?;
        }
        self.passes = MOST_PASSES.min(2 * self.passes);
        self.planning += 2.0 * nanos;
        Ok(2.0 * nanos)
    }

    fn is_worth_planning(&self) -> bool {
        let next = 2.0 * Schedule::pass_nanos(self.formula.shape()) * self.passes as f64;
        PLANNING_PART * (self.planning + next) < self.run.nanos_left()
    }
}

impl<N: Value> Pausable<N> for Residuals<N> {
    fn resume(&mut self, work: Work, limits: &Limits) -> Result<Option<N>, Stop> {
        let mut spent = 0.0;
        while spent <= work.as_nanos() {
            limits.check()?;
            if self.is_worth_planning() {
                spent += self.replan(limits)?;
                continue;
            }
            let before = self.run.spent;
            if let Some(count) = self.run.advance(&self.formula, POLL.as_nanos(), limits)? {
                return Ok(Some(count));
            }
            spent += 1.0 + self.run.spent - before;
        }
        Ok(None)
    }

    fn outlook(&self) -> Outlook {
        Outlook::Nanos(self.run.nanos_left())
    }

    fn width(&self) -> usize {
        self.run.width
    }
}

/// Each message needs the ones before it, so one thread has it at a time.
impl<N: Value> Divisible<N> for Residuals<N> {
    type Task = std::convert::Infallible;

    fn divide(&mut self) -> Option<Division<N, Self::Task>> {
        None
    }

    fn colleague(&self, _: &Limits) -> Result<Self, Stop> {
        Err(Stop::Memory)
    }

    fn assign(&mut self, task: Self::Task) {
        match task {}
    }
}
