//! What a solver can tell of the sides of a split: whether one is empty, and how much each propagates.

use std::sync::Mutex;

use crate::limits::{Limits, Stop, locked};
use crate::problem::{Lit, Shape, Var};
use crate::sat::{self, Outcome, Solver};
use crate::work::Work;

/// A hard count is taken to have about 2 to this many steps, and each open variable an equal part in
/// the exponent.
const LOG2_STEPS: f64 = 25.0;

/// Solvers of one formula, which keep what they learn from cube to cube.
pub struct Solvers {
    shape: Shape,
    spare: Mutex<Vec<Solver>>,
}

/// A solver that has decided a cube.
pub struct Lookahead<'a> {
    solver: &'a mut Solver,
    /// What each query may take.
    budget: Work,
    limits: &'a Limits,
}

impl Solvers {
    pub fn new(shape: Shape) -> Self {
        Self { shape, spare: Mutex::default() }
    }

    /// Nothing if the cube is found to be empty.
    pub fn under<T>(
        &self,
        cube: impl Iterator<Item = Lit>,
        budget: Work,
        limits: &Limits,
        choose: impl FnOnce(&mut Lookahead<'_>) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        let spare = locked(&self.spare).pop();
        let mut solver = spare.map_or_else(|| sat::solver_for(&self.shape, limits), Ok)?;
        let chosen = match solver.decide_only(cube) {
            true => choose(&mut Lookahead { solver: &mut solver, budget, limits })?,
            false => None,
        };
        locked(&self.spare).push(solver);
        Ok(chosen)
    }
}

impl Lookahead<'_> {
    /// Whether neither side is found to be empty.
    pub fn divides(&mut self, var: Var) -> Result<bool, Stop> {
        for value in [false, true] {
            let outcome = self.solver.solve(&[var.literal(value)], self.budget, self.limits)?;
            if outcome == Outcome::Unsatisfiable {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each side's work as a share of the cube's, by the variables that it sets. Nothing if one fails.
    pub fn sizes(&mut self, var: Var) -> Option<[f64; 2]> {
        let solver = &mut *self.solver;
        let is_open = solver.propagate() && solver.is_open(var);
        let (level, assigned) = (solver.level(), solver.trail().len());
        let open = (solver.variable_count() - assigned) as f64;
        let mut size = |value: bool| {
            solver.decide(var.literal(value));
            let implied = solver.propagate().then(|| (solver.trail().len() - assigned - 1) as f64);
            solver.backtrack(level);
            implied.map(|implied| (-1.0 - LOG2_STEPS * implied / open).exp2())
        };
        is_open.then(|| Some([size(false)?, size(true)?])).flatten()
    }
}
