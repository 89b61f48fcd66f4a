//! The greatest sum, over the values of some *outer* variables, of a formula summed over the others.
//!
//! The sums must come first, as hidden variables do in a projected count, so a plan is graded (Phan and
//! Vardi, "DPER: Dynamic programming for exist-random stochastic SAT", 2022). Diagrams and search need
//! nothing more: the outer weights are inputs of a heaviest term, and that makes their sums maxima.

mod bound;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use self::bound::BranchAndBound;
use super::search::{self, Settings};
use super::{Method, Number, Report, add, dense};
use crate::limits::{Limits, Stop};
use crate::number::{Goal, Trace, Traced, Value, Wide};
use crate::plan::{Elimination, JoinTree, Planner};
use crate::problem::{Formula, Shape, Var};
use crate::work::{Work, forecast};

/// The first time slice of a method that cannot forecast, and by what factor each is longer than the last.
const FIRST_SLICE: f64 = 4e6;
const GROWTH: f64 = 3.0;
/// Tables run once their forecast is this many slices.
const TABLES_SLICES: f64 = 8.0;
/// Branch and bound loses nothing at the end of a slice, and gets this many.
const BOUNDING_SLICES: f64 = 2.0;
/// Planning takes at most this share of what tables would.
const PLANNING_SHARE: f64 = 0.25;

/// A formula that hides nothing, and has no negative number.
pub(crate) struct Nested<N> {
    pub formula: Formula<N>,
    /// By variable.
    pub is_outer: Vec<bool>,
}

/// By variable, the values of the outer ones that give the greatest sum, if that is not zero.
pub(crate) type Choice = (Vec<bool>, Report);

impl<N: Value> Nested<N> {
    /// For a planner, which puts hidden variables first.
    pub fn graded(&self) -> Shape {
        let mut shape = self.formula.shape().clone();
        shape.hidden = self.is_outer.iter().map(|is_outer| !is_outer).collect();
        shape
    }

    /// The formula in a type that records, with each outer literal's weight as the input of its index.
    pub fn traced<M>(
        &self,
        constant: impl Fn(&N) -> M,
        input: impl Fn(&N, usize, &Arc<Trace>) -> M,
        limits: &Limits,
    ) -> Formula<M> {
        let (mut traced, trace) =
            (self.formula.map_ref(constant), Trace::new(Goal::Heaviest, limits));
        for var in self.formula.shape().variables().filter(|var| self.is_outer[var.index()]) {
            let literals = [false, true].map(|value| var.literal(value));
            traced.weights[var.index()] =
                literals.map(|x| input(self.formula.weight(x), x.index(), &trace));
        }
        traced
    }
}

/// By variable, whether its positive literal has a share in a heaviest term.
pub(crate) fn values_from(shares: &[f64]) -> Vec<bool> {
    shares.chunks(2).map(|literals| literals[1] > 0.5).collect()
}

/// Searches a [`traced`](Nested::traced) formula, guided by a graded plan.
pub(crate) fn search<N: Value>(
    traced: &Formula<N>,
    plan: &Elimination,
    limits: &Limits,
) -> Result<(N, Report), Stop> {
    let best =
        search::count(traced, plan, Settings { is_nested: true, ..Settings::default() }, limits)?;
    Ok((best, Report::new(Method::Search, plan.width() as usize)))
}

impl Nested<Wide> {
    pub fn with_inputs(&self, limits: &Limits) -> Formula<Traced> {
        let input = |&weight: &Wide, index, trace: &Arc<Trace>| Traced::input(weight, index, trace);
        self.traced(|&number| Traced::constant(number), input, limits)
    }

    pub fn choice(&self, (best, report): (Traced, Report)) -> Choice {
        (values_from(&best.shares(2 * self.is_outer.len())), report)
    }

    /// Runs a graded plan on dense tables.
    pub fn on_tables(&self, plan: &Elimination, limits: &Limits) -> Result<Choice, Stop> {
        let (_, values) = self.eliminate(&plan.order, limits)?;
        Ok((values, Report::new(Method::Tables, plan.width() as usize)))
    }

    /// The result along an order of the mentioned variables, which is too large unless it is graded.
    fn eliminate(&self, order: &[Var], limits: &Limits) -> Result<(Wide, Vec<bool>), Stop> {
        let order = super::number::order_of_all(&self.formula, order);
        dense::maximise_along(&self.formula, &order, &self.is_outer, limits)
    }

    /// Gives each method a time slice, and longer ones until one ends or tables are within reach.
    pub fn choose(&self, seed: u64, limits: &Limits) -> Result<Choice, Stop> {
        let (graded, traced) = (self.graded(), self.with_inputs(limits));
        let (mut planner, mut bounding) = (Planner::new(&graded, seed, limits)?, None);
        // Those that start afresh in each slice, unless they have lacked the memory.
        let mut restarting = vec![Method::Diagrams, Method::Search];
        let mut slice = FIRST_SLICE;
        loop {
            limits.progress.begin("planning");
            planner.improve(
                |cost| Work::from_nanos(slice.min(PLANNING_SHARE * table_nanos(cost))),
                limits,
            )?;
            limits.progress.begin("maximising");
            let (plan, is_last) = (planner.best(), restarting.is_empty() && bounding.is_none());
            if is_last || table_nanos(plan.cost) <= TABLES_SLICES * slice && fits(plan, limits) {
                match self.on_tables(plan, limits) {
                    Err(Stop::Memory) if !is_last => {}
                    outcome => return outcome,
                }
            }
            let for_slices = |slices: f64| {
                limits.unwatched().within(Duration::from_nanos((slices * slice) as u64))
            };
            if bounding.is_none() {
                bounding = BranchAndBound::within(slice, self, seed, limits)?;
            }
            match bounding.as_mut().map(|bounding| bounding.resume(&for_slices(BOUNDING_SLICES))) {
                Some(Ok(choice)) => return Ok(choice),
                Some(Err(Stop::Memory)) => bounding = None,
                _ => limits.check()?,
            }
            for method in restarting.clone() {
                let outcome = match method {
                    Method::Search => search(&traced, plan, &for_slices(1.0)),
                    _ => {
                        let tree = JoinTree::from_order(&graded, &plan.order);
                        let counted = add::count(&traced, &tree, None, &for_slices(1.0));
                        counted.map(|(best, sizes)| {
                            (best, Report::of_diagrams(sizes, plan.width() as usize))
                        })
                    }
                };
                match outcome {
                    Ok(best) => return Ok(self.choice(best)),
                    Err(Stop::Memory) => restarting.retain(|&other| other != method),
                    Err(_) => limits.check()?,
                }
            }
            slice *= GROWTH;
        }
    }
}

fn table_nanos(cost: f64) -> f64 {
    cost * forecast::dense::DOUBLES * Traced::slowness(0)
}

fn fits(plan: &Elimination, limits: &Limits) -> bool {
    Traced::table_bytes(plan) <= limits.available() as f64
}
