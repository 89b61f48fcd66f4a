//! Failed literals: tries both values of each variable with unit propagation.
//!
//! A value that leads to a conflict is ruled out. A literal that both values imply holds, and one
//! that they set opposite ways is equivalent to the variable (Le Berre, "Exploiting the real power
//! of unit propagation lookahead", 2001).

use super::budget::Halt;
use super::cnf::Cnf;
use super::oracle::Oracle;
use crate::problem::Lit;

pub(super) fn probe(cnf: &mut Cnf) -> Result<(), Halt> {
    let mut oracle = Oracle::new(cnf)?;
    let mut implied: Vec<Lit> = Vec::new();
    for var in cnf.variables.all() {
        oracle.harvest(cnf)?;
        oracle.check()?;
        if !oracle.is_open(var) || !cnf.variables.is_live(var) {
            continue;
        }
        let (literal, start) = (var.literal(true), oracle.trail().len());
        if fails(&mut oracle, literal) {
            continue;
        }
        implied.clear();
        implied.extend(&oracle.trail()[start + 1..]);
        oracle.backtrack(0);
        if fails(&mut oracle, !literal) {
            continue;
        }
        let also_set = |&other: &Lit| Some((other, oracle.value(other)?));
        for (other, again) in implied.iter().filter_map(also_set).collect::<Vec<_>>() {
            if again {
                oracle.add_clause(&[other]);
            } else if other.var().index() < cnf.variables.len()
                && cnf.equate_if_allowed(literal, other)?
            {
                oracle.equate(literal, other);
            }
        }
    }
    oracle.harvest(cnf)
}

/// Decides `literal`. After a conflict, the solver has learnt a unit that denies it.
fn fails(oracle: &mut Oracle, literal: Lit) -> bool {
    oracle.decide(literal);
    let conflict = !oracle.propagate();
    if conflict {
        oracle.learn();
        oracle.add_clause(&[!literal]);
    }
    conflict
}
