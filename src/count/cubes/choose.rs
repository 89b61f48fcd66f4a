//! Which variable splits a cube.
//!
//! The choice is that of branching, on a simplified copy of the formula, among the variables whose sides
//! both seem to have models. It bears only on speed: the two sides add up for any variable that is
//! shown, or that the shown ones define.

use super::lookahead::{Lookahead, Solvers};
use crate::count::lower::Lowered;
use crate::engine::branch::Splitter;
use crate::limits::{Limits, Stop};
use crate::number::{Tagged, Wide};
use crate::plan::{Elimination, Planner};
use crate::problem::{Formula, Lit, Var};
use crate::simplify::{reduce, reveal_defined, with_names};
use crate::work::Work;
use crate::work::rates::plan as rates;

/// The most variables in a table that simplifying a cube builds.
const WIDEST_TABLE: usize = 4;
/// The nanoseconds that trying out variables may take, for a cube that is all the work.
const EFFORT: f64 = 2e8;
/// A wider plan says nothing of the sides' times, and planning them is slow, so propagation judges them.
const WIDEST_TRIED: u32 = 70;
/// The most variables that are judged so, and that are asked about for an empty side.
const MOST_PROPAGATED: usize = 32;
const MOST_ASKED: usize = 64;
/// The least that a query may take.
const LEAST_QUERY: Work = Work::millis(1);
/// A side is taken to have at least this share of the work.
const LEAST_SHARE: f64 = 1.0 / 64.0;

pub struct Chooser {
    formula: Formula<Wide>,
    /// By its variable: the name in the lowered formula, and the place in the plan.
    names: Vec<Var>,
    places: Vec<usize>,
    solvers: Solvers,
    /// The lowered formula's variables that may split a cube, in rising order.
    eligible: Vec<Var>,
}

impl Chooser {
    pub fn new(lowered: &Lowered<'_>, seed: u64, limits: &Limits) -> Result<Self, Stop> {
        let formula = lowered.formula(|weight| Tagged::from(weight));
        let mut shape = formula.shape().clone();
        reveal_defined(&mut shape, limits)?;
        let eligible = shape.variables().filter(|&var| !shape.is_hidden(var)).collect();

        let (formula, names) = with_names(formula, limits)?;
        let formula = formula.map(|number| number.rounded);
        let mut planner = Planner::new(formula.shape(), seed, limits)?;
        planner.improve(|_| rates::LONE_PLAN.of(formula.shape().size()), limits)?;
        let places = planner.best().places(formula.shape());
        Ok(Self { formula, names, places, solvers: Solvers::new(shape), eligible })
    }

    /// For a cube with this share of the work: a variable, and the share of its true side. Both are in
    /// the lowered formula's names. Nothing if every eligible variable is in the cube.
    pub fn split(
        &self,
        cube: &[Lit],
        share: f64,
        limits: &Limits,
    ) -> Result<Option<(Var, f64)>, Stop> {
        let budget = Work::from_nanos(EFFORT * share / MOST_ASKED as f64).max(LEAST_QUERY);
        let best = |lookahead: &mut Lookahead<'_>| self.best(cube, share, lookahead, limits);
        let is_free = |name: &Var| cube.iter().all(|literal| literal.var() != *name);
        Ok(match self.solvers.under(cube.iter().copied(), budget, limits, best)? {
            Some((var, [low, high])) if low + high > 0.0 && (low + high).is_finite() => {
                Some((var, (high / (low + high)).clamp(LEAST_SHARE, 1.0 - LEAST_SHARE)))
            }
            Some((var, _)) => Some((var, 0.5)),
            None => self.eligible.iter().copied().find(is_free).map(|var| (var, 0.5)),
        })
    }

    /// With the sizes of its sides.
    fn best(
        &self,
        cube: &[Lit],
        share: f64,
        lookahead: &mut Lookahead<'_>,
        limits: &Limits,
    ) -> Result<Option<(Var, [f64; 2])>, Stop> {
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
        let candidates = splitter.candidates().into_iter().filter(is_eligible);

        if elimination.width() <= WIDEST_TRIED {
            // A stop shows again in the splitter.
            let divides = |&var: &Var| lookahead.divides(name(var)).unwrap_or(true);
            let best =
                splitter.best_of(candidates.take(MOST_ASKED).filter(divides), EFFORT * share)?;
            return Ok(best.map(|(var, sides)| (name(var), sides.map(|side| side.size()))));
        }
        let judged = candidates.filter_map(|var| Some((name(var), lookahead.sizes(name(var))?)));
        let mut judged = Vec::from_iter(judged.take(MOST_PROPAGATED));
        judged.sort_by(|(_, a), (_, b)| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
        for (var, sizes) in judged {
            if lookahead.divides(var)? {
                return Ok(Some((var, sizes)));
            }
        }
        Ok(None)
    }
}
