//! Replaces a narrow group of hidden variables by a finite automaton over its shown neighbours.
//!
//! A graded plan joins all the shown neighbours of a connected group, however simple the condition
//! that the group puts on them. If the group lies along a narrow path, the subset construction turns
//! that condition into a deterministic automaton, which reads the neighbours one by one. Its states
//! are spelt in new shown variables. An accepted assignment has one run, so they are defined and the
//! count stays. A group that can always be satisfied has one state, and so leaves nothing behind.
//!
//! Wide groups get no such test, as by 2QBF, since in practice they fail even on random assignments.

mod automaton;
mod function;
mod path;
mod subsets;
#[cfg(test)]
mod tests;

use self::automaton::Automaton;
use self::path::Group;
use super::groups::hidden_groups;
use super::{Effort, REACH, cost_of, quickly};
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::Formula;

/// A group with fewer shown neighbours than this makes a small table as it is.
const LEAST_NEIGHBOURS: usize = 11;
/// Automata must divide the cost of a greedy plan by this.
const GAIN: f64 = 4.0;

/// The formula with automata, if its greedy cost is well below `cost`.
pub(super) fn if_narrower<N: Value>(
    formula: &Formula<N>,
    cost: f64,
    effort: Effort,
    limits: &Limits,
) -> Result<Option<Formula<N>>, Stop> {
    let least_neighbours = if effort == Effort::Full { 0 } else { LEAST_NEIGHBOURS };
    let Some(replaced) = replace_groups(formula, least_neighbours, limits)? else {
        return Ok(None);
    };
    let replaced = quickly(&replaced, limits)?;
    let is_kept = effort == Effort::Full || cost_of(&replaced, limits)? <= REACH.min(cost / GAIN);
    Ok(is_kept.then_some(replaced))
}

/// Nothing if no group with so many shown neighbours has a small automaton.
fn replace_groups<N: Value>(
    formula: &Formula<N>,
    least_neighbours: usize,
    limits: &Limits,
) -> Result<Option<Formula<N>>, Stop> {
    let shape = formula.shape();
    let mut automata = Vec::new();
    let mut is_replaced = vec![false; shape.factor_count()];
    let (groups, neighbours) = hidden_groups(shape);
    for (factors, _) in
        groups.iter().zip(neighbours).filter(|&(_, count)| count >= least_neighbours)
    {
        limits.check()?;
        let group = Group::new(formula, factors);
        let Some(path) = group.path() else { continue };
        let automaton = subsets::construct(&group, &path, limits)?.map(Automaton::minimal);
        if let Some(automaton) = automaton.filter(Automaton::is_small) {
            automata.push(automaton);
            factors.iter().for_each(|&factor| is_replaced[factor as usize] = true);
        }
    }
    if automata.is_empty() {
        return Ok(None);
    }
    let mut replaced = Formula::constant(formula.multiplier.clone());
    for var in shape.variables() {
        replaced.add_variable(formula.weights[var.index()].clone(), shape.is_hidden(var));
    }
    for (factor, _) in
        formula.factors.iter().zip(is_replaced).filter(|(_, is_replaced)| !is_replaced)
    {
        replaced.factors.push_renamed(factor, |var| var);
    }
    automata.iter().for_each(|automaton: &Automaton| automaton.spell(&mut replaced));
    Ok(Some(replaced))
}
