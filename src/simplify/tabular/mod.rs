//! Simplification on small tables.
//!
//! It propagates units, replaces equivalent literals, merges factors over the same variables, drops
//! variables that a table does not depend on, and sums out a variable wherever that cannot widen
//! the formula. For any CNF, this does what Dilkas and Belle's removal of parameter variables does
//! for known encodings of Bayesian networks.

mod eliminate;
mod lone;
mod rewrite;
mod small_table;
mod store;

use store::{Item, Literals, Store};

use super::fate::Fate;
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::{Formula, Kind, Lit, Var};

struct Reducer<N> {
    store: Store<N>,
    /// The most variables in a table that it builds.
    widest: usize,
    scratch: Vec<Lit>,
}

/// A formula with the count that `formula` has under `assumptions`, and the old name of each of its
/// variables. Every variable that is left is in some factor.
pub(crate) fn reduce<N: Value>(
    formula: &Formula<N>,
    assumptions: &[Lit],
    widest: usize,
    limits: &Limits,
) -> Result<(Formula<N>, Vec<Var>), Stop> {
    Ok(run(Store::new(formula), formula, assumptions, widest, limits)?.finish())
}

/// What [`reduce_keeping`] leaves.
pub(crate) struct Kept<N> {
    pub formula: Formula<N>,
    /// The old name of each variable.
    pub names: Vec<Var>,
    /// What each kept variable has become, in the new names.
    pub fates: Vec<Fate>,
}

/// Like [`reduce`], for a formula that hides nothing, but no `kept` variable is summed out.
pub(crate) fn reduce_keeping<N: Value>(
    formula: &Formula<N>,
    kept: &[Var],
    widest: usize,
    limits: &Limits,
) -> Result<Kept<N>, Stop> {
    let mut store = Store::new(formula);
    kept.iter().for_each(|var| store.is_kept[var.index()] = true);
    let mut store = run(store, formula, &[], widest, limits)?;
    let fates = Vec::from_iter(kept.iter().map(|var| store.resolve(var.literal(true))));
    let (reduced, names) = store.finish();
    let rename = |fate: Fate| match fate {
        // Only a formula that has no model loses a live variable.
        Fate::Is(root) => (names.binary_search(&root.var()))
            .map_or(Fate::Eliminated, |new| Fate::Is(Var::new(new).literal(root.value()))),
        other => other,
    };
    let fates = fates.into_iter().map(rename).collect();
    Ok(Kept { formula: reduced, names, fates })
}

fn run<N: Value>(
    store: Store<N>,
    formula: &Formula<N>,
    assumptions: &[Lit],
    widest: usize,
    limits: &Limits,
) -> Result<Store<N>, Stop> {
    let mut reducer = Reducer { store, widest, scratch: Vec::new() };
    for &literal in assumptions {
        reducer.admit(Item {
            kind: Kind::Clause,
            literals: Literals::from_slice(&[literal]),
            values: Vec::new(),
        });
    }
    // Units first, so that most of what they satisfy is never stored.
    let factors = |short: bool| {
        formula.factors.iter().filter(move |factor| (factor.literals().len() <= 1) == short)
    };
    let mut incoming = factors(true).chain(factors(false)).map(|factor| Item {
        kind: factor.kind(),
        literals: Literals::from_slice(factor.literals()),
        values: factor.values().to_vec(),
    });
    for step in 0_u64.. {
        if step % 64 == 0 {
            limits.check()?;
        }
        if reducer.store.failed {
            break;
        } else if let Some(item) = incoming.next().or_else(|| reducer.store.next_posted()) {
            reducer.admit(item);
        } else if let Some(var) = reducer.store.next_candidate() {
            reducer.try_to_eliminate(var);
        } else {
            break;
        }
    }
    Ok(reducer.store)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Int, Tagged};
    use crate::problem::Problem;
    use crate::testing::{brute_force, formula_of, random_formula};

    #[test]
    fn keeps_the_count_at_every_table_size() {
        for seed in 0..1500 {
            let formula = random_formula(seed, 12);
            let (reduced, _) =
                reduce(&formula, &[], [1, 3, 4, 12][seed as usize % 4], &Limits::default())
                    .unwrap();
            assert_eq!(brute_force(&reduced), brute_force(&formula), "seed {seed}");
            assert!(reduced.shape().mentioned().iter().all(|&mentioned| mentioned));
        }
    }

    #[test]
    fn a_long_clause_needs_no_table() {
        let mut problem = Problem::new(3000).unwrap();
        problem.add_clause(&(1..=3000).collect::<Vec<_>>()).unwrap();
        let formula = formula_of(&problem).map(|weight| weight.numerator().clone());
        let (reduced, _) = reduce(&formula, &[], 4, &Limits::default()).unwrap();
        assert_eq!(reduced, Formula::constant((Int::ONE << 3000) - 1));
    }

    #[test]
    fn a_long_weighted_xor_needs_no_table() {
        let mut problem = Problem::new(2000).unwrap();
        problem.add_xor(&(1..=2000).collect::<Vec<_>>()).unwrap();
        (1..=2000).for_each(|variable| problem.set_weights(variable, 1.into(), 2.into()).unwrap());
        let formula = formula_of(&problem).map(|weight| weight.numerator().clone());
        let (reduced, _) = reduce(&formula, &[], 4, &Limits::default()).unwrap();
        assert_eq!(reduced, Formula::constant((Int::from(3).pow(2000) - 1) / 2));
    }

    /// Every row sums to 1, though not in doubles, so the whole network is barren.
    #[test]
    fn rounding_does_not_hide_that_a_table_is_constant() {
        let side = 9;
        let mut problem = Problem::new(side * side).unwrap();
        for node in (1..=side * side).filter(|node| node % side != 1 && *node > side) {
            let rows = ["1/49", "0.7", "1/107", "0.1", "48/49", "0.3", "106/107", "0.9"];
            problem
                .add_table(
                    &[node - 1, node - side, node],
                    rows.map(|text| text.parse().unwrap()).to_vec(),
                )
                .unwrap();
        }
        let formula = formula_of(&problem).map_ref(|weight| Tagged::from(weight));
        let (reduced, _) = reduce(&formula, &[], 3, &Limits::default()).unwrap();
        assert_eq!(reduced.shape().variable_count(), 0);
        assert_eq!(reduced.multiplier.rounded.to_f64().round(), f64::from(1 << (2 * side - 1)));
    }
}
