//! A small conflict-driven satisfiability solver, after MiniSat (Eén and Sörensson, 2003).
//!
//! One [`Solver`] serves three uses: [`Solver::solve`] answers a query within a budget, probing
//! drives [`Solver::decide`] and [`Solver::propagate`] by hand, and counting adds [`Solver::learn`].
//! Every learnt clause follows from the added clauses alone, whatever was decided or assumed.

mod clauses;
mod learn;
mod parity;
mod propagate;
mod queue;
mod retract;
mod solve;
mod solver;
#[cfg(test)]
mod tests;
mod witness;

pub(crate) use parity::parity_clauses;
pub(crate) use solve::Outcome;
pub(crate) use solver::{CLAUSES_A_POLL, Solver};
pub(crate) use witness::Witness;

use crate::limits::{Limits, Stop};
use crate::problem::{Kind, Lit, Shape};
use crate::work::Work;

/// Whether some assignment meets the assumptions, the clauses and the parities. Cubes and tables
/// play no part.
pub(crate) fn satisfiable(
    shape: &Shape,
    assumptions: &[Lit],
    limits: &Limits,
) -> Result<bool, Stop> {
    let _memory = limits.reserve(Solver::bytes_for(shape.variable_count(), shape.size()))?;
    let outcome = solver_for(shape, limits)?.solve(assumptions, Work::UNLIMITED, limits)?;
    Ok(outcome == Outcome::Satisfiable)
}

/// A solver that holds the clauses and the parities.
pub(crate) fn solver_for(shape: &Shape, limits: &Limits) -> Result<Solver, Stop> {
    let mut solver = Solver::new(shape.variable_count());
    for (index, literals) in shape.scopes().enumerate() {
        if index % CLAUSES_A_POLL == 0 {
            limits.check()?;
        }
        match shape.kind(index) {
            Kind::Clause => solver.add_clause(literals),
            Kind::Parity => solver.add_parity(literals),
            Kind::Cube | Kind::Table => {}
        }
    }
    Ok(solver)
}
