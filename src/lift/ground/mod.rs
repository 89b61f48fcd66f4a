//! Grounds a sentence to a propositional problem with the same count.
//!
//! The elements of an ordered domain are its places, so the order itself is fixed. The constants then
//! choose their places, and the other elements multiply the count by the ways to arrange them.

mod gates;
mod size;

pub use size::size;

use super::formula::{Formula, Term};
use super::range::Set;
use super::sentence::{Order, Sentence};
use crate::error::Error;
use crate::limits::{Limits, Stop};
use crate::number::{Int, Value, Weight};
use crate::problem::Problem;
use gates::{Gates, Signal, TRUE, constant};

/// The most atoms, occurrences and gates.
pub const MAX_ITEMS: f64 = 1e7;
/// About what each takes, in the gates and then in the problem.
const BYTES_PER_ITEM: f64 = 64.0;
const TUPLES_PER_POLL: usize = 1 << 10;

/// A sentence as a propositional problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grounding {
    /// It has the sentence's count.
    pub problem: Problem,
    /// The ground atom of each variable from 1 on. Later variables are determined, or place constants.
    pub atoms: Vec<String>,
}

struct Grounder<'a> {
    sentence: &'a Sentence,
    limits: &'a Limits,
    gates: Gates,
    /// The variable of each predicate's first atom. The last argument changes fastest.
    first_atoms: Vec<Signal>,
    /// The elements that each constant may be, each with its condition.
    places: Vec<Vec<(usize, Signal)>>,
    /// The element of each variable in scope.
    elements: Vec<usize>,
    tuples: usize,
}

/// The size must be within [`MAX_ITEMS`].
pub fn ground(sentence: &Sentence, limits: &Limits) -> Result<Problem, Error> {
    let _memory = limits.reserve((size(sentence) * BYTES_PER_ITEM) as usize)?;
    let mut grounder = Grounder {
        sentence,
        limits,
        gates: Gates::default(),
        first_atoms: Vec::new(),
        places: Vec::new(),
        elements: vec![0; sentence.variables.len()],
        tuples: 0,
    };
    grounder.declare_atoms();
    grounder.place_constants()?;
    sentence.formulas.iter().try_for_each(|formula| grounder.require(formula))?;
    for cardinality in &sentence.cardinalities {
        let atoms = |&(coefficient, predicate): &(i64, usize)| {
            grounder.atoms(predicate).map(move |a| (coefficient, a))
        };
        let terms: Vec<(i64, Signal)> = cardinality.terms.iter().flat_map(atoms).collect();
        let is_inside = grounder.gates.sum_is_in(&terms, cardinality.range.set, limits)?;
        grounder.gates.require(&[if cardinality.range.inside { is_inside } else { -is_inside }]);
    }
    grounder.into_problem()
}

/// The text of each ground atom. An element with no name has its number from 1, after a `#`.
pub fn atom_names(sentence: &Sentence) -> Vec<String> {
    let named = |domain| {
        let constants = sentence.constants.iter().filter(move |constant| constant.domain == domain);
        constants
            .filter(|_| sentence.ordered_domain() != Some(domain))
            .map(|c| c.name.as_str())
            .collect()
    };
    let named: Vec<Vec<&str>> = (0..sentence.domains.len()).map(named).collect();
    let mut names = Vec::new();
    for predicate in &sentence.predicates {
        let sizes: Vec<usize> =
            predicate.domains.iter().map(|&d| sentence.domains[d].size as usize).collect();
        for tuple in tuples(&sizes) {
            let name = |(&element, &domain): (&usize, &usize)| {
                named[domain]
                    .get(element)
                    .map_or_else(|| format!("#{}", element + 1), |&name| name.into())
            };
            let arguments: Vec<String> = tuple.iter().zip(&predicate.domains).map(name).collect();
            names.push(match arguments.is_empty() {
                true => predicate.name.clone(),
                false => format!("{}({})", predicate.name, arguments.join(",")),
            });
        }
    }
    names
}

/// All tuples of numbers below the sizes. The last changes fastest.
fn tuples(sizes: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors((!sizes.contains(&0)).then(|| vec![0; sizes.len()]), |tuple| {
        let place = (0..sizes.len()).rfind(|&place| tuple[place] + 1 < sizes[place])?;
        Some([&tuple[..place], &[tuple[place] + 1], &vec![0; sizes.len() - place - 1]].concat())
    })
}

impl Grounder<'_> {
    fn size(&self, domain: usize) -> usize {
        self.sentence.domains[domain].size as usize
    }

    fn atoms(&self, predicate: usize) -> std::ops::Range<Signal> {
        self.first_atoms[predicate]..self.first_atoms[predicate + 1]
    }

    fn declare_atoms(&mut self) {
        for predicate in &self.sentence.predicates {
            self.first_atoms.push(self.gates.variables + 1);
            let sizes: Vec<usize> =
                predicate.domains.iter().map(|&domain| self.size(domain)).collect();
            for tuple in tuples(&sizes) {
                let atom = self.gates.variable();
                let holds = predicate.order().map(|order| match order {
                    Order::Leq => tuple[0] <= tuple[1],
                    Order::Predecessor(places) => tuple[0] + places as usize == tuple[1],
                    Order::Circular => (tuple[0] + 1) % sizes[0] == tuple[1],
                });
                holds
                    .into_iter()
                    .for_each(|holds| self.gates.require(&[if holds { atom } else { -atom }]));
            }
        }
        self.first_atoms.push(self.gates.variables + 1);
    }

    fn place_constants(&mut self) -> Result<(), Stop> {
        let ordered = self.sentence.ordered_domain();
        let mut taken = vec![0; self.sentence.domains.len()];
        let mut rivals = vec![Vec::new(); ordered.map_or(0, |domain| self.size(domain))];
        for constant in &self.sentence.constants {
            if Some(constant.domain) != ordered {
                self.places.push(vec![(taken[constant.domain], TRUE)]);
                taken[constant.domain] += 1;
                continue;
            }
            let choices: Vec<(i64, Signal)> =
                rivals.iter().map(|_| (1, self.gates.variable())).collect();
            let is_placed = self.gates.sum_is_in(&choices, Set::exactly(1), self.limits)?;
            self.gates.require(&[is_placed]);
            rivals.iter_mut().zip(&choices).for_each(|(rivals, &choice)| rivals.push(choice));
            self.places.push(choices.into_iter().map(|(_, choice)| choice).enumerate().collect());
        }
        for rivals in rivals {
            let is_unshared = self.gates.sum_is_in(&rivals, Set::at_most(1), self.limits)?;
            self.gates.require(&[is_unshared]);
        }
        Ok(())
    }

    fn require(&mut self, formula: &Formula) -> Result<(), Stop> {
        match formula {
            Formula::And(parts) => parts.iter().try_for_each(|part| self.require(part)),
            Formula::Forall { variables, body, .. } => {
                self.for_each(variables, |this| this.require(body)).map(drop)
            }
            _ => {
                let mut clause = Vec::new();
                self.disjuncts(formula, true, &mut clause)?;
                self.gates.require(&clause);
                Ok(())
            }
        }
    }

    /// Adds signals of which one holds just when the formula has this value.
    fn disjuncts(
        &mut self,
        formula: &Formula,
        value: bool,
        clause: &mut Vec<Signal>,
    ) -> Result<(), Stop> {
        match formula {
            Formula::Not(inner) => self.disjuncts(inner, !value, clause),
            Formula::And(parts) if !value => {
                parts.iter().try_for_each(|part| self.disjuncts(part, false, clause))
            }
            Formula::Forall { variables, body, .. } if !value => {
                self.for_each(variables, |this| this.disjuncts(body, false, clause)).map(drop)
            }
            _ => {
                self.signal(formula).map(|signal| clause.push(if value { signal } else { -signal }))
            }
        }
    }

    fn signal(&mut self, formula: &Formula) -> Result<Signal, Stop> {
        Ok(match formula {
            Formula::Atom(predicate, terms) => {
                let (domains, first) =
                    (&self.sentence.predicates[*predicate].domains, self.first_atoms[*predicate]);
                let sizes: Vec<usize> = domains.iter().map(|&domain| self.size(domain)).collect();
                let index = |tuple: &[usize]| {
                    tuple.iter().zip(&sizes).fold(0, |index, (e, size)| index * size + e)
                };
                self.at_terms(terms, |tuple| first + index(tuple) as Signal)
            }
            &Formula::Equal(left, right) => {
                self.at_terms(&[left, right], |pair| constant(pair[0] == pair[1]))
            }
            Formula::Not(inner) => -self.signal(inner)?,
            Formula::And(_) | Formula::Forall { .. } => {
                let mut failures = Vec::new();
                self.disjuncts(formula, false, &mut failures)?;
                -self.gates.or(failures)
            }
            Formula::Iff(sides) => {
                let (left, right) = (self.signal(&sides[0])?, self.signal(&sides[1])?);
                self.gates.ite(left, right, -right)
            }
            Formula::Count { variable, range, body, .. } => {
                let witnesses = self.for_each(&[*variable], |this| Ok((1, this.signal(body)?)))?;
                let is_inside = self.gates.sum_is_in(&witnesses, range.set, self.limits)?;
                if range.inside { is_inside } else { -is_inside }
            }
        })
    }

    /// Whether `holds` does, of the elements that the terms are.
    fn at_terms(&mut self, terms: &[Term], holds: impl Fn(&[usize]) -> Signal) -> Signal {
        let places = |term: &Term| match *term {
            Term::Variable(variable) => vec![(self.elements[variable], TRUE)],
            Term::Constant(constant) => self.places[constant].clone(),
        };
        let places: Vec<Vec<(usize, Signal)>> = terms.iter().map(places).collect();
        let sizes: Vec<usize> = places.iter().map(Vec::len).collect();
        let ways = tuples(&sizes).map(|choice| {
            let (tuple, mut conditions): (Vec<usize>, Vec<Signal>) =
                choice.iter().zip(&places).map(|(&chosen, places)| places[chosen]).unzip();
            conditions.push(holds(&tuple));
            self.gates.and(conditions)
        });
        let ways = ways.collect();
        self.gates.or(ways)
    }

    fn for_each<T>(
        &mut self,
        variables: &[usize],
        mut run: impl FnMut(&mut Self) -> Result<T, Stop>,
    ) -> Result<Vec<T>, Stop> {
        let sizes: Vec<usize> =
            variables.iter().map(|&v| self.size(self.sentence.variables[v])).collect();
        let results = tuples(&sizes).map(|tuple| {
            self.tuples += 1;
            if self.tuples.is_multiple_of(TUPLES_PER_POLL) {
                self.limits.check()?;
            }
            variables
                .iter()
                .zip(tuple)
                .for_each(|(&variable, element)| self.elements[variable] = element);
            run(self)
        });
        results.collect()
    }

    fn into_problem(self) -> Result<Problem, Error> {
        let mut problem = Problem::new(self.gates.variables as u32)?;
        for clause in self.gates.clauses.split_inclusive(|&literal| literal == 0) {
            problem.add_clause(&clause[..clause.len() - 1])?;
        }
        problem.weighted = self.sentence.is_weighted();
        for (index, predicate) in self.sentence.predicates.iter().enumerate() {
            let [off, on] = &predicate.weights;
            for atom in self.atoms(index).filter(|_| !(off.is_one() && on.is_one())) {
                problem.set_weights(atom as u32, on.clone(), off.clone())?;
            }
        }
        if let Some(domain) = self.sentence.ordered_domain() {
            let unmentioned = self.size(domain) as u64 - self.sentence.mentioned(domain);
            let orders = Int::product((1..=unmentioned).map(Int::from).collect());
            problem.multiply(&Weight::from_fraction(orders, 1_u8.into()));
        }
        Ok(problem)
    }
}
