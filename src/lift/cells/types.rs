//! Finds the ways to set one element's own atoms, and what the element then demands.
//!
//! Only the atoms that pairs can see are told apart. Those of the counters become demands, one counter
//! at a time, so that a counter that does not matter cancels at once. The others are summed out.

use std::collections::{BTreeMap, BTreeSet};

use super::demand::{Demand, decompose};
use super::factors::Factor;
use super::rules::{Counted, Rules};
use super::weights::{ModelSum, Weights};
use super::{Class, Look};
use crate::lift::budget::Lifting;
use crate::lift::functions::{Linear, Polynomial};
use crate::lift::normal::{Atom, Logic, Node, X};
use crate::lift::range::Range;
use crate::number::Weight;

/// Atoms of [`X`] alone, with their values.
pub type Literals = BTreeMap<Atom, bool>;

/// Some atoms of an element are set.
pub struct Partial {
    pub literals: Literals,
    weight: Polynomial,
    /// What the other atoms must satisfy.
    rest: Node,
}

/// The atoms of one element that some factor reads.
pub fn seen_by_pairs(factors: &[Factor], logic: &Logic<'_>) -> BTreeSet<Atom> {
    let atoms = factors.iter().flat_map(|factor| logic.bdd.support(factor.formula));
    atoms.filter(|atom| !atom.is_edge()).map(|atom| atom.renamed(|_| X)).collect()
}

/// Each class, with the ways to set the atoms that are seen.
pub fn classes(
    rules: &Rules,
    seen: &BTreeSet<Atom>,
    weights: &Weights,
    logic: &mut Logic<'_>,
) -> Lifting<Vec<(Class, Vec<Partial>)>> {
    let mut classes = Vec::new();
    for (&domain, &single) in &rules.single {
        let atoms = rules.atoms_of(domain, logic);
        let visible: Vec<Atom> = atoms.iter().copied().filter(|atom| seen.contains(atom)).collect();
        for (evidence, size) in alike_elements(rules, domain, logic) {
            logic.budget.spend(rules.singletons.len())?;
            let is_unnamed =
                |atom: &&Atom| atoms.contains(atom) && !evidence.contains(&(**atom, true));
            let unnamed = rules.singletons.iter().filter(is_unnamed).map(|&atom| (atom, false));
            let mut rest = single;
            for (atom, value) in unnamed.chain(evidence.iter().copied()) {
                let atom = logic.bdd.atom(atom);
                let literal = logic.bdd.iff(atom, value.into())?;
                rest = logic.bdd.and(rest, literal)?;
            }
            let blank = Partial { literals: Literals::new(), weight: Polynomial::one(), rest };
            classes.push((Class { domain, size }, blank.settings(&visible, weights, logic)?));
        }
    }
    Ok(classes)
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
    let rest = logic.size(domain) - &sizes.values().sum::<i64>().into();
    let known = sizes.into_iter().map(|(evidence, size)| (evidence.clone(), size.into()));
    known.chain([(BTreeSet::new(), rest)]).collect()
}

/// Sums out the atoms of a domain's elements that neither pairs nor counters see.
pub fn hidden_sum(
    domain: usize,
    rules: &Rules,
    seen: &BTreeSet<Atom>,
    weights: &Weights,
    logic: &Logic<'_>,
) -> ModelSum {
    let counted: BTreeSet<Atom> = rules.counters.iter().flat_map(Counted::atoms).collect();
    let atoms = rules.atoms_of(domain, logic).into_iter();
    ModelSum::new(atoms.filter(|atom| !seen.contains(atom) && !counted.contains(atom)), weights)
}

impl Partial {
    /// The ways to set these atoms too, where they are not set yet.
    fn settings(
        self,
        atoms: &[Atom],
        weights: &Weights,
        logic: &mut Logic<'_>,
    ) -> Lifting<Vec<Self>> {
        let (mut open, mut settings) = (vec![(0, self)], Vec::new());
        while let Some((place, partial)) = open.pop() {
            logic.budget.spend(1 + partial.literals.len() + partial.weight.steps())?;
            match atoms.get(place) {
                _ if partial.rest == Node::FALSE || partial.weight.is_zero() => {}
                None => settings.push(partial),
                Some(atom) if partial.literals.contains_key(atom) => {
                    open.push((place + 1, partial))
                }
                Some(&atom) => {
                    for value in [true, false] {
                        let mut literals = partial.literals.clone();
                        literals.insert(atom, value);
                        let weight = partial.weight.times(&weights.of(atom, value));
                        let rest = logic.bdd.assume(partial.rest, atom, value)?;
                        open.push((place + 1, Self { literals, weight, rest }));
                    }
                }
            }
        }
        Ok(settings)
    }

    /// The weight of each list of demands. Only the counters in `gaining` can find more witnesses.
    pub(super) fn demands(
        self,
        counters: &[Counted],
        &Look { domain, gaining, .. }: &Look,
        weights: &Weights,
        hidden: &mut ModelSum,
        logic: &mut Logic<'_>,
    ) -> Lifting<Vec<(Vec<Demand>, Polynomial)>> {
        let mut states = BTreeMap::from([((self.rest, Vec::new()), self.weight)]);
        for (index, counted) in counters.iter().enumerate() {
            let is_own = counted.counter.owner == Some(domain);
            let atoms: Vec<Atom> = counted.atoms().filter(|_| is_own).collect();
            for ((rest, earlier), weight) in std::mem::take(&mut states) {
                let partial = Self { literals: self.literals.clone(), weight, rest };
                for setting in partial.settings(&atoms, weights, logic)? {
                    let ranges = if is_own { setting.ranges(counted) } else { Vec::new() };
                    let demands = match gaining >> index & 1 == 1 {
                        true => decompose(&ranges, logic.budget)?,
                        false if ranges.iter().all(|range| range.contains(0)) => {
                            vec![(Weight::ONE, Demand::Any)]
                        }
                        false => Vec::new(),
                    };
                    for (share, demand) in demands {
                        logic.budget.spend(index + setting.weight.steps())?;
                        let state = (setting.rest, [&earlier[..], &[demand]].concat());
                        states.entry(state).or_default().add(&setting.weight.times(&share.into()));
                    }
                }
            }
        }
        let weighed = |((rest, demands), weight): ((Node, _), Polynomial)| {
            Ok((demands, weight.times(&hidden.weigh(rest, logic)?)))
        };
        states.into_iter().map(weighed).collect()
    }

    /// What is asked of the witnesses other than the element itself.
    fn ranges(&self, counted: &Counted) -> Vec<Range> {
        let own = i64::from(self.literals.get(&Atom::new(counted.witness, &[X, X])) == Some(&true));
        let tested = counted
            .tests
            .iter()
            .map(|(atom, set)| Range { set: *set, inside: self.literals[atom] });
        let ranges = tested.chain(counted.implied.map(Range::inside));
        ranges.map(|range| Range { set: range.set.less(own), ..range }).collect()
    }
}
