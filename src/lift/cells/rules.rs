//! Sorts the constraints of one part of a sentence by what they constrain: one element, or a pair.

use std::collections::{BTreeMap, BTreeSet};

use super::factors::PairFormula;
use super::weights::Weights;
use crate::lift::budget::{Halt, Lifting};
use crate::lift::normal::{Atom, Constraint, Counter, Definition, Logic, Node, X, Y};
use crate::lift::range::Set;

/// A set of counters is one word.
const MAX_COUNTERS: usize = u64::BITS as usize;

pub struct Rules {
    /// What holds of each single element, for each domain that the part speaks of.
    pub single: BTreeMap<usize, Node>,
    pub pairs: Vec<PairFormula>,
    pub counters: Vec<Counted>,
    /// The part's, and one for each counter.
    pub predicates: Vec<usize>,
    /// The unary atoms that are known, for each constant of which any are.
    pub evidence: BTreeMap<usize, BTreeSet<(Atom, bool)>>,
    /// The atoms that are false unless evidence says that they are true.
    pub singletons: Vec<Atom>,
}

pub struct Counted {
    pub counter: Counter,
    /// The binary predicate that holds of an element and its witnesses.
    pub witness: usize,
    /// The atoms that say whether the count is in a set.
    pub tests: Vec<(Atom, Set)>,
    /// Every model has the count in this set, though no formula says so.
    pub implied: Option<Set>,
}

impl Counted {
    /// The atoms of one element that decide its demand.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        let is_reflexive = self.counter.owner == Some(self.counter.witnesses);
        let own = is_reflexive.then(|| Atom::new(self.witness, &[X, X]));
        self.tests.iter().map(|&(atom, _)| atom).chain(own)
    }
}

impl Rules {
    /// No predicate may be nullary.
    pub fn new(
        predicates: &[usize],
        constraints: &[Constraint],
        weights: &mut Weights,
        logic: &mut Logic<'_>,
    ) -> Lifting<Self> {
        let domains = predicates.iter().flat_map(|&predicate| &logic.signatures[predicate]);
        let mut rules = Self {
            single: domains.map(|&domain| (domain, Node::TRUE)).collect(),
            pairs: Vec::new(),
            counters: Vec::new(),
            predicates: predicates.to_vec(),
            evidence: BTreeMap::new(),
            singletons: Vec::new(),
        };
        for constraint in constraints.iter().rev() {
            match *constraint {
                Constraint::Forall { ref domains, formula } => {
                    rules.add(domains, formula, logic)?
                }
                Constraint::Definition(definition) => rules.define(definition, weights, logic)?,
                Constraint::Evidence { predicate, constant, value } => {
                    let literal = (Atom::new(predicate, &[X]), value);
                    rules.evidence.entry(constant).or_default().insert(literal);
                }
                Constraint::Singleton { predicate, constant } => {
                    let atom = Atom::new(predicate, &[X]);
                    rules.evidence.entry(constant).or_default().insert((atom, true));
                    rules.singletons.push(atom);
                }
                Constraint::Cardinality(_) | Constraint::Ordered(_) => {}
            }
        }
        Ok(rules)
    }

    fn add(&mut self, domains: &[usize], formula: Node, logic: &mut Logic<'_>) -> Lifting<()> {
        domains.iter().for_each(|&domain| _ = self.single.entry(domain).or_insert(Node::TRUE));
        if let [left, right] = *domains {
            let distinct = |atom: Atom| atom.predicate.is_none().then_some(false);
            let formula = logic.bdd.restrict(formula, distinct)?;
            self.pairs.push(PairFormula { domains: [left, right], formula });
        }
        if domains.first() == domains.last() {
            let diagonal = logic.bdd.rename(formula, |_| X)?;
            let all = logic.bdd.and(diagonal, self.single[&domains[0]])?;
            self.single.insert(domains[0], all);
        }
        Ok(())
    }

    fn define(
        &mut self,
        Definition { predicate, counter, set }: Definition,
        weights: &mut Weights,
        logic: &mut Logic<'_>,
    ) -> Lifting<()> {
        let test = (Atom::new(predicate, &[X]), set);
        if let Some(known) = self.counters.iter_mut().find(|known| known.counter == counter) {
            known.tests.push(test);
            return Ok(());
        }
        if self.counters.len() == MAX_COUNTERS {
            return Err(Halt::overall("it counts the witnesses of over 64 formulas at once"));
        }
        let domains = [logic.signatures[predicate][0], counter.witnesses];
        let witness = logic.declare(domains.to_vec())?;
        weights.witnessing.insert(witness, self.counters.len());
        self.predicates.push(witness);
        self.counters.push(Counted { counter, witness, tests: vec![test], implied: None });
        let marked = logic.bdd.atom(Atom::new(witness, &[X, Y]));
        let formula = logic.bdd.iff(counter.formula, marked)?;
        self.add(&domains, formula, logic)
    }

    /// The atoms of one element of the domain: P(x), and P(x,x).
    pub fn atoms_of(&self, domain: usize, logic: &Logic<'_>) -> Vec<Atom> {
        let atom = |&predicate: &usize| {
            let signature = &logic.signatures[predicate];
            let is_own = signature.iter().all(|&argument| argument == domain);
            is_own.then(|| Atom::new(predicate, &[X, X][..signature.len()]))
        };
        self.predicates.iter().filter_map(atom).collect()
    }
}
