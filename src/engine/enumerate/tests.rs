use rand::RngExt;

use super::*;
use crate::engine::pausable::finish;
use crate::engine::search;
use crate::engine::team::finish_in_pieces;
use crate::number::Int;
use crate::plan::Planner;
use crate::testing::{Counter, assert_right, projected, random_clause, random_formula, rng};

struct Seeded(u64);

impl Counter for Seeded {
    fn count<N: Value>(&self, formula: &Formula<N>) -> N {
        finish_in_pieces(Enumeration::new(formula, &Limits::default()).unwrap(), self.0)
    }
}

#[test]
fn agrees_with_brute_force_on_every_kind_of_factor() {
    let right = |&seed: &u64| assert_right(&Seeded(seed), &random_formula(seed, 10), seed);
    assert!((0..400).filter(right).count() > 150);
}

#[test]
fn agrees_with_brute_force_on_projections() {
    let right = |&seed: &u64| {
        let rng = &mut rng(seed);
        let clauses = (0..rng.random_range(10..50)).map(|at| random_clause(0..12, 2 + at % 3, rng));
        assert_right(&Seeded(seed), &projected(&Vec::from_iter(clauses), 0.6, rng), seed)
    };
    assert!((0..200).filter(right).count() > 100);
}

/// These are large enough for mending to fail, and for learnt clauses to be dropped.
#[test]
fn agrees_with_search_near_the_threshold() {
    let (limits, mut satisfiable) = (Limits::default(), 0);
    for seed in 0..24 {
        let rng = &mut rng(seed);
        let clauses = Vec::from_iter((0..235).map(|_| random_clause(0..60, 3, rng)));
        let formula = projected(&clauses, [0.0, 0.7, 0.8][seed as usize % 3], rng);
        let planner = Planner::new(formula.shape(), 0, &limits).unwrap();
        let expected =
            search::count(&formula, planner.best(), Default::default(), &limits).unwrap();
        assert_eq!(Seeded(seed).count(&formula), expected, "seed {seed}");
        satisfiable += usize::from(!expected.is_zero());
    }
    assert!(satisfiable > 10);
}

#[test]
fn widens_a_model_to_a_cube() {
    let mut formula = Formula::constant(Int::ONE);
    let escape = formula.add_variable([Int::ONE; 2], true).literal(true);
    formula.factors.push(crate::problem::Kind::Clause, [escape], []);
    for _ in 0..200 {
        let shown = formula.add_variable([Int::ONE; 2], false).literal(true);
        formula.factors.push(crate::problem::Kind::Clause, [escape, shown], []);
    }
    let limits = Limits::default();
    let count = finish(&mut Enumeration::new(&formula, &limits).unwrap(), &limits);
    assert_eq!(count, Ok(Int::ONE << 200));
}
