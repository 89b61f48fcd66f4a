//! Rewrites a formula into a smaller one with the same count.

mod automata;
mod chain;
mod clausal;
mod components;
mod definitions;
mod fate;
mod groups;
mod netlist;
mod rounds;
mod tabular;

use clausal::Allowance;
pub(crate) use clausal::{Preprocessed, gate_order};
pub(crate) use components::components;
pub(crate) use definitions::{Connective, Definition, Definitions};
pub(crate) use fate::Fate;
pub(crate) use netlist::Netlist;
pub(crate) use rounds::{Gain, Source};
pub(crate) use tabular::{Kept, reduce, reduce_keeping};

use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::plan::Planner;
use crate::problem::{Formula, Shape};
use crate::work::Work;
use crate::work::rates::simplify as rates;

/// The most variables in a table, until the formula is known to be costly.
const QUICK_TABLE: usize = 5;
/// The nanoseconds that each unit of a greedy plan's cost deserves: a tenth of what tables take.
const DESERVED_NANOS: f64 = 0.04;
/// Below this cost, tables take no longer than trying chains or automata would.
const CHEAP: f64 = (1 << 22) as f64;
/// They must bring the cost within this reach of tables. Search and diagrams prefer a factor whole,
/// and the clause-level steps cannot see into the tables that come with them.
const REACH: f64 = (1 << 30) as f64;
/// From this width on, the cost of a plan changes no decision here.
const HOPELESS_WIDTH: usize = 56;
/// What finding a first model may take, where no variable is hidden. A later round gives it more.
const FIRST_MODEL: Work = Work::millis(20);

/// How much work the clause-level steps get.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// In proportion to the cost of what is left, so easy files stay instant.
    ByCost,
    /// As much as the hardest formula of this size would get.
    Full,
}

pub(crate) struct Simplified<N> {
    pub formula: Formula<N>,
    /// Nothing if the formula is too cheap for the clause-level steps.
    pub source: Option<Source<N>>,
}

pub(crate) fn simplify<N: Value>(
    formula: Formula<N>,
    effort: Effort,
    limits: &Limits,
) -> Result<Simplified<N>, Stop> {
    let quick = quickly(&formula, limits)?;
    let cost = cost_of(&quick, limits)?;
    if quick.shape().has_hidden()
        && (cost >= CHEAP || effort == Effort::Full)
        && let Some(narrower) = automata::if_narrower(&quick, cost, effort, limits)?
    {
        return simplify(narrower, effort, limits);
    }
    if let Some(chained) = chain::if_narrower(&quick, cost, limits)? {
        return simplify(chained, effort, limits);
    }
    let Some(allowance) = allowance(&formula, cost, effort) else {
        return Ok(Simplified { formula: quick, source: None });
    };
    drop(quick);
    rounds::first(formula, allowance, limits)
}

/// For the clause-level steps, unless a plan of this cost deserves none.
fn allowance<N: Value>(formula: &Formula<N>, cost: f64, effort: Effort) -> Option<Allowance> {
    let deserved = if effort == Effort::Full { f64::INFINITY } else { cost * DESERVED_NANOS };
    let work = Work::from_nanos(deserved).min(rates::FIRST_ROUND.of(formula.shape().size()));
    // What sweeping shows of hidden variables decides most projected counts.
    let is_thorough = effort == Effort::Full || formula.shape().has_hidden();
    let first_model = if is_thorough { work } else { FIRST_MODEL };
    (work >= rates::PASS.of(formula.shape().size() + formula.factors.values().len()))
        .then_some(Allowance { first_model, ..work.into() })
}

/// Takes out the variables that others define, so that each model of the result stands for one of the
/// formula. Nothing if the formula costs too little for that as `given`, in the numbers of its count.
pub(crate) fn with_definitions<S: Value, N: Value>(
    formula: Formula<S>,
    given: &Formula<N>,
    effort: Effort,
    limits: &Limits,
) -> Result<Option<Preprocessed<S>>, Stop> {
    let cost = cost_of(&quickly(given, limits)?, limits)?;
    let allowance =
        allowance(given, cost, effort).map(|it| Allowance { keeps_definitions: true, ..it });
    allowance.map(|allowance| clausal::preprocess(formula, allowance, limits)).transpose()
}

/// A simplified formula that has no new variables, and the old name of each.
#[cfg(feature = "cli")]
pub(crate) fn with_names<N: Value>(
    formula: Formula<N>,
    limits: &Limits,
) -> Result<(Formula<N>, Vec<crate::problem::Var>), Stop> {
    let work = rates::FIRST_ROUND.of(formula.shape().size());
    let allowance = Allowance { first_model: FIRST_MODEL, ..work.into() };
    let Preprocessed { formula, names, .. } = clausal::preprocess(formula, allowance, limits)?;
    let (formula, kept) = reduce(&formula, &[], QUICK_TABLE, limits)?;
    Ok((formula, kept.iter().map(|var| names[var.index()]).collect()))
}

/// The clause-level steps alone, which sum no weighted variable into a table.
pub(crate) fn as_clauses<N: Value>(
    formula: Formula<N>,
    effort: Effort,
    limits: &Limits,
) -> Result<Formula<N>, Stop> {
    Ok(match allowance(&formula, cost_of(&formula, limits)?, effort) {
        Some(allowance) => clausal::preprocess(formula, allowance, limits)?.formula,
        None => formula,
    })
}

/// One pass with small tables, which never makes a plan wider.
pub(crate) fn quickly<N: Value>(formula: &Formula<N>, limits: &Limits) -> Result<Formula<N>, Stop> {
    Ok(reduce(formula, &[], QUICK_TABLE, limits)?.0)
}

/// The cost of a greedy plan, or infinity if it is hopeless.
fn cost_of<N: Value>(formula: &Formula<N>, limits: &Limits) -> Result<f64, Stop> {
    Ok(greedy(formula.shape(), limits)?.map_or(f64::INFINITY, |planner| planner.best().cost))
}

/// Looks briefly for a better plan, since a greedy one can be a billion times too costly.
fn improved<'a>(mut planner: Planner<'a>, limits: &Limits) -> Result<Planner<'a>, Stop> {
    let work = rates::DECIDING_PLAN.of(planner.shape().size());
    planner.improve(|cost| work.min(Work::from_nanos(cost * DESERVED_NANOS)), limits)?;
    Ok(planner)
}

/// A greedy plan, unless it is hopeless.
fn greedy<'a>(shape: &'a Shape, limits: &Limits) -> Result<Option<Planner<'a>>, Stop> {
    let is_hopeless = |&neighbours: &usize| neighbours >= HOPELESS_WIDTH;
    if shape.has_hidden() && groups::hidden_groups(shape).1.iter().any(is_hopeless) {
        return Ok(None);
    }
    Planner::within(HOPELESS_WIDTH, shape, 0, limits)
}

/// Shows the hidden variables that the shown ones define, so that a plan need not put them first.
pub(crate) fn reveal_defined(shape: &mut Shape, limits: &Limits) -> Result<(), Stop> {
    clausal::reveal_defined(shape, rates::FIRST_ROUND.of(shape.size()), limits)
}
