//! Seeded formulas in which many variables define others.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::rng;
use crate::number::{Int, Value, Weight};
use crate::problem::{Factors, Formula, Kind, Lit, Problem, Var};

/// No factors yet. The first `inputs` variables are likelier to be shown than the rest.
fn random_variables(rng: &mut ChaCha8Rng, inputs: usize, variables: usize) -> Formula<Int> {
    let mut formula = Formula::constant(Int::from(3));
    let (projected, weighted) = (rng.random_bool(0.5), rng.random_bool(0.5));
    for index in 0..variables {
        let hidden = projected && rng.random_bool(if index < inputs { 0.2 } else { 0.8 });
        let pairs = [[1, 1], [1, 1], [2, 2], [-1, -1], [2, 3], [-1, 1]];
        let pair = if weighted && !hidden { *pairs.choose(rng).unwrap() } else { [1, 1] };
        formula.add_variable(pair.map(Int::from), hidden);
    }
    formula
}

/// Mostly parities, some of them spelt out in clauses.
pub fn random_parities(seed: u64) -> Formula<Int> {
    let rng = &mut rng(seed);
    let mut formula = random_variables(rng, 7, 10);
    let all: Vec<Var> = formula.shape().variables().collect();
    for _ in 0..rng.random_range(4..10) {
        let length = rng.random_range(3..=4);
        let chosen: Vec<Var> = all.sample(rng, length).copied().collect();
        let literals: Vec<Lit> = chosen.iter().map(|var| var.literal(rng.random())).collect();
        match rng.random_range(0..8) {
            0 => formula.factors.push(Kind::Clause, literals, []),
            1..4 => push_function(&mut formula.factors, &literals[1..], chosen[0], 0b1001_0110),
            _ => formula.factors.push(Kind::Parity, literals, []),
        }
    }
    formula
}

/// A circuit with a few constraints on it. It has many definitions, and is mostly satisfiable.
pub fn random_circuit(seed: u64) -> Formula<Int> {
    let rng = &mut rng(seed);
    let (inputs, variables) = (rng.random_range(3..7), rng.random_range(8..13));
    let mut formula = random_variables(rng, inputs, variables);
    let all: Vec<Var> = formula.shape().variables().collect();
    for index in inputs..variables + rng.random_range(0..4) {
        let arity = rng.random_range(2..=3);
        let chosen: Vec<Var> = all[..index.min(variables)].sample(rng, arity).copied().collect();
        let mut literals: Vec<Lit> = chosen.iter().map(|var| var.literal(rng.random())).collect();
        match all.get(index) {
            None => formula.factors.push(Kind::Clause, literals, []),
            Some(output) if rng.random_bool(0.15) => {
                literals.push(output.literal(true));
                formula.factors.push(Kind::Parity, literals, []);
            }
            Some(&output) => push_function(&mut formula.factors, &literals, output, rng.random()),
        }
    }
    formula
}

/// Makes `output` the function of `inputs` whose truth table is `rows`.
fn push_function(factors: &mut Factors<Int>, inputs: &[Lit], output: Var, rows: u8) {
    for row in 0..1 << inputs.len() {
        let differs =
            |(bit, &input): (usize, &Lit)| if row >> bit & 1 == 1 { !input } else { input };
        let clause = inputs.iter().enumerate().map(differs);
        factors.push(Kind::Clause, clause.chain([output.literal(rows >> row & 1 == 1)]), []);
    }
}

/// A circuit or some parities as a problem with no negative weight, and often with a unit clause.
pub fn gated_problem(seed: u64) -> Problem {
    let mut formula =
        if seed.is_multiple_of(5) { random_parities(seed) } else { random_circuit(seed) };
    let (rng, variables) = (&mut rng(!seed), formula.weights.len());
    while rng.random_bool(0.4) {
        let unit = Var::new(rng.random_range(0..variables)).literal(rng.random());
        formula.factors.push(Kind::Clause, [unit], []);
    }
    let formula = formula.map(|number| Weight::from_fraction(number, 1_u8.into()).abs());
    Problem {
        weighted: !formula.weights.as_flattened().iter().all(Value::is_one),
        projected: formula.shape().has_hidden(),
        weights: formula.shape().variables().zip(formula.weights).collect(),
        factors: formula.factors,
        ..Problem::new(0).unwrap()
    }
}
