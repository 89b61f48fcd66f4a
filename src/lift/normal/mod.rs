//! The normal form: constraints on at most two variables, over an extended vocabulary.
//!
//! Each quantifier but the outermost universal ones is replaced by an auxiliary predicate, as in
//! Scott's normal form. Its definition keeps the count that it asks for. Every auxiliary predicate
//! is determined by the others, so the models stay as many.

mod bdd;
mod quantifiers;
mod translate;

use std::collections::BTreeSet;

pub use bdd::{Atom, Bdd, Node, Slot, X, Y, mirror};
pub use translate::normalise;

use super::budget::{Budget, Halt, Lifting};
use super::functions::{Linear, Variable};
use super::range::Set;
use super::sentence::{Cardinality, Order, Sentence};

/// It bounds the depth of diagrams, and so of recursion.
const MAX_PREDICATES: usize = 10_000;

#[derive(Clone, Debug)]
pub enum Constraint {
    /// The formula holds for all [`X`] and [`Y`] of these domains, of which there may be none or one.
    Forall {
        domains: Vec<usize>,
        formula: Node,
    },
    Definition(Definition),
    Cardinality(Cardinality),
    /// A unary predicate's value at a constant.
    Evidence {
        predicate: usize,
        constant: usize,
        value: bool,
    },
    /// A unary predicate that holds of one constant, and of nothing else.
    Singleton {
        predicate: usize,
        constant: usize,
    },
    /// These predicates follow one linear order.
    Ordered(Vec<usize>),
}

/// The predicate holds, of [`X`] if it is unary, when the counter's value is in the set.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub predicate: usize,
    pub counter: Counter,
    pub set: Set,
}

/// The number of witnesses: those [`Y`] that satisfy a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Counter {
    /// The domain of [`X`], unless the count is the same for all elements.
    pub owner: Option<usize>,
    pub witnesses: usize,
    pub formula: Node,
}

/// The vocabulary and the formulas that constraints are made of.
pub struct Logic<'a> {
    pub sentence: &'a Sentence,
    pub budget: &'a Budget<'a>,
    pub bdd: Bdd<'a>,
    /// The domains of each predicate's arguments: the sentence's, then the auxiliary ones.
    pub signatures: Vec<Vec<usize>>,
    /// The variable that holds each domain's size.
    pub sizes: &'a [Variable],
}

impl<'a> Logic<'a> {
    pub fn new(
        sentence: &'a Sentence,
        sizes: &'a [Variable],
        budget: &'a Budget<'a>,
    ) -> Lifting<Self> {
        let mut logic =
            Self { sentence, budget, bdd: Bdd::new(budget), signatures: Vec::new(), sizes };
        for predicate in &sentence.predicates {
            logic.declare(predicate.domains.clone())?;
        }
        Ok(logic)
    }

    pub fn declare(&mut self, domains: Vec<usize>) -> Lifting<usize> {
        if self.signatures.len() == MAX_PREDICATES {
            return Err(Halt::overall("it has over 10,000 predicates and quantifiers"));
        }
        self.signatures.push(domains);
        Ok(self.signatures.len() - 1)
    }

    pub fn size(&self, domain: usize) -> Linear {
        Linear::variable(self.sizes[domain])
    }

    pub fn order(&self, predicate: usize) -> Option<Order> {
        self.sentence.predicates.get(predicate)?.order()
    }

    /// The predicates that a constraint speaks of.
    pub fn predicates(&self, constraint: &Constraint) -> BTreeSet<usize> {
        let of = |formula| self.bdd.support(formula).into_iter().filter_map(|atom| atom.predicate);
        match constraint {
            Constraint::Forall { formula, .. } => of(*formula).collect(),
            Constraint::Definition(Definition { predicate, counter, .. }) => {
                of(counter.formula).chain([*predicate]).collect()
            }
            Constraint::Cardinality(Cardinality { terms, .. }) => {
                terms.iter().map(|&(_, predicate)| predicate).collect()
            }
            Constraint::Evidence { predicate, .. } | Constraint::Singleton { predicate, .. } => {
                [*predicate].into()
            }
            Constraint::Ordered(predicates) => predicates.iter().copied().collect(),
        }
    }

    /// An atom in the sentence's words, unless its predicate is auxiliary.
    pub fn describe(&self, atom: Atom, value: bool) -> Option<String> {
        let names: Vec<&str> = atom.slots().map(|slot| if slot == X { "X" } else { "Y" }).collect();
        let Some(predicate) = atom.predicate else {
            return Some(names.join(if value { " = " } else { " != " }));
        };
        let name = &self.sentence.predicates.get(predicate).filter(|known| !known.is_soft())?.name;
        Some(format!("{}{name}({})", if value { "" } else { "~" }, names.join(",")))
    }
}
