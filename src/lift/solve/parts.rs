//! Parts of a sentence: constraints, with the predicates that their count sums over.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::lift::budget::{Halt, Lifting};
use crate::lift::normal::{Atom, Constraint, Definition, Logic, Node, X, Y};
use crate::lift::range::{Range, Set};
use crate::lift::sentence::Cardinality;

#[derive(Clone, Default)]
pub struct Part {
    /// In order.
    pub predicates: Vec<usize>,
    /// A definition comes after those of the predicates that it uses.
    pub constraints: Vec<Constraint>,
}

impl Part {
    pub fn cardinalities(&self) -> impl Iterator<Item = &Cardinality> {
        self.constraints.iter().filter_map(|constraint| match constraint {
            Constraint::Cardinality(cardinality) => Some(cardinality),
            _ => None,
        })
    }

    /// Turns a high lower bound on unary predicates into a short interval, at the sentence's own sizes.
    pub fn bound_from_above(&mut self, logic: &Logic<'_>) {
        for constraint in &mut self.constraints {
            let Constraint::Cardinality(Cardinality { terms, range }) = constraint else {
                continue;
            };
            let most =
                |&(coefficient, predicate): &(i64, usize)| match logic.signatures[predicate][..] {
                    [domain] if coefficient > 0 => {
                        Some(coefficient * logic.sentence.domains[domain].size as i64)
                    }
                    _ => None,
                };
            let all = terms.iter().try_fold(0_i64, |all, term| all.checked_add(most(term)?));
            if let (Some(all), false, Set::Between { least: ..=0, most }) =
                (all, range.inside, range.set)
                && (all / 2..all).contains(&most)
            {
                *range = Range::inside(Set::Between { least: most + 1, most: all });
            }
        }
    }

    /// The parts that share no predicate, without constraints that say nothing. There is nothing at
    /// all if a constraint always fails.
    pub fn components(self, logic: &mut Logic<'_>) -> Lifting<Option<Vec<Self>>> {
        logic.budget.spend(self.predicates.len() + self.constraints.len())?;
        let mut constraints = Vec::new();
        for constraint in self.constraints {
            match constraint {
                Constraint::Forall { formula: Node::TRUE, .. } => {}
                Constraint::Forall { domains, formula: Node::FALSE } if domains.is_empty() => {
                    return Ok(None);
                }
                Constraint::Cardinality(Cardinality { terms, range }) if terms.is_empty() => {
                    if !range.contains(0) {
                        return Ok(None);
                    }
                }
                Constraint::Cardinality(cardinality) => {
                    constraints.extend(restated(cardinality, logic)?)
                }
                _ => constraints.push(constraint),
            }
        }
        let (constraints, unused) = without_unused_definitions(constraints, logic);

        let mut linked = UnionFind::new(logic.signatures.len());
        for (_, predicates) in &constraints {
            predicates
                .iter()
                .zip(predicates.iter().skip(1))
                .for_each(|(&a, &b)| _ = linked.union(a, b));
        }
        let mut components = BTreeMap::<Option<usize>, Self>::new();
        for predicate in self.predicates.into_iter().filter(|predicate| !unused.contains(predicate))
        {
            components.entry(Some(linked.find(predicate))).or_default().predicates.push(predicate);
        }
        for (constraint, predicates) in constraints {
            let root = predicates.first().map(|&predicate| linked.find(predicate));
            components.entry(root).or_default().constraints.push(constraint);
        }
        Ok(Some(components.into_values().collect()))
    }

    /// What is left once a nullary atom has a value, and the definition that it had.
    pub fn assuming(
        &self,
        atom: Atom,
        value: bool,
        logic: &mut Logic<'_>,
    ) -> Lifting<(Self, Option<Definition>)> {
        let (mut part, mut own) = (self.clone(), None);
        part.predicates.retain(|&predicate| Some(predicate) != atom.predicate);
        part.constraints.retain(|constraint| match *constraint {
            Constraint::Definition(definition) if Some(definition.predicate) == atom.predicate => {
                own = Some(definition);
                false
            }
            _ => true,
        });
        for constraint in &mut part.constraints {
            match constraint {
                Constraint::Forall { formula, .. } => {
                    *formula = logic.bdd.assume(*formula, atom, value)?
                }
                Constraint::Definition(Definition { counter, .. }) => {
                    counter.formula = logic.bdd.assume(counter.formula, atom, value)?;
                }
                Constraint::Cardinality(Cardinality { terms, range }) => {
                    for (coefficient, _) in
                        terms.extract_if(.., |(_, p)| Some(*p) == atom.predicate)
                    {
                        range.set = range.set.less(coefficient * i64::from(value));
                    }
                }
                _ => {}
            }
        }
        Ok((part, own))
    }
}

/// A bound of zero is better said by formulas.
fn restated(cardinality: Cardinality, logic: &mut Logic<'_>) -> Lifting<Vec<Constraint>> {
    if let Some(&(_, wide)) = cardinality.terms.iter().find(|(_, p)| logic.signatures[*p].len() > 2)
    {
        return Err(Halt::at(
            &logic.sentence.predicates[wide].origin,
            "it has more than two arguments",
        ));
    }
    let Cardinality { terms, range } = &cardinality;
    let is_zero = range.inside && range.set.of_counts() == Some(Set::ZERO);
    if !is_zero || terms.iter().any(|&(coefficient, _)| coefficient <= 0) {
        return Ok(vec![Constraint::Cardinality(cardinality)]);
    }
    let never = |&(_, predicate): &(i64, usize)| {
        let domains = logic.signatures[predicate].clone();
        let atom = logic.bdd.atom(Atom::new(predicate, &[X, Y][..domains.len()]));
        Ok(Constraint::Forall { domains, formula: logic.bdd.not(atom)? })
    };
    cardinality.terms.iter().map(never).collect()
}

type Constraints = Vec<(Constraint, BTreeSet<usize>)>;

/// Each constraint that is left, with its predicates, and the predicates whose definitions went.
fn without_unused_definitions(
    constraints: Vec<Constraint>,
    logic: &Logic<'_>,
) -> (Constraints, BTreeSet<usize>) {
    let mut constraints: Constraints = constraints
        .into_iter()
        .map(|constraint| (constraint.clone(), logic.predicates(&constraint)))
        .collect();
    let firm = constraints
        .iter()
        .filter(|(constraint, _)| !matches!(constraint, Constraint::Definition(_)));
    let mut used: BTreeSet<usize> = firm.flat_map(|(_, predicates)| predicates).copied().collect();
    let mut unused = BTreeSet::new();
    constraints.reverse();
    constraints.retain(|(constraint, predicates)| match constraint {
        Constraint::Definition(Definition { predicate, .. }) if !used.contains(predicate) => {
            unused.insert(*predicate);
            false
        }
        _ => {
            used.extend(predicates);
            true
        }
    });
    constraints.reverse();
    (constraints, unused)
}
