//! Finds the gates of a circuit, from its outputs down.
//!
//! A variable is *barren* if its clauses give it exactly one value whatever the others are. Nothing else
//! depends on it, so it can be taken off, and that may leave its inputs barren. Unit clauses are set
//! aside, so that a circuit whose outputs they fix comes apart too.

use std::collections::BinaryHeap;

use super::budget::{Allowance, Budget, Halt};
use super::cnf::Cnf;
use super::gates::Gates;
use super::resolve::Resolvents;
use crate::limits::{Limits, Stop};
use crate::lists::Lists;
use crate::problem::{Kind, Lit, Shape, Var};
use crate::simplify::Definitions;
use crate::work::Work;
use crate::work::rates::clausal as rates;

/// A variable whose rarer literal is in more clauses than this is not tried.
const MOST_CLAUSES: usize = 64;

/// The gates, and the clauses that are left. Only variables that pass `may_be_gate` become gates, and
/// other factors than clauses are ignored. Nothing if it takes more than `work`.
pub(crate) fn barren(
    shape: &Shape,
    may_be_gate: impl Fn(Var) -> bool,
    work: Work,
    limits: &Limits,
) -> Result<Option<(Definitions, Lists<Lit>)>, Stop> {
    let (mut longer, mut constraints) = (Shape::new(shape.variable_count()), Lists::new());
    let mut is_fixed = vec![false; shape.variable_count()];
    for factor in (0..shape.factor_count()).filter(|&factor| shape.kind(factor) == Kind::Clause) {
        match shape.literals(factor) {
            short @ ([] | [_]) => {
                short.iter().for_each(|unit| is_fixed[unit.var().index()] = true);
                constraints.push(short.iter().copied());
            }
            literals => longer.push(Kind::Clause, literals.iter().copied()),
        }
    }
    let budget = Budget::new(Allowance { keeps_definitions: true, ..work.into() }, limits);
    let peeled = Cnf::new(&longer, &budget).and_then(|mut cnf| {
        peel(&mut cnf, may_be_gate, &is_fixed)?;
        cnf.clauses.ids().for_each(|id| constraints.push(cnf.clauses[id].iter().copied()));
        Ok(cnf.definitions)
    });
    match peeled {
        Ok(gates) => Ok(gates.map(|gates| (gates, constraints))),
        Err(Halt::Stopped(stop)) => Err(stop),
        Err(Halt::Spent | Halt::Unsatisfiable) => Ok(None),
    }
}

/// An XOR gate defines each of its variables. Encoders number outputs after inputs, so the highest
/// goes first, and a fixed one last: as an input it is a mere constant.
fn peel(cnf: &mut Cnf, may_be_gate: impl Fn(Var) -> bool, is_fixed: &[bool]) -> Result<(), Halt> {
    let (mut gates, mut resolvents) = (Gates::new(cnf), Resolvents::new(cnf));
    let (mut queue, mut is_queued) = (BinaryHeap::new(), vec![false; is_fixed.len()]);
    loop {
        while let Some(var) = cnf.clauses.pop_touched() {
            if may_be_gate(var) && !std::mem::replace(&mut is_queued[var.index()], true) {
                queue.push((!is_fixed[var.index()], var));
            }
        }
        let Some((_, var)) = queue.pop() else { return Ok(()) };
        is_queued[var.index()] = false;
        cnf.budget.spend(rates::ENQUEUE);
        cnf.budget.check()?;
        let [low, high] = [false, true].map(|value| cnf.clauses.count_with(var.literal(value)));
        if (1..=MOST_CLAUSES).contains(&low.min(high))
            && resolvents.collect(cnf, var, None, 0)
            && gates.find(cnf, var, |_| true).is_some()
        {
            cnf.eliminate(var);
        }
    }
}
