//! Keeps parities over live variables, and drops one that a variable of its own always satisfies.

use super::budget::Halt;
use super::cnf::Cnf;
use crate::problem::{Lit, Var};
use crate::work::rates::clausal as rates;

pub(super) fn tidy(cnf: &mut Cnf) -> Result<(), Halt> {
    let mut parities: Vec<Option<Vec<Lit>>> = cnf.live_parities().map(Some).collect();
    if !parities.is_empty() {
        peel(cnf, &mut parities);
    }
    cnf.parities.clear();
    cnf.budget.spend(rates::FILL.of(cnf.variables.len()));
    for var in cnf.variables.all() {
        cnf.variables[var].in_parity = false;
    }
    parities.into_iter().flatten().try_for_each(|parity| cnf.add_parity(parity))
}

/// Eliminates each variable that only one parity constrains, if it is hidden, or has equal weights and is among
/// shown variables. That may leave others in the same state.
fn peel(cnf: &mut Cnf, parities: &mut [Option<Vec<Lit>>]) {
    // By variable: how many parities have it, and the XOR of their positions.
    let mut uses = vec![(0, 0); cnf.variables.len()];
    let mut has_hidden = vec![false; parities.len()];
    for (at, parity) in parities.iter().flatten().enumerate() {
        for var in parity.iter().map(|literal| literal.var()) {
            uses[var.index()] = (uses[var.index()].0 + 1, uses[var.index()].1 ^ at);
            has_hidden[at] |= cnf.variables[var].hidden;
        }
    }
    cnf.budget.spend(rates::READ.of(uses.len()));
    let mut candidates: Vec<Var> = cnf.variables.all().collect();
    while let Some(var) = candidates.pop() {
        let (variable, (count, at)) = (&cnf.variables[var], uses[var.index()]);
        let is_alone = count == 1 && !variable.frozen && cnf.clauses.count_on(var) == 0;
        if is_alone && (variable.hidden || variable.has_equal_weights && !has_hidden[at]) {
            let parity = parities[at].take().expect("it is the variable's last");
            cnf.eliminate_with(var, || parity.clone());
            for other in parity.into_iter().map(Lit::var) {
                uses[other.index()] = (uses[other.index()].0 - 1, uses[other.index()].1 ^ at);
                cnf.clauses.touch(other);
                candidates.push(other);
            }
        }
    }
}
