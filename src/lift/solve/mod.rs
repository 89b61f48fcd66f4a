//! From constraints to functions.
//!
//! Parts that share no predicate multiply, and nullary atoms are decided by cases. What is left is a
//! system of cells, which one of three methods solves: [`sums`] where it can, [`removal`] where
//! pairs feed the counters of both their elements, and [`order`] under a linear order.

mod blocks;
mod deal;
mod order;
mod parts;
mod removal;
mod sums;

use super::budget::{Budget, Halt, Lifting};
use super::cells::{System, Weights, weights_of};
use super::functions::{Builder, Expr, Marker, Solution, Tuples, Variable};
use super::normal::{Atom, Constraint, Definition, Logic, Node, X, normalise};
use super::range::Range;
use super::sentence::{Cardinality, Sentence};
use super::separate::separate;
use crate::limits::{Limits, Stop};
use parts::Part;

/// Past this many parameters or nested sums, it is worth trying separate copies of the domains.
const NARROW: usize = 3;

/// Who the functions are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// They hold at all sizes, and powers of e stay symbols.
    Reading,
    /// They need hold only at the sentence's own sizes.
    Counting,
}

pub fn solve(sentence: &Sentence, purpose: Purpose, limits: &Limits) -> Lifting<Solution> {
    let domains = sentence.domains.len();
    let attempt = |sentence: &Sentence, sizes: &[Variable]| {
        let budget = Budget::new(limits)?;
        let mut logic = Logic::new(sentence, sizes, &budget)?;
        let constraints = normalise(&mut logic)?;
        let whole = Part { predicates: (0..logic.signatures.len()).collect(), constraints };
        let mut solver = Solver { logic, builder: Builder::new(domains, &budget), purpose };
        let count = solver.count(whole)?;
        Ok(solver.builder.finish(count))
    };
    let plain = attempt(sentence, &Vec::from_iter(0..domains));
    let width = match &plain {
        Ok(solution) => solution.width(),
        Err(Halt::Unliftable(obstacle)) if obstacle.origin.is_none() => usize::MAX,
        Err(_) => return plain,
    };
    let Some((separated, sizes)) = (width > NARROW).then(|| separate(sentence)).flatten() else {
        return plain;
    };
    match attempt(&separated, &sizes) {
        Ok(solution) if solution.width() < width => Ok(solution),
        Err(Halt::Stopped(stop)) if stop != Stop::Memory || plain.is_err() => Err(stop.into()),
        _ => plain,
    }
}

struct Solver<'a> {
    logic: Logic<'a>,
    builder: Builder<'a>,
    purpose: Purpose,
}

impl Solver<'_> {
    fn count(&mut self, part: Part) -> Lifting<Expr> {
        let Some(components) = part.components(&mut self.logic)? else { return Ok(Expr::ZERO) };
        let mut factors = Vec::new();
        for component in components {
            factors.push(self.count_connected(component)?);
        }
        self.builder.product(factors)
    }

    fn count_connected(&mut self, mut part: Part) -> Lifting<Expr> {
        if let ([predicate], []) = (&part.predicates[..], &part.constraints[..]) {
            return Ok(self.count_free(*predicate));
        }
        // The first is defined, if at all, without other nullary atoms.
        let is_nullary = |predicate: &&usize| self.logic.signatures[**predicate].is_empty();
        if let Some(&predicate) = part.predicates.iter().find(is_nullary) {
            let cases =
                vec![self.case(&part, predicate, true)?, self.case(&part, predicate, false)?];
            return Ok(self.builder.add(cases));
        }
        if self.purpose == Purpose::Counting {
            part.bound_from_above(&self.logic);
        }
        // A polynomial can be cut off above a bound, but not below one.
        let is_outside =
            |c: &Constraint| matches!(c, Constraint::Cardinality(c) if !c.range.inside);
        if let Some(place) = part.constraints.iter().position(is_outside) {
            let mut unbounded = part.clone();
            unbounded.constraints.remove(place);
            if let Constraint::Cardinality(cardinality) = &mut part.constraints[place] {
                cardinality.range.inside = true;
            }
            let (all, inside) = (self.count(unbounded)?, self.count(part)?);
            return self.builder.subtract(all, inside);
        }
        self.count_cells(&part)
    }

    /// A predicate that nothing constrains.
    fn count_free(&mut self, predicate: usize) -> Expr {
        let [mut either, on] = weights_of(&self.logic, predicate, self.purpose == Purpose::Reading);
        either.add(&on);
        let sizes = self.logic.signatures[predicate].iter().map(|&domain| self.logic.size(domain));
        let base = self.builder.constant(either);
        self.builder.power(base, Tuples::Product(sizes.collect()))
    }

    /// The share of the count in which a nullary atom has this value.
    fn case(&mut self, part: &Part, predicate: usize, value: bool) -> Lifting<Expr> {
        let (mut part, definition) =
            part.assuming(Atom::new(predicate, &[]), value, &mut self.logic)?;
        let weights = weights_of(&self.logic, predicate, self.purpose == Purpose::Reading);
        let mut factors = vec![self.builder.constant(weights[usize::from(value)].clone())];
        if let Some(Definition { counter, set, .. }) = definition {
            let (domain, range) = (counter.witnesses, Range { set, inside: value });
            match counter.formula {
                Node::FALSE => factors.push(Expr::guard(0.into(), range)),
                Node::TRUE => factors.push(Expr::guard(self.logic.size(domain), range)),
                formula => {
                    let witness = self.logic.declare(vec![domain])?;
                    let bdd = &mut self.logic.bdd;
                    let (formula, atom) =
                        (bdd.rename(formula, |_| X)?, bdd.atom(Atom::new(witness, &[X])));
                    part.predicates.push(witness);
                    part.constraints.extend([
                        Constraint::Forall {
                            domains: vec![domain],
                            formula: bdd.iff(formula, atom)?,
                        },
                        Constraint::Cardinality(Cardinality { terms: vec![(1, witness)], range }),
                    ]);
                }
            }
        }
        if !factors.iter().any(Expr::is_zero) {
            factors.push(self.count(part)?);
        }
        self.builder.product(factors)
    }

    fn count_cells(&mut self, part: &Part) -> Lifting<Expr> {
        let Self { logic, builder, purpose } = self;
        let cardinalities: Vec<&Cardinality> = part.cardinalities().collect();
        let marker = |Cardinality { terms, range }: &&Cardinality| Marker {
            set: range.set,
            terms: terms
                .iter()
                .map(|&(c, predicate)| {
                    (c, logic.signatures[predicate].iter().map(|&d| logic.size(d)).collect())
                })
                .collect(),
        };
        let mut markers: Vec<Option<Marker>> = cardinalities.iter().map(marker).map(Some).collect();
        let weighed = |&p: &usize| (p, weights_of(logic, p, *purpose == Purpose::Reading));
        let weights = Weights::new(part.predicates.iter().map(weighed), &cardinalities);
        let tight = if *purpose == Purpose::Counting { &cardinalities[..] } else { &[] };
        let mut system =
            System::new(&part.predicates, &part.constraints, tight, weights, logic, builder)?;

        let count = match system.order {
            Some(_) => order::solve(&mut system, builder)?,
            None => match sums::solve(&system, &mut markers, builder)? {
                Some(count) => count,
                None => removal::solve(&mut system, builder)?,
            },
        };
        let markers: Vec<(usize, Marker)> = markers
            .into_iter()
            .enumerate()
            .filter_map(|(number, marker)| Some((number, marker?)))
            .collect();
        Ok(if markers.is_empty() { count } else { Expr::Coefficients(markers, Box::new(count)) })
    }
}
