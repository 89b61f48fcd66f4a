//! Each step alone, and all together, against brute force.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::schedule::*;
use super::*;
use crate::number::Int;
use crate::problem::{Factors, Kind, Lit, Var};
use crate::testing::{brute_force, random_formula, rng};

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
fn random_parities(seed: u64) -> Formula<Int> {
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
fn random_circuit(seed: u64) -> Formula<Int> {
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

fn formulas(count: u64) -> impl Iterator<Item = (u64, Formula<Int>)> {
    (0..count).map(|seed| match seed % 5 {
        0 | 1 => (seed, random_formula(seed, 11)),
        2 => (seed, random_parities(seed)),
        _ => (seed, random_circuit(seed)),
    })
}

/// Checks the count after `step` alone, and that the step changed at least `least` formulas.
fn check_step(step: &Step, least: usize) {
    let limits = Limits::default();
    let mut fired = 0;
    for (seed, formula) in formulas(300) {
        let budget = Budget::new(u64::MAX, &limits);
        let stepped = translate::read(&formula, &budget).and_then(|mut cnf| {
            units::propagate(&mut cnf)?;
            let before = progress(&cnf);
            run(&mut cnf, step)?;
            fired += usize::from(progress(&cnf) != before);
            Ok(translate::write(&cnf, formula.clone())?)
        });
        let count = match stepped {
            Ok(result) => brute_force(&result),
            Err(Halt::Unsatisfiable) => Int::ZERO,
            Err(halt) => panic!("{halt:?}"),
        };
        assert_eq!(count, brute_force(&formula), "seed {seed}");
    }
    assert!(fired >= least, "the step changed only {fired} formulas");
}

macro_rules! step_tests {
    ($($name:ident: $step:expr, $least:expr;)*) => {$(
        #[test]
        fn $name() {
            check_step(&$step, $least);
        }
    )*};
}

step_tests! {
    merging_keeps_the_count: MERGE, 3;
    subsumption_keeps_the_count: SUBSUME, 100;
    quick_elimination_keeps_the_count: ELIMINATE, 100;
    thorough_elimination_keeps_the_count: PADOA, 100;
    revealing_keeps_the_count: REVEAL, 30;
    probing_keeps_the_count: PROBE, 30;
    sweeping_keeps_the_count: SWEEP, 50;
    vivification_keeps_the_count: VIVIFY, 100;
    removing_blocked_clauses_keeps_the_count: BLOCKED, 30;
    tidying_parities_keeps_the_count: TIDY, 20;
    gaussian_elimination_keeps_the_count: GAUSS, 30;
}

#[test]
fn all_steps_keep_the_count_on_any_budget() {
    for (seed, formula) in formulas(300) {
        let expected = brute_force(&formula);
        for work in [u64::MAX, 2000 + 300 * seed] {
            let result = preprocess(formula.clone(), work, &Limits::default()).unwrap();
            assert_eq!(brute_force(&result), expected, "seed {seed}, work {work}");
        }
    }
}

#[test]
fn revealing_changes_only_flags() {
    let mut revealed = 0;
    for (seed, formula) in formulas(400) {
        let mut result = formula.clone();
        reveal_defined(&mut result.factors.shape, u64::MAX, &Limits::default()).unwrap();
        assert_eq!(brute_force(&result), brute_force(&formula), "seed {seed}");
        revealed += usize::from(formula.shape().has_hidden() && !result.shape().has_hidden());
        result.factors.shape.hidden.clone_from(&formula.shape().hidden);
        assert_eq!(result, formula);
    }
    assert!(revealed >= 30, "only {revealed} formulas lost all hidden variables");
}
