//! Lists the 1-types: the ways to set one element's own atoms.
//!
//! Only the atoms that pairs or counters can see are told apart. The others are summed out.

use std::collections::{BTreeMap, BTreeSet};

use super::Class;
use super::factors::Factor;
use super::rules::Rules;
use super::weights::{Scale, Weights};
use crate::lift::budget::Lifting;
use crate::lift::functions::{Linear, Polynomial};
use crate::lift::normal::{Atom, Logic, Node, X};

/// Atoms of [`X`] alone, with their values.
pub type Literals = BTreeMap<Atom, bool>;

pub struct OneType {
    pub class: usize,
    pub literals: Literals,
    pub weight: Polynomial,
}

/// The atoms of one element that some factor reads.
pub fn seen_by_pairs(factors: &[Factor], logic: &Logic<'_>) -> BTreeSet<Atom> {
    let atoms = factors.iter().flat_map(|factor| logic.bdd.support(factor.formula));
    atoms.filter(|atom| !atom.is_edge()).map(|atom| atom.renamed(|_| X)).collect()
}

pub fn one_types(
    rules: &Rules,
    seen: &BTreeSet<Atom>,
    weights: &Weights,
    logic: &mut Logic<'_>,
) -> Lifting<(Vec<Class>, Vec<OneType>)> {
    let mut visible = seen.clone();
    for counted in &rules.counters {
        visible.insert(Atom::new(counted.witness, &[X, X]));
        visible.extend(counted.tests.iter().map(|&(atom, _)| atom));
    }
    let (mut classes, mut types) = (Vec::new(), Vec::new());
    for (&domain, &single) in &rules.single {
        let (visible, hidden): (Vec<Atom>, Vec<Atom>) =
            rules.atoms_of(domain, logic).into_iter().partition(|atom| visible.contains(atom));
        let mut scale = Scale::new(hidden, weights);
        for (evidence, size) in alike_elements(rules, domain, logic) {
            let is_own = |atom: &&Atom| visible.contains(atom) || scale.has(**atom);
            let unnamed = rules.singletons.iter().filter(is_own).map(|&atom| (atom, false));
            let unnamed = unnamed.filter(|&(atom, _)| !evidence.contains(&(atom, true)));
            let mut formula = single;
            for (atom, value) in unnamed.chain(evidence.iter().copied()) {
                let atom = logic.bdd.atom(atom);
                let literal = logic.bdd.iff(atom, value.into())?;
                formula = logic.bdd.and(formula, literal)?;
            }
            let mut open = vec![(formula, Literals::new(), Polynomial::one())];
            while let Some((formula, literals, weight)) = open.pop() {
                logic.budget.spend(1 + literals.len() + weight.steps())?;
                if formula == Node::FALSE || weight.is_zero() {
                    continue;
                }
                let Some(&atom) = visible.get(literals.len()) else {
                    let weight = weight.times(&scale.weigh(formula, logic)?);
                    types.push(OneType { class: classes.len(), literals, weight });
                    continue;
                };
                for value in [true, false] {
                    let mut literals = literals.clone();
                    literals.insert(atom, value);
                    let weight = weight.times(&weights.of(atom, value));
                    open.push((logic.bdd.assume(formula, atom, value)?, literals, weight));
                }
            }
            classes.push(Class { domain, size });
        }
    }
    types.retain(|one_type| !one_type.weight.is_zero());
    Ok((classes, types))
}

/// Groups a domain's elements by their evidence. Those with none come last.
fn alike_elements(
    rules: &Rules,
    domain: usize,
    logic: &Logic<'_>,
) -> Vec<(BTreeSet<(Atom, bool)>, Linear)> {
    let mut sizes = BTreeMap::<&BTreeSet<(Atom, bool)>, i64>::new();
    for (&constant, evidence) in &rules.evidence {
        if logic.sentence.constants[constant].domain == domain {
            *sizes.entry(evidence).or_default() += 1;
        }
    }
    let rest = Linear::variable(domain) - &sizes.values().sum::<i64>().into();
    let known = sizes.into_iter().map(|(evidence, size)| (evidence.clone(), size.into()));
    known.chain([(BTreeSet::new(), rest)]).collect()
}
