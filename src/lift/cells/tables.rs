//! The weight of all that can hold between two elements: their table.
//!
//! A table is a polynomial, whose terms say which counters of the two gain a witness.

use rustc_hash::FxHashMap;

use super::demand::Demand;
use super::factors::{Factor, Placement};
use super::types::Literals;
use super::weights::{ModelSum, Weights};
use crate::lift::budget::Lifting;
use crate::lift::functions::{Constant, Polynomial, Polynomials, Symbol};
use crate::lift::normal::{Atom, Logic, Node, Slot, X, Y};
use crate::number::Weight;

/// A set of counters, for the left element and for the right one.
pub type Gains = [u64; 2];

/// One factor's tables in one placement, by the profile of [`X`] and then that of [`Y`].
pub type Matrix = Vec<Vec<Constant>>;

/// What the other elements can see of one: its domain, and some of its atoms.
pub type Profile = (usize, Literals);

/// Pairs of other domains than the factor's weigh one.
pub fn matrix(
    factor: &Factor,
    placement: Placement,
    profiles: &[Profile],
    weights: &Weights,
    polynomials: &mut Polynomials,
    logic: &mut Logic<'_>,
) -> Lifting<Matrix> {
    logic.budget.spend(profiles.len().pow(2))?;
    let sentence = logic.sentence;
    let placed = logic.bdd.restrict(factor.formula, |atom| {
        let order = sentence.predicates.get(atom.predicate?)?.order()?;
        atom.is_edge().then(|| placement.value(order, atom))
    })?;
    let mut sum = ModelSum::new(factor.edges.iter().copied(), weights);
    let (mut rows, mut tables) =
        (FxHashMap::<Node, Vec<Constant>>::default(), FxHashMap::default());
    let mut matrix = vec![vec![Constant::ONE; profiles.len()]; profiles.len()];
    let on_side = |side: usize| {
        profiles.iter().enumerate().filter(move |(_, (domain, _))| *domain == factor.domains[side])
    };
    for (left, (_, literals)) in on_side(0) {
        let residual = fix(placed, X, literals, logic)?;
        if let Some(row) = rows.get(&residual) {
            matrix[left].clone_from(row);
            continue;
        }
        for (right, (_, literals)) in on_side(1) {
            let edges = fix(residual, Y, literals, logic)?;
            matrix[left][right] = match tables.get(&edges) {
                Some(&table) => table,
                None => polynomials.intern(sum.weigh(edges, logic)?),
            };
            tables.insert(edges, matrix[left][right]);
        }
        rows.insert(residual, matrix[left].clone());
    }
    Ok(matrix)
}

fn fix(formula: Node, slot: Slot, literals: &Literals, logic: &mut Logic<'_>) -> Lifting<Node> {
    logic.bdd.restrict(formula, |atom: Atom| {
        let is_own = atom.mentions(slot) && !atom.is_edge();
        literals.get(&atom.renamed(|_| X)).copied().filter(|_| is_own)
    })
}

/// The counters that can gain a witness.
pub fn gains(table: &Polynomial) -> Gains {
    let mut gains = Gains::default();
    table.symbols().for_each(|symbol| _ = add_gain(&mut gains, symbol));
    gains
}

/// The ways to relate the two elements that differ in their gains. That with none comes first.
pub fn outcomes(table: &Polynomial) -> Vec<(Gains, Polynomial)> {
    table
        .grouped(&Gains::default(), |gains, symbol, _| add_gain(gains, symbol))
        .into_iter()
        .collect()
}

fn add_gain(gains: &mut Gains, symbol: Symbol) -> bool {
    let Symbol::Witness { side, counter } = symbol else { return false };
    gains[side] |= 1 << counter;
    true
}

/// Replaces each witness that need not be counted by its weight.
pub fn under_demands(table: &Polynomial, demands: [&[Demand]; 2]) -> Polynomial {
    let terms = table.terms().map(|(monomial, weight)| {
        let (mut monomial, mut factor) = (monomial.clone(), 1);
        monomial.retain(|&(symbol, _)| {
            let Symbol::Witness { side, counter } = symbol else { return true };
            demands[side][counter].witness_weight().map(|weight| factor *= weight).is_none()
        });
        (monomial, weight * &Weight::from(factor))
    });
    terms.collect()
}

/// The table with the two elements exchanged.
pub fn flipped(table: &Polynomial) -> Polynomial {
    let flip = |&(symbol, power): &(Symbol, i64)| match symbol {
        Symbol::Witness { side, counter } => (Symbol::Witness { side: 1 - side, counter }, power),
        _ => (symbol, power),
    };
    table
        .terms()
        .map(|(monomial, weight)| (monomial.iter().map(flip).collect(), weight.clone()))
        .collect()
}
