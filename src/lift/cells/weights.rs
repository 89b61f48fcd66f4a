//! Weighted counts of quantifier-free formulas, as polynomials.

use rustc_hash::FxHashMap;

use crate::lift::budget::Lifting;
use crate::lift::functions::{Polynomial, Symbol};
use crate::lift::normal::{Atom, Logic, Node, X};
use crate::lift::sentence::Cardinality;

/// The weights of the literals in one independent part of a sentence.
#[derive(Default)]
pub struct Weights {
    /// When false and when true, for predicates that are not here for a counter.
    plain: FxHashMap<usize, [Polynomial; 2]>,
    /// The counter whose witnesses each of the other predicates marks.
    pub witnessing: FxHashMap<usize, usize>,
}

/// A predicate's weights when false and true. With `symbolic`, a power of e stays a symbol.
pub fn weights_of(logic: &Logic<'_>, predicate: usize, symbolic: bool) -> [Polynomial; 2] {
    match logic.sentence.predicates.get(predicate) {
        Some(known) if symbolic && known.is_soft() => {
            [Polynomial::one(), Polynomial::power_of(Symbol::Soft(predicate), 1)]
        }
        Some(known) => known.weights.clone().map(Polynomial::from),
        None => [Polynomial::one(), Polynomial::one()],
    }
}

impl Weights {
    pub fn new(
        plain: impl Iterator<Item = (usize, [Polynomial; 2])>,
        cardinalities: &[&Cardinality],
    ) -> Self {
        let mut plain: FxHashMap<usize, [Polynomial; 2]> = plain.collect();
        for (marker, cardinality) in cardinalities.iter().enumerate() {
            for &(coefficient, predicate) in &cardinality.terms {
                let mark = Polynomial::power_of(Symbol::Marker(marker), coefficient);
                plain.entry(predicate).and_modify(|[_, on]| *on = on.times(&mark));
            }
        }
        Self { plain, witnessing: FxHashMap::default() }
    }

    pub fn of(&self, atom: Atom, value: bool) -> Polynomial {
        let Some(predicate) = atom.predicate else { return Polynomial::one() };
        match (self.plain.get(&predicate), self.witnessing.get(&predicate)) {
            (Some(weights), _) => weights[usize::from(value)].clone(),
            (None, Some(&counter)) if value && atom.is_edge() => {
                let side = usize::from(atom.arguments[0] != Some(X));
                Polynomial::power_of(Symbol::Witness { side, counter }, 1)
            }
            _ => Polynomial::one(),
        }
    }
}

/// Sums the models of formulas over a fixed list of atoms.
pub struct ModelSum {
    /// In order, with their weights.
    atoms: Vec<(Atom, [Polynomial; 2])>,
    known: FxHashMap<(Node, usize), Polynomial>,
}

impl ModelSum {
    pub fn new(atoms: impl IntoIterator<Item = Atom>, weights: &Weights) -> Self {
        let weighed = |atom| (atom, [false, true].map(|value| weights.of(atom, value)));
        let mut atoms: Vec<_> = atoms.into_iter().map(weighed).collect();
        atoms.sort_by_key(|&(atom, _)| atom);
        Self { atoms, known: FxHashMap::default() }
    }

    pub fn weigh(&mut self, formula: Node, logic: &Logic<'_>) -> Lifting<Polynomial> {
        self.weigh_from(0, formula, logic)
    }

    fn weigh_from(
        &mut self,
        place: usize,
        formula: Node,
        logic: &Logic<'_>,
    ) -> Lifting<Polynomial> {
        if formula == Node::FALSE {
            return Ok(Polynomial::default());
        }
        let Some(&(atom, _)) = self.atoms.get(place) else {
            assert_eq!(formula, Node::TRUE, "every atom of a formula is weighed");
            return Ok(Polynomial::one());
        };
        if let Some(known) = self.known.get(&(formula, place)) {
            return Ok(known.clone());
        }
        let mut sum = Polynomial::default();
        for (value, branch) in logic.bdd.branches(formula, atom).into_iter().enumerate() {
            let rest = self.weigh_from(place + 1, branch, logic)?;
            logic.budget.spend(rest.steps())?;
            sum.add(&rest.times(&self.atoms[place].1[value]));
        }
        self.known.insert((formula, place), sum.clone());
        Ok(sum)
    }
}
