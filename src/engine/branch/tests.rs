//! Branching, forced by tiny leaves and tiny memory, against brute force and plain tables.

use rand::RngExt;
use rand::seq::index::sample;

use super::clausify::clausify;
use super::*;
use crate::limits::{Cancel, Progress};
use crate::number::{Goal, Int, Value, Wide};
use crate::plan::{JoinTree, Planner};
use crate::problem::{Factors, Kind, Var};
use crate::simplify::{components, reduce};
use crate::testing::{
    assert_close, assert_shares, brute_force, formula_of, random_formula, random_problem, rng,
    with_inputs,
};

/// Random clauses. The seed decides their lengths, how many variables are hidden, and
/// whether the others have weights, which may be zero or negative.
pub fn random_cnf(seed: u64, variables: usize, density: f64) -> Formula<Int> {
    let (rng, mut formula) = (&mut rng(seed), Formula::constant(Int::ONE));
    let hidden_share = [0.0, 0.2, 0.5, 0.9][rng.random_range(0..4)];
    let weights = [1..=1, 1..=3, -2..=3][rng.random_range(0..3)].clone();
    for _ in 0..variables {
        let is_hidden = rng.random_bool(hidden_share);
        let weight = |_| Int::from(if is_hidden { 1 } else { rng.random_range(weights.clone()) });
        formula.add_variable([false, true].map(weight), is_hidden);
    }
    // Half as many clauses, if most are binary, leave chains and cycles but seldom a conflict.
    let (lengths, density) = match rng.random_range(0..3) {
        0 => ([2, 2, 2, 2, 2, 3, 3, 4], density / 2.0),
        _ => ([2, 3, 3, 3, 3, 3, 4, 6], density),
    };
    for _ in 0..(variables as f64 * density) as usize {
        let length = lengths[rng.random_range(0..lengths.len())];
        let scope = sample(rng, variables, length).into_iter();
        formula.factors.push(
            Kind::Clause,
            scope.map(|var| Var::new(var).literal(rng.random())),
            [],
        );
    }
    formula
}

/// In turn, formulas with every kind of factor and dense ones of clauses alone.
pub fn mixed_formula(seed: u64, variables: usize) -> Formula<Int> {
    match seed % 2 {
        0 => random_formula(seed, variables as u32),
        _ => random_cnf(seed, variables, [1.5, 2.5, 3.5][seed as usize % 3]),
    }
}

fn count<N: Number>(formula: &Formula<N>, brancher: Brancher<'_>) -> N {
    let count_part = |(part, _): (Formula<N>, _)| {
        let planner = Planner::new(part.shape(), 0, brancher.limits).unwrap();
        assert!(
            brancher.probe(&part, planner.best(), f64::INFINITY, &mut rng(0)).unwrap().is_finite()
        );
        brancher.count(&part, planner.best(), 1.0).unwrap()
    };
    N::product(components(formula.clone()).into_iter().map(count_part).collect())
}

fn with_memory(bytes: u64) -> Limits {
    Limits::new(None, Some(bytes), Cancel::default(), Progress::default())
}

#[test]
fn small_formulas_agree_with_brute_force() {
    let (limits, mut with_shares) = (Limits::default(), 0);
    for seed in 0..400 {
        let brancher =
            Brancher { leaf_cost: [1.0, 40.0, 200.0][seed as usize % 3], ..Brancher::new(&limits) };
        let formula = mixed_formula(seed, 14);
        let expected = brute_force(&formula);
        assert_eq!(count(&formula, brancher), expected, "seed {seed}");
        assert_eq!(count_if_cheap(&formula, 1e9, &limits).unwrap(), Some(expected), "seed {seed}");

        let formula =
            formula_of(&random_problem(seed, 12)).map_ref(|weight| weight.to_wide().abs());
        let expected = brute_force(&formula);
        assert_close(count(&formula, brancher), expected, seed);
        with_shares += usize::from(assert_shares(
            &count(&with_inputs(&formula, Goal::Shares), brancher),
            &formula,
            seed,
        ));
    }
    assert!(with_shares >= 100, "{with_shares}");
}

#[test]
fn tables_of_zeros_and_ones_become_clauses_with_the_same_count() {
    for seed in 0..100 {
        let (rng, mut formula) = (&mut rng(!seed), random_cnf(seed, 9, 0.5));
        for length in [1, 3, 6] {
            let scope = sample(rng, 9, length).into_iter().map(|var| Var::new(var).literal(true));
            let values = (0..1 << length).map(|_| Int::from(rng.random_bool(0.8)));
            formula.factors.push(Kind::Table, scope, values);
        }
        let clauses = clausify(&formula);
        assert!(clauses.factors.iter().all(|factor| factor.kind() == Kind::Clause));
        assert_eq!(brute_force(&clauses), brute_force(&formula), "seed {seed}");
    }
}

#[test]
fn integers_too_large_for_doubles_stay_exact() {
    let limits = Limits::default();
    for seed in 0..60 {
        let mut formula = mixed_formula(seed, 12);
        let scale = Int::from(3).power([4, 20, 400][seed as usize % 3]);
        for var in formula.factors.shape.variables() {
            if !formula.shape().is_hidden(var) {
                formula.weights[var.index()][1] *= &scale;
            }
        }
        let brancher = Brancher { leaf_cost: 200.0, ..Brancher::new(&limits) };
        let expected = brute_force(&formula);
        assert_eq!(count(&formula, brancher), expected, "seed {seed}");
        assert_eq!(count_if_cheap(&formula, 1e9, &limits).unwrap(), Some(expected), "seed {seed}");
    }
}

/// A dense core among variables that hang from it in a chain, so that sets need two words.
#[test]
fn formulas_of_up_to_128_variables_agree_with_tables() {
    let limits = Limits::default();
    for seed in 0..60 {
        let mut formula = random_cnf(seed, 14, 2.5);
        for _ in 14..[64, 65, 70, 100, 128][seed as usize % 5] {
            let var = formula.add_variable([Int::from(1), Int::from(2)], false);
            let previous = Var::new(var.index() - 1);
            formula.factors.push(Kind::Clause, [previous.literal(false), var.literal(true)], []);
        }
        let last = formula.weights.len() - 1;
        let turned = |var: Var| Var::new((var.index() + 7 * seed as usize) % (last + 1));
        let mut shuffled = formula.clone();
        shuffled.factors = Factors::new(last + 1);
        formula.factors.iter().for_each(|factor| shuffled.factors.push_renamed(factor, turned));
        for var in formula.shape().variables() {
            shuffled.weights[turned(var).index()] = formula.weights[var.index()].clone();
            shuffled.factors.shape.hidden[turned(var).index()] = formula.shape().is_hidden(var);
        }
        let planner = Planner::new(formula.shape(), 0, &limits).unwrap();
        let tree = JoinTree::from_order(formula.shape(), &planner.best().order);
        let expected = Int::run(&formula, &tree, &limits).unwrap();
        for leaf_cost in [700.0, 1e6] {
            let count = Small::new(&shuffled, leaf_cost, &limits).count(1.0);
            assert_eq!(count.unwrap(), expected, "seed {seed}");
        }
    }
}

#[test]
fn wider_formulas_agree_with_tables_in_little_memory() {
    let (mut split, roomy) = (0, Limits::default());
    for seed in 0..40 {
        let (formula, _) = reduce(&random_formula(seed, 60), &[], 1, &roomy).unwrap();
        let planner = Planner::new(formula.shape(), 0, &roomy).unwrap();
        if planner.best().width() > 17 {
            continue;
        }
        split += usize::from(planner.best().width() > 10);
        let expected = Int::run(
            &formula,
            &JoinTree::from_order(formula.shape(), &planner.best().order),
            &roomy,
        )
        .unwrap();
        for small in [0, CAPACITY] {
            let brancher = Brancher { limits: &with_memory(60_000), leaf_cost: 500.0, small };
            assert_eq!(count(&formula, brancher), expected, "seed {seed}");
        }
    }
    assert!(split >= 4, "{split}");
}

/// Tables for a clique of 40 would need terabytes, and a path makes it too large for bit sets.
#[test]
fn a_formula_too_wide_for_memory_is_split() {
    let mut formula = Formula::constant(Wide::one());
    let variables: Vec<Var> =
        (0..200).map(|_| formula.add_variable([Wide::one(); 2], false)).collect();
    for (first, second) in (0..40).flat_map(|second| (0..second).map(move |first| (first, second)))
    {
        formula.factors.push(
            Kind::Clause,
            [variables[first].literal(false), variables[second].literal(false)],
            [],
        );
    }
    for pair in variables[39..].windows(2) {
        formula.factors.push(Kind::Clause, [pair[0].literal(false), pair[1].literal(true)], []);
    }
    let count = count(&formula, Brancher::new(&with_memory(1 << 20)));
    assert_close(
        count,
        Wide::new(40.0 * 161.0 + 1.0, 0),
        "at most one of 40, and a chain of implications",
    );
}
