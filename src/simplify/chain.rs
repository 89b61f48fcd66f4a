//! Turns long factors into chains of short ones, where that makes a formula much narrower.
//!
//! A factor on k variables forces a bag of k. A running OR or XOR of its literals, taken in the order
//! in which a plan for the other factors meets them, adds only a variable or two to each bag. Each
//! link is a new variable that its inputs define and that weighs one, so the count stays.

use super::{CHEAP, REACH, greedy, improved, quickly};
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::plan::JoinTree;
use crate::problem::{Formula, Kind, Lit, Shape};

/// A factor with more literals than this is long.
const SHORT: usize = 8;
/// Chains must divide the cost by this.
const GAIN: f64 = 64.0;
/// They may take it this far past the reach that the short factors must be within.
const LINKS_COST: f64 = 8.0;

/// The formula with chains, if its cost is then far below `cost`.
pub(super) fn if_narrower<N: Value>(
    formula: &Formula<N>,
    cost: f64,
    limits: &Limits,
) -> Result<Option<Formula<N>>, Stop> {
    let goal = (cost / GAIN).min(REACH * LINKS_COST);
    if cost < CHEAP || !has_long_factor(formula.shape()) {
        return Ok(None);
    }
    let Some(places) = places(formula.shape(), goal.min(REACH), limits)? else { return Ok(None) };
    let chained = quickly(&chained(formula, SHORT, &places), limits)?;
    let Some(planner) = greedy(chained.shape(), limits)? else { return Ok(None) };
    let cost = improved(planner, limits)?.best().cost;
    Ok((cost <= goal).then_some(chained))
}

fn has_long_factor(shape: &Shape) -> bool {
    (0..shape.factor_count()).any(|factor| is_long(shape, factor, SHORT))
}

fn is_long(shape: &Shape, factor: usize, short: usize) -> bool {
    shape.kind(factor) != Kind::Table && shape.literals(factor).len() > short
}

/// By variable, when a depth-first run of the short factors eliminates it, if they cost under `goal`.
fn places(shape: &Shape, goal: f64, limits: &Limits) -> Result<Option<Vec<usize>>, Stop> {
    let mut rest = Shape::new(0);
    rest.hidden.clone_from(&shape.hidden);
    for factor in (0..shape.factor_count()).filter(|&factor| !is_long(shape, factor, SHORT)) {
        rest.push(shape.kind(factor), shape.literals(factor).iter().copied());
    }
    let planner = greedy(&rest, limits)?;
    let Some(planner) = planner.filter(|planner| planner.best().cost <= goal) else {
        return Ok(None);
    };
    let tree = JoinTree::from_order(&rest, &improved(planner, limits)?.best().order);
    let mut places = vec![0; shape.variable_count()];
    for (var, place) in tree.nodes.iter().flat_map(|node| &node.eliminated).zip(1..) {
        places[var.index()] = place;
    }
    Ok(Some(places))
}

/// The formula with each factor of over `short` literals, at least two, as a chain.
fn chained<N: Value>(formula: &Formula<N>, short: usize, places: &[usize]) -> Formula<N> {
    let shape = formula.shape();
    let mut result = Formula::constant(formula.multiplier.clone());
    for var in shape.variables() {
        result.add_variable(formula.weights[var.index()].clone(), shape.is_hidden(var));
    }
    for (index, factor) in formula.factors.iter().enumerate() {
        if !is_long(shape, index, short) {
            result.factors.push_renamed(factor, |var| var);
            continue;
        }
        let mut literals = factor.literals().to_vec();
        // A link after a hidden literal is hidden too, so those go last.
        literals.sort_unstable_by_key(|literal| {
            let var = literal.var();
            (shape.is_hidden(var), places[var.index()], var.index())
        });
        let linked = literals.drain(..literals.len() - 1);
        let running = linked.reduce(|left, right| link(&mut result, factor.kind(), [left, right]));
        literals.extend(running);
        result.factors.push(factor.kind(), literals, factor.values().iter().cloned());
    }
    result
}

/// Defines a new literal that stands for two in a factor of this kind.
fn link<N: Value>(formula: &mut Formula<N>, kind: Kind, pair: [Lit; 2]) -> Lit {
    let hidden = pair.iter().any(|literal| formula.shape().is_hidden(literal.var()));
    let both = formula.add_variable([N::one(), N::one()], hidden).literal(true);
    let [either, left, right] = match kind {
        Kind::Parity => {
            formula.factors.push(Kind::Parity, [!both, pair[0], pair[1]], []);
            return both;
        }
        Kind::Cube => [!both, !pair[0], !pair[1]],
        _ => [both, pair[0], pair[1]],
    };
    for clause in [&[!either, left, right][..], &[either, !left], &[either, !right]] {
        formula.factors.push(Kind::Clause, clause.iter().copied(), []);
    }
    both
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::{brute_force, random_formula, rng};

    #[test]
    fn chains_keep_the_count_in_any_order() {
        let mut links = 0;
        for seed in 0..1500 {
            let (formula, rng) = (random_formula(seed, 9), &mut rng(seed));
            let places = Vec::from_iter(formula.weights.iter().map(|_| rng.random_range(0..9)));
            let chained = chained(&formula, 2, &places);
            assert_eq!(brute_force(&chained), brute_force(&formula), "seed {seed}");
            links += chained.weights.len() - formula.weights.len();
        }
        assert!(links > 3000, "{links}");
    }
}
