//! Which variable splits a cube.
//!
//! The choice is that of branching, on a simplified copy of the formula. It bears only on speed: the
//! two sides add up for any variable that is shown, or that the shown ones define.

use super::record::Split;
use crate::count::lower::Lowered;
use crate::engine::branch::Splitter;
use crate::limits::{Limits, Stop};
use crate::number::{Tagged, Wide};
use crate::plan::{Elimination, Planner};
use crate::problem::{Formula, Lit, Var};
use crate::simplify::{reduce, reveal_defined, with_names};
use crate::work::rates::plan as rates;

/// The most variables in a table that simplifying a cube builds.
const WIDEST_TABLE: usize = 4;
/// The nanoseconds that trying out variables may take, for a cube that is all the work.
const EFFORT: f64 = 2e8;
/// A wider plan says nothing of the sides' times, and planning them is slow, so no variable is tried out.
const WIDEST_TRIED: u32 = 70;
/// A side is taken to have at least this share of the work.
const LEAST_SHARE: f64 = 1.0 / 64.0;

pub struct Chooser {
    formula: Formula<Wide>,
    /// By its variable: the problem's name, and the place in the plan.
    names: Vec<Var>,
    places: Vec<usize>,
    /// The problem's variables that may split a cube, in rising order.
    eligible: Vec<Var>,
}

impl Chooser {
    pub fn new(lowered: &Lowered<'_>, seed: u64, limits: &Limits) -> Result<Self, Stop> {
        let formula = lowered.formula(|weight| Tagged::from(weight));
        let mut shape = formula.shape().clone();
        reveal_defined(&mut shape, limits)?;
        let name = |var: Var| lowered.names[var.index()];
        let eligible = shape.variables().filter(|&var| !shape.is_hidden(var)).map(name).collect();

        let (formula, names) = with_names(formula, limits)?;
        let formula = formula.map(|number| number.rounded);
        let mut planner = Planner::new(formula.shape(), seed, limits)?;
        planner.improve(|_| rates::LONE_PLAN.of(formula.shape().size()), limits)?;
        let places = planner.best().places(formula.shape());
        Ok(Self { formula, names: names.into_iter().map(name).collect(), places, eligible })
    }

    /// For a cube with this share of the work. Nothing if every eligible variable is in it.
    pub fn split(&self, cube: &[Lit], share: f64, limits: &Limits) -> Result<Option<Split>, Stop> {
        let is_free = |name: &Var| cube.iter().all(|literal| literal.var() != *name);
        let own = |literal: &Lit| {
            let place = self.names.iter().position(|&name| name == literal.var())?;
            Some(Var::new(place).literal(literal.value()))
        };
        let assumptions: Vec<Lit> = cube.iter().filter_map(own).collect();
        let (formula, kept) = reduce(&self.formula, &assumptions, WIDEST_TABLE, limits)?;
        let place = |var: Var| self.places[kept[var.index()].index()];
        let elimination = Elimination::inherited(formula.shape(), place);

        let splitter = Splitter { formula: &formula, elimination: &elimination, limits };
        let name = |var: Var| self.names[kept[var.index()].index()];
        let is_eligible = |&var: &Var| self.eligible.binary_search(&name(var)).is_ok();
        let mut candidates = splitter.candidates().into_iter().filter(is_eligible);
        let chosen = match elimination.width() {
            ..=WIDEST_TRIED => splitter
                .best_of(candidates, EFFORT * share)?
                .map(|(var, [low, high])| (name(var), high.size() / (low.size() + high.size()))),
            _ => candidates.next().map(|var| (name(var), 0.5)),
        };
        let chosen = chosen.or_else(|| Some((self.eligible.iter().copied().find(is_free)?, 0.5)));
        Ok(chosen.map(|(name, share)| Split {
            variable: name.literal(true).to_dimacs(),
            share: if share.is_nan() { 0.5 } else { share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE) },
        }))
    }
}
