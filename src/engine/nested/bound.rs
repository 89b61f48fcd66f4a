//! Branch and bound, for formulas that are narrow unless the plan must be graded.
//!
//! A maximum that is taken before a sum can only be larger, so tables along an ordinary plan give an
//! upper bound (Park and Darwiche, "Solving MAP exactly using systematic search", 2003). Their way back
//! gives a guess of the branch to try first. The bound is exact once every such early variable is set.

use super::{Choice, Nested, PLANNING_SHARE};
use crate::engine::sliced::bags;
use crate::engine::{Method, Number, Report};
use crate::limits::{Limits, Stop};
use crate::number::{Traced, Value, Wide};
use crate::plan::{Elimination, Planner};
use crate::problem::{Lit, Var};
use crate::work::{Work, forecast};

/// The bounds that must fit a time slice for it to be worth starting.
const FEWEST_BOUNDS: f64 = 8.0;
/// A branch must promise this many times the best sum so far, or ties would all be searched.
const LEAST_GAIN: f64 = 1.0 + 4.0 * f64::EPSILON;
/// What postponing maxima may multiply a plan's cost by, and the cost that is allowed in any case.
const POSTPONING_GROWTH: f64 = 4.0;
const FREE_COST: f64 = 1e6;
/// The most plans that it measures.
const MOST_POSTPONED: usize = 256;

/// It fails with [`Stop::Timeout`] if its tables are too slow for a time slice of so many nanoseconds.
pub fn choose(
    nested: &Nested<Wide>,
    slice: f64,
    seed: u64,
    limits: &Limits,
) -> Result<Choice, Stop> {
    let (shape, rate) = (nested.formula.shape(), forecast::dense::DOUBLES * Traced::slowness(0));
    let mut planner = Planner::new(shape, seed, limits)?;
    planner.improve(|_| Work::from_nanos(PLANNING_SHARE * slice), limits)?;
    let plan = planner.best();
    if FEWEST_BOUNDS * rate * plan.cost > slice
        || Traced::table_bytes(plan) > limits.available() as f64
    {
        return Err(Stop::Timeout);
    }
    let plan = postponed(nested, plan);
    Ok((along(nested, &plan, limits)?, Report::new(Method::BranchAndBound, plan.width() as usize)))
}

/// By variable, the best values of the outer ones.
pub fn along(
    nested: &Nested<Wide>,
    plan: &Elimination,
    limits: &Limits,
) -> Result<Vec<bool>, Stop> {
    let branching = offenders(nested, &plan.order);
    let (mut best, mut values) = (Wide::ZERO, vec![false; nested.is_outer.len()]);
    let mut cubes: Vec<(Vec<Lit>, Option<Wide>)> = vec![(Vec::new(), None)];
    while let Some((cube, inherited)) = cubes.pop() {
        let promises =
            |bound: Wide, best: Wide| bound.exceeds(best.times(&Wide::new(LEAST_GAIN, 0)));
        if inherited.is_some_and(|bound| !promises(bound, best)) {
            continue;
        }
        let (bound, guess) = under(nested, cube.iter().copied()).eliminate(&plan.order, limits)?;
        if !promises(bound, best) {
            continue;
        }
        let Some(&var) = branching.get(cube.len()) else {
            (best, values) = (bound, guess);
            continue;
        };
        for value in [!guess[var.index()], guess[var.index()]] {
            cubes.push(([&cube[..], &[var.literal(value)]].concat(), Some(bound)));
        }
    }
    Ok(values)
}

/// The same formula, in which these literals hold.
fn under(nested: &Nested<Wide>, literals: impl Iterator<Item = Lit>) -> Nested<Wide> {
    let mut formula = nested.formula.clone();
    literals.for_each(|x| formula.weights[x.var().index()][usize::from(!x.value())] = Wide::ZERO);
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
