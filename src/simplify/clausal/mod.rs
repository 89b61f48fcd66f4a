//! Preprocessing on clauses that keeps the count.
//!
//! A pass reads the formula into a [`Cnf`], runs steps on it, and writes it back with the variables
//! renumbered. `docs/internals/simplification.md` says why each step keeps the count.

mod barren;
mod blocked;
mod budget;
mod clauses;
mod cnf;
mod eliminate;
mod equivalences;
mod gates;
mod gauss;
mod oracle;
mod padoa;
mod parities;
mod pin;
mod probe;
mod resolve;
mod reveal;
mod schedule;
mod sparsify;
mod subsume;
mod sweep;
#[cfg(test)]
mod tests;
mod translate;
mod units;
mod variables;
mod vivify;
mod width;

pub(super) use barren::barren;
pub(super) use budget::{Account, Allowance};
use budget::{Budget, Halt};
use cnf::Cnf;
use schedule::Schedule;

use super::definitions::Definitions;
use super::fate::Fate;
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::{Formula, Shape, Var};
use crate::work::Work;

#[derive(Debug)]
pub(crate) struct Preprocessed<N> {
    /// It has the same count, and its variables are numbered afresh.
    pub formula: Formula<N>,
    /// By its variable, the old name.
    pub names: Vec<Var>,
    /// In the old names. There are none unless the allowance asks for them.
    pub definitions: Definitions,
    pub account: Account,
}

pub(crate) fn preprocess<N: Value>(
    mut formula: Formula<N>,
    allowance: impl Into<Allowance>,
    limits: &Limits,
) -> Result<Preprocessed<N>, Stop> {
    let budget = Budget::new(allowance, limits);
    let (mut schedule, mut names) =
        (Schedule::default(), Vec::from_iter(formula.shape().variables()));
    let mut definitions = Definitions::default();
    while !schedule.is_over() {
        match translate::read(&formula, &budget).and_then(|cnf| schedule.pass(cnf)) {
            Ok(cnf) => {
                let (written, kept) = translate::write(&cnf, formula)?;
                cnf.definitions.iter().for_each(|later| definitions.append(later, &names));
                (formula, names) = (written, kept.iter().map(|var| names[var.index()]).collect());
            }
            Err(Halt::Spent) => break,
            Err(Halt::Unsatisfiable) => {
                (formula, names) = (Formula::constant(N::zero()), Vec::new());
                break;
            }
            Err(Halt::Stopped(stop)) => return Err(stop),
        }
    }
    Ok(Preprocessed { formula, names, definitions, account: budget.account() })
}

/// Shows hidden variables that the shown ones define, in about `work` at most.
pub(crate) fn reveal_defined(shape: &mut Shape, work: Work, limits: &Limits) -> Result<(), Stop> {
    if !shape.has_hidden() {
        return Ok(());
    }
    let budget = Budget::new(work, limits);
    let revealed = Cnf::new(shape, &budget).and_then(|mut cnf| {
        units::propagate(&mut cnf)?;
        schedule::run(&mut cnf, &schedule::REVEAL)?;
        Ok(cnf.variables)
    });
    match revealed {
        Ok(variables) => {
            for (var, hidden) in variables.all().zip(&mut shape.hidden) {
                let fate = variables.resolve(var.literal(true));
                *hidden &= matches!(fate, Fate::Is(root) if variables[root.var()].hidden);
            }
        }
        Err(Halt::Spent) => {}
        Err(Halt::Unsatisfiable) => shape.hidden.fill(false),
        Err(Halt::Stopped(stop)) => return Err(stop),
    }
    Ok(())
}

/// The hidden variables that the clauses mention, each after those that define it by its own clauses.
/// Nothing unless that holds of them all. The shape has only clauses, and no units.
pub(crate) fn gate_order(shape: &Shape, limits: &Limits) -> Result<Option<Vec<Var>>, Stop> {
    let budget = Budget::new(Work::UNLIMITED, limits);
    match Cnf::new(shape, &budget).and_then(|cnf| reveal::gate_order(&cnf)) {
        Ok(order) => Ok(order),
        Err(Halt::Stopped(stop)) => Err(stop),
        Err(Halt::Spent | Halt::Unsatisfiable) => Ok(None),
    }
}
