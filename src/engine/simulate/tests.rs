use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::engine::team::finish_in_pieces;
use crate::number::Int;
use crate::testing::{Counter, assert_right, projected, random_clause, random_formula, rng};

/// The seed picks the instruction set.
struct Seeded(u64);

impl Counter for Seeded {
    fn count<N: Value>(&self, formula: &Formula<N>) -> N {
        let level = [Level::new(), Level::baseline()][self.0 as usize % 2];
        let count = Simulation::at_level(formula, level, &Limits::default());
        finish_in_pieces(count.unwrap().unwrap(), self.0)
    }
}

fn is_circuit(formula: &Formula<Int>) -> bool {
    Simulation::new(formula, &Limits::default()).unwrap().is_some()
}

/// Hidden AND and XOR gates on shown inputs, with a few clauses on them all.
fn circuit(inputs: usize, rng: &mut ChaCha8Rng) -> Formula<Int> {
    let (all, mut clauses) = (inputs + 8, Vec::new());
    for output in (inputs..all).map(Var::new) {
        let (out, [a, b]) = (
            output.literal(rng.random()),
            random_clause(0..output.index(), 2, rng).try_into().unwrap(),
        );
        clauses.extend(match rng.random() {
            true => vec![vec![out, !a, !b], vec![!out, a], vec![!out, b]],
            false => vec![vec![!out, a, b], vec![!out, !a, !b], vec![out, !a, b], vec![out, a, !b]],
        });
    }
    clauses
        .extend((0..rng.random_range(0..9)).map(|at| random_clause(0..all, 1 + (at + 1) % 3, rng)));
    if rng.random() {
        let [a, b] = random_clause(0..inputs, 2, rng).try_into().unwrap();
        clauses.extend([vec![a, !b], vec![!a, b]]);
    }
    let mut formula = projected(&clauses, 0.0, rng);
    formula.factors.shape.hidden[inputs..].fill(true);
    formula.weights[inputs..].fill([Int::ONE; 2]);
    formula
}

#[test]
fn agrees_with_brute_force_on_every_kind_of_factor() {
    let formulas = (0..300).map(|seed| (random_formula(seed, 9), seed));
    let circuits = formulas.filter(|(formula, _)| is_circuit(formula));
    let right = circuits.filter(|(formula, seed)| assert_right(&Seeded(*seed), formula, *seed));
    assert!(right.count() > 80);
}

/// With over nine free inputs there are several blocks.
#[test]
fn agrees_with_brute_force_on_circuits() {
    let right = |&seed: &u64| {
        let formula = circuit(2 + seed as usize % 11, &mut rng(seed));
        is_circuit(&formula) && assert_right(&Seeded(seed), &formula, seed)
    };
    assert!((0..55).filter(right).count() > 30);
}

#[test]
fn declines_a_hidden_variable_that_is_no_gate() {
    let mut formula = circuit(4, &mut rng(0));
    let loose = formula.add_variable([Int::ONE; 2], true).literal(true);
    let inputs = [0, 1].map(|_| formula.add_variable([Int::ONE; 2], false).literal(true));
    assert!(is_circuit(&formula));
    formula.factors.push(Kind::Clause, [loose, inputs[0]], []);
    formula.factors.push(Kind::Clause, [!loose, inputs[1]], []);
    assert!(!is_circuit(&formula));
}
