//! One branching of a large formula: the variable, and each side simplified and planned.

use super::occurrence_weight;
use crate::engine::Number;
use crate::engine::number::UNLIMITED;
use crate::engine::sliced::bags;
use crate::limits::{Limits, Stop};
use crate::plan::{Elimination, Planner, entries};
use crate::problem::{Formula, Lit, Shape, Var};
use crate::simplify::{components, reduce};
use crate::work::Work;
use crate::work::forecast::branch::SPLIT_LITERAL;

/// The most variables in a table that simplifying a branch builds.
const WIDEST_TABLE: usize = 4;
/// A subtree's time grows about as this power of what its tables would take.
const TIME_EXPONENT: f64 = 0.35;
/// The share of a subtree's time that may go on trying more variables, and the most to try.
const LOOKAHEAD_SHARE: f64 = 0.2;
const MOST_CANDIDATES: usize = 8;
/// The share of a subtree's time that may go on a better plan, and the most nanoseconds.
const PLANNING_SHARE: f64 = 0.2;
const MOST_PLANNING: f64 = 5e7;

/// What one branching takes.
pub fn step_nanos(shape: &Shape) -> f64 {
    SPLIT_LITERAL * shape.size() as f64
}

/// Roughly what branching takes on a formula whose tables would take `nanos`.
fn subtree_nanos(shape: &Shape, nanos: f64) -> f64 {
    let step = step_nanos(shape).max(SPLIT_LITERAL);
    nanos.min(step * (nanos / step).powf(TIME_EXPONENT)).max(1.0)
}

/// A connected formula and its plan.
pub struct Part<N> {
    pub formula: Formula<N>,
    pub elimination: Elimination,
    /// What its tables would take.
    nanos: f64,
    /// Roughly in proportion to its subtree's time.
    pub size: f64,
}

impl<N: Number> Part<N> {
    pub fn new(formula: Formula<N>, elimination: Elimination) -> Self {
        let nanos = N::table_nanos(&formula, &elimination, UNLIMITED);
        Self { size: subtree_nanos(formula.shape(), nanos), formula, elimination, nanos }
    }
}

/// A formula under one more literal.
pub struct Side<N> {
    pub parts: Vec<Part<N>>,
}

impl<N> Side<N> {
    pub fn nanos(&self) -> f64 {
        self.parts.iter().map(|part| part.nanos).sum()
    }

    pub fn size(&self) -> f64 {
        self.parts.iter().map(|part| part.size).sum()
    }
}

/// A variable, and the sides where it is false and true.
type Branching<N> = (Var, [Side<N>; 2]);

pub struct Splitter<'a, N> {
    pub formula: &'a Formula<N>,
    pub elimination: &'a Elimination,
    pub limits: &'a Limits,
}

impl<N: Number> Splitter<'_, N> {
    /// A long subtree gets the best of several variables, and better plans. Each of the two may take
    /// up to `effort` nanoseconds.
    pub fn split(&self, effort: f64) -> Result<Branching<N>, Stop> {
        let best = self.best_of(self.candidates(), effort)?;
        let (var, mut sides) = best.expect("a formula that is split has a variable");
        for part in sides.iter_mut().flat_map(|side| &mut side.parts) {
            self.replan(part, effort)?;
        }
        Ok((var, sides))
    }

    /// Tries the first candidates, as many as are worth it, and at least one.
    pub fn best_of(
        &self,
        candidates: impl IntoIterator<Item = Var>,
        effort: f64,
    ) -> Result<Option<Branching<N>>, Stop> {
        let shape = self.formula.shape();
        let expected =
            subtree_nanos(shape, N::table_nanos(self.formula, self.elimination, UNLIMITED));
        let affordable = (effort.min(LOOKAHEAD_SHARE * expected) / step_nanos(shape)) as usize;
        let mut best: Option<(f64, Var, [Side<N>; 2])> = None;
        for var in candidates.into_iter().take(affordable.clamp(1, MOST_CANDIDATES)) {
            let sides = [self.side(var.literal(false))?, self.side(var.literal(true))?];
            let size = sides[0].size() + sides[1].size();
            if best.as_ref().is_none_or(|(least, ..)| size < *least) {
                best = Some((size, var, sides));
            }
        }
        Ok(best.map(|(_, var, sides)| (var, sides)))
    }

    /// Each part keeps the order of the whole, unless a greedy one is better.
    fn side(&self, literal: Lit) -> Result<Side<N>, Stop> {
        let places = self.elimination.places(self.formula.shape());
        let (reduced, names) = reduce(self.formula, &[literal], WIDEST_TABLE, self.limits)?;
        let plan = |(formula, inner_names): (Formula<N>, Vec<Var>)| {
            let place = |var: Var| places[names[inner_names[var.index()].index()].index()];
            let inherited = Elimination::inherited(formula.shape(), place);
            let fresh = Planner::new(formula.shape(), 0, self.limits)?.best().clone();
            Ok(Part::new(formula, if fresh.cost < inherited.cost { fresh } else { inherited }))
        };
        Ok(Side { parts: components(reduced).into_iter().map(plan).collect::<Result<_, Stop>>()? })
    }

    fn replan(&self, part: &mut Part<N>, effort: f64) -> Result<(), Stop> {
        let allowed = (PLANNING_SHARE * part.size).min(MOST_PLANNING).min(effort);
        if allowed > step_nanos(part.formula.shape()) {
            let mut planner = Planner::new(part.formula.shape(), 0, self.limits)?;
            planner.improve(|_| Work::from_nanos(allowed), self.limits)?;
            if planner.best().cost < part.elimination.cost {
                *part = Part::new(part.formula.clone(), planner.best().clone());
            }
        }
        Ok(())
    }

    /// The variables, from those that are in the most costly bags and in many factors. They are
    /// all shown if any is, since a hidden one's branches combine by "either".
    pub fn candidates(&self) -> Vec<Var> {
        let (shape, Elimination { order, cost, .. }) = (self.formula.shape(), self.elimination);
        let (mut occurrences, mut shares) =
            (vec![0.0_f64; shape.variable_count()], vec![0.0; shape.variable_count()]);
        for literals in shape.scopes() {
            let weight = f64::from(occurrence_weight(literals.len() as u32));
            literals.iter().for_each(|literal| occurrences[literal.var().index()] += weight);
        }
        for bag in bags(shape, order) {
            bag.iter().for_each(|var| shares[var.index()] += entries(bag.len()) / cost);
        }
        let mut candidates: Vec<Var> = order.iter().rev().copied().collect();
        if candidates.iter().any(|&var| !shape.is_hidden(var)) {
            candidates.retain(|&var| !shape.is_hidden(var));
        }
        let score = |var: &Var| shares[var.index()] * occurrences[var.index()].sqrt();
        candidates.sort_by(|a, b| score(b).total_cmp(&score(a)));
        candidates
    }
}
