//! Branch and bound, for formulas that are narrow unless the plan must be graded.
//!
//! A maximum that is taken before a sum can only be larger, so tables along an ordinary plan give an
//! upper bound (Park and Darwiche, "Solving MAP exactly using systematic search", 2003). Their way back
//! gives a guess of the branch to try first. The bound is exact once every such early variable is set.

use super::{Choice, Nested, PLANNING_SHARE, fits, table_nanos};
use crate::engine::sliced::bags;
use crate::engine::{Method, Report};
use crate::limits::{Limits, Stop};
use crate::number::{Value, Wide};
use crate::plan::{Elimination, Planner};
use crate::problem::{Lit, Var};
use crate::work::Work;

/// The bounds that must fit a time slice for it to be worth starting.
const FEWEST_BOUNDS: f64 = 8.0;
/// A branch must promise this many times the best sum so far, or ties would all be searched.
const LEAST_GAIN: f64 = 1.0 + 4.0 * f64::EPSILON;
/// What postponing maxima may multiply a plan's cost by, and the cost that is allowed in any case.
const POSTPONING_GROWTH: f64 = 4.0;
const FREE_COST: f64 = 1e6;
/// The most plans that it measures.
const MOST_POSTPONED: usize = 256;

pub struct BranchAndBound<'a> {
    nested: &'a Nested<Wide>,
    plan: Elimination,
    /// The variables to branch on, in order.
    branching: Vec<Var>,
    /// The open branches, each with its parent's bound.
    cubes: Vec<(Vec<Lit>, Option<Wide>)>,
    /// The greatest sum so far, and by variable the values that give it.
    best: (Wide, Vec<bool>),
}

impl<'a> BranchAndBound<'a> {
    /// Nothing if its tables are too slow for a time slice of so many nanoseconds.
    pub fn within(
        slice: f64,
        nested: &'a Nested<Wide>,
        seed: u64,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        let mut planner = Planner::new(nested.formula.shape(), seed, limits)?;
        planner.improve(|_| Work::from_nanos(PLANNING_SHARE * slice), limits)?;
        let plan = planner.best();
        let suits = FEWEST_BOUNDS * table_nanos(plan.cost) <= slice && fits(plan, limits);
        Ok(suits.then(|| Self::along(postponed(nested, plan), nested)))
    }

    pub fn along(plan: Elimination, nested: &'a Nested<Wide>) -> Self {
        let (branching, best) =
            (offenders(nested, &plan.order), (Wide::ZERO, vec![false; nested.is_outer.len()]));
        Self { nested, plan, branching, cubes: vec![(Vec::new(), None)], best }
    }

    /// After a stop it can go on.
    pub fn resume(&mut self, limits: &Limits) -> Result<Choice, Stop> {
        while let Some((cube, inherited)) = self.cubes.last() {
            let least = self.best.0.times(&Wide::new(LEAST_GAIN, 0));
            let bounded = (inherited.is_none_or(|bound| bound.exceeds(least)))
                .then(|| under(self.nested, cube).eliminate(&self.plan.order, limits))
                .transpose()?;
            let (cube, _) = self.cubes.pop().expect("it was the last");
            let Some((bound, guess)) = bounded.filter(|(bound, _)| bound.exceeds(least)) else {
                continue;
            };
            match self.branching.get(cube.len()) {
                None => self.best = (bound, guess),
                Some(&var) => {
                    let guessed = var.literal(guess[var.index()]);
                    self.cubes.extend(
                        [!guessed, guessed].map(|x| ([&cube[..], &[x]].concat(), Some(bound))),
                    );
                }
            }
        }
        Ok((self.best.1.clone(), Report::new(Method::BranchAndBound, self.plan.width() as usize)))
    }
}

/// The same formula, in which these literals hold.
fn under(nested: &Nested<Wide>, literals: &[Lit]) -> Nested<Wide> {
    let mut formula = nested.formula.clone();
    literals
        .iter()
        .for_each(|x| formula.weights[x.var().index()][usize::from(!x.value())] = Wide::ZERO);
    Nested { formula, is_outer: nested.is_outer.clone() }
}

/// The plan with as many maxima moved to its end as it can afford, since each tightens the bound.
fn postponed(nested: &Nested<Wide>, plan: &Elimination) -> Elimination {
    let (mut best, most) = (plan.clone(), FREE_COST.max(POSTPONING_GROWTH * plan.cost));
    for var in offenders(nested, &plan.order).into_iter().take(MOST_POSTPONED) {
        let order = best.order.iter().copied().filter(|&other| other != var).chain([var]);
        let moved = Elimination::of(nested.formula.shape(), order.collect());
        if moved.cost <= most {
            best = moved;
        }
    }
    best
}

/// The outer variables that go before a sum above them, from the last to go.
fn offenders(nested: &Nested<Wide>, order: &[Var]) -> Vec<Var> {
    let bags = bags(nested.formula.shape(), order);
    // By variable: whether it or one that its result goes on to is summed.
    let mut reaches_sum = vec![false; nested.is_outer.len()];
    let mut offenders = Vec::new();
    for (&var, bag) in order.iter().zip(&bags).rev() {
        let is_early = bag.get(1).is_some_and(|parent| reaches_sum[parent.index()]);
        reaches_sum[var.index()] = is_early || !nested.is_outer[var.index()];
        offenders.extend((is_early && nested.is_outer[var.index()]).then_some(var));
    }
    offenders
}
