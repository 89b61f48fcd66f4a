//! Finds the counters that a cardinality constraint leaves no slack.
//!
//! Without counting quantifiers, a function is "everybody has an edge, and there are n edges". If each
//! witness takes an atom of its own and the fewest witnesses already use up the bound, then every
//! counter is at its least. Saying so keeps the constraint's polynomials to a few terms.

use rustc_hash::FxHashMap;

use super::factors::Factor;
use super::rules::{Counted, Rules};
use crate::lift::budget::Lifting;
use crate::lift::normal::{Atom, Logic, Node};
use crate::lift::range::Set;
use crate::lift::sentence::Cardinality;

/// A counter's least value is looked for up to here.
const MAX_LEAST: i64 = 64;

/// It holds at the sentence's own sizes only.
pub fn tighten(
    rules: &mut Rules,
    factors: &[Factor],
    Cardinality { terms, range }: &Cardinality,
    logic: &mut Logic<'_>,
) -> Lifting<()> {
    let Set::Between { most, .. } = range.set else { return Ok(()) };
    if !range.inside || terms.iter().any(|&(coefficient, _)| coefficient < 0) {
        return Ok(());
    }
    let mut bounded = Vec::new();
    for (index, counted) in rules.counters.iter().enumerate() {
        bounded.extend(
            least(counted, rules, logic)?.filter(|&least| least > 0).map(|least| (index, least)),
        );
    }
    // Two counters may see the same atoms, so each in turn gets the first claim.
    for first in 0..bounded.len() {
        let (mut costs, mut tight, mut witnesses) = (terms.clone(), Vec::new(), 0);
        for &(index, least) in bounded[first..].iter().chain(&bounded[..first]) {
            let witness = rules.counters[index].witness;
            costs.push((-1, witness));
            if never_negative(&costs, rules, factors, logic)? {
                witnesses +=
                    least * logic.sentence.domains[logic.signatures[witness][0]].size as i64;
                tight.push((index, least));
            } else {
                costs.pop();
            }
        }
        for (index, least) in tight.into_iter().filter(|_| witnesses >= most) {
            rules.counters[index].implied = Some(Set::at_most(least));
        }
    }
    Ok(())
}

/// The fewest witnesses that any element can have.
fn least(counted: &Counted, rules: &Rules, logic: &mut Logic<'_>) -> Lifting<Option<i64>> {
    let single = rules.single[&logic.signatures[counted.witness][0]];
    for count in 0..=MAX_LEAST {
        let value = |atom| {
            counted.tests.iter().find(|test| test.0 == atom).map(|test| test.1.contains(count))
        };
        if logic.bdd.restrict(single, value)? != Node::FALSE {
            return Ok(Some(count));
        }
    }
    Ok(None)
}

/// Whether the true atoms of any one element, and of any one factor, cost zero or more.
fn never_negative(
    costs: &[(i64, usize)],
    rules: &Rules,
    factors: &[Factor],
    logic: &Logic<'_>,
) -> Lifting<bool> {
    let singles =
        rules.single.iter().map(|(&domain, &formula)| (formula, rules.atoms_of(domain, logic)));
    for (formula, atoms) in
        singles.chain(factors.iter().map(|factor| (factor.formula, factor.edges.clone())))
    {
        let cost =
            |atom: Atom| Some((atom, costs.iter().find(|cost| Some(cost.1) == atom.predicate)?.0));
        let mut costs: Vec<(Atom, i64)> = atoms.into_iter().filter_map(cost).collect();
        costs.sort_unstable();
        if cheapest(formula, &costs, logic, &mut FxHashMap::default())?.is_some_and(|cost| cost < 0)
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The least cost of a model. The atoms with costs are in order.
fn cheapest(
    formula: Node,
    costs: &[(Atom, i64)],
    logic: &Logic<'_>,
    known: &mut FxHashMap<(Node, usize), Option<i64>>,
) -> Lifting<Option<i64>> {
    let top = logic.bdd.decision(formula).map(|(atom, _)| atom);
    let Some(atom) = top.into_iter().chain(costs.first().map(|cost| cost.0)).min() else {
        return Ok((formula == Node::TRUE).then_some(0));
    };
    if let Some(&cost) = known.get(&(formula, costs.len())) {
        return Ok(cost);
    }
    logic.budget.spend(1)?;
    let (own, rest) = match costs {
        [(first, cost), rest @ ..] if *first == atom => (*cost, rest),
        _ => (0, costs),
    };
    let [low, high] = logic.bdd.branches(formula, atom);
    let (low, high) = (cheapest(low, rest, logic, known)?, cheapest(high, rest, logic, known)?);
    let cost = low.into_iter().chain(high.map(|cost| cost + own)).min();
    known.insert((formula, costs.len()), cost);
    Ok(cost)
}
