//! Every engine against brute force, through the public interface.

mod complex;
mod marginals;
mod maximize;
mod mpe;
pub mod samples;

use std::collections::BTreeMap;

use rand::RngExt;

use super::*;
use crate::number::{Int, Precise, Wide};
use crate::plan::{Clustering, PlanOptions, plan};
use crate::testing::circuits::gated_problem;
use crate::testing::{
    assert_close, assuming, bits_of, brute_force, formula_of, problem_with, random_3cnf,
    random_clause, random_problem, rng, weights_by_assignment,
};

/// Weights so close that doubles cannot order them.
const NEAR_TIES: &[&str] =
    &["1", "1.00000000000000000001", "0.99999999999999999998", "1/3", "0.33333333333333333"];

/// Every other problem has many gates.
pub fn problem_for(seed: u64, variables: u32) -> Problem {
    if rng(seed).random() { gated_problem(seed) } else { random_problem(seed, variables) }
}

/// The weight of each assignment of the shown variables that has any.
pub fn distribution(problem: &Problem) -> BTreeMap<u64, Weight> {
    weights_by_assignment(
        &formula_of(problem),
        |var| !problem.shape().is_hidden(var),
        Weight::either,
    )
}

pub fn is_signed(problem: &Problem) -> bool {
    formula_of(problem).numbers().any(Weight::is_negative)
}

/// Engines, simplification, precision and threads in every combination, as the seed runs on.
pub fn options_for(seed: u64) -> Options {
    let mut engines = vec![Engine::Auto, Engine::Dense, Engine::Add, Engine::Search];
    engines.extend(cfg!(feature = "sylvan").then_some(Engine::Sylvan));
    Options {
        simplify: seed & 1 == 0,
        threads: Some(1 + (seed >> 1 & 1) as usize),
        engine: engines[(seed >> 2) as usize % engines.len()],
        seed,
        forced: Forced {
            slices: seed % 3 != 2,
            clausal: seed % 3 != 1,
            recovery: seed % 5 < 3,
            later_round: seed % 6 == 2,
            precise: seed % 7 == 2,
            residuals: seed % 11 == 3,
            forward_checking: seed % 11 == 1,
            enumeration: seed % 11 == 2,
            simulation: seed % 11 == 4,
            dpll: matches!(seed % 11, 5 | 6),
            branching: matches!(seed % 11, 7 | 8),
            table_steps: seed % 13 < 6,
        },
        ..Options::default()
    }
}

fn has_a_model(problem: &Problem) -> bool {
    let mut hard = formula_of(&Problem::new(problem.variables()).unwrap());
    for factor in problem.factors.iter().filter(|factor| factor.values().is_empty()) {
        hard.factors.push_renamed(factor, |var| var);
    }
    !brute_force(&hard).is_zero()
}

#[test]
fn counts_agree_with_brute_force() {
    for seed in 0..1200 {
        let problem = random_problem(seed, 11);
        let assumptions = [1, -2][..(seed % 7 / 3) as usize].to_vec();
        let assumed = assuming(&problem, &assumptions);
        let expected = brute_force(&formula_of(&assumed));
        let options = Options { assumptions, exact: seed % 5 == 0, ..options_for(seed) };
        let answer = count(&problem, &options).unwrap();
        assert_close(answer.count.to_wide(), expected.to_wide(), seed);
        let exact = options.exact || !problem.task().is_weighted();
        assert_eq!(answer.count.exact(), exact.then_some(&expected), "seed {seed}");
        assert_eq!(answer.satisfiable, has_a_model(&assumed), "seed {seed}");
    }
}

/// Two wide parts with fractional weights, the larger of which search pauses in.
#[test]
fn a_run_proves_lower_bounds_of_its_own_answer() {
    let (rng, mut problem) = (&mut rng(0), Problem::new(70).unwrap());
    for part in [0..24, 24..70] {
        for _ in 0..2 * part.len() {
            let clause = random_clause(part.clone(), 3, rng).into_iter().map(Lit::to_dimacs);
            problem.add_clause(&Vec::from_iter(clause)).unwrap();
        }
    }
    for variable in 1..=70 {
        problem.set_weights(variable, "0.3".parse().unwrap(), "0.6".parse().unwrap()).unwrap();
    }
    let bound_and_count = |problem: &Problem, exact: bool| {
        let options = Options { engine: Engine::Search, exact, ..Options::default() };
        let total = count(problem, &options).unwrap().count.to_f64();
        (options.progress.lower_bound().map(|text| text.parse::<f64>().unwrap()), total)
    };
    for exact in [false, true] {
        let (bound, total) = bound_and_count(&problem, exact);
        assert!((total / 100.0..=total).contains(&bound.unwrap()), "{bound:?} for {total}");
    }
    problem.set_weights(1, "-0.3".parse().unwrap(), "0.6".parse().unwrap()).unwrap();
    assert_eq!(bound_and_count(&problem, false).0, None);
}

/// In doubles, 0.1 + 0.2 is too large by 1.5e-16, and ten million such factors break the promise.
#[test]
fn the_promised_error_holds_on_millions_of_variables() {
    let mut problem = Problem::new(10_000_000).unwrap();
    problem.add_clause(&[1, -1]).unwrap();
    (problem.weighted, problem.default_weights) =
        (true, ["0.1", "0.2"].map(|w| w.parse().unwrap()));
    let exact = Precise::from(&"0.3".parse().unwrap()).power(10_000_000).rounded();
    assert_close(count(&problem, &Options::default()).unwrap().count.to_wide(), exact, "0.3^n");
}

#[test]
fn search_follows_a_given_plan() {
    let clusterings = [None, Some(Clustering::Mono), Some(Clustering::BmTree)];
    for seed in 0..200 {
        let problem = random_problem(seed, 10);
        let mut planning = PlanOptions::default();
        planning.heuristics.clustering = clusterings[seed as usize % 3];
        let plan = plan(&problem, &planning).unwrap();
        let width = plan.measure(&problem).unwrap().width;
        let options = Options { engine: Engine::Search, plan: Some(plan), ..options_for(seed) };
        let answer = count(&problem, &options).unwrap();
        assert_close(answer.count.to_wide(), brute_force(&formula_of(&problem)).to_wide(), seed);
        assert_eq!((&answer.method[..], answer.width), ("search", width), "seed {seed}");
    }
}

#[test]
fn a_weighted_factor_on_a_hidden_variable_is_refused() {
    let mut problem = Problem::new(2).unwrap();
    problem.add_cube(&[1, 2], 3.into(), 1.into()).unwrap();
    problem.show(&[1]).unwrap();
    let error = count(&problem, &Options::default()).unwrap_err();
    assert!(error.to_string().contains("hidden variable 2"), "{error}");
}

/// No two neighbours on a path are true. The names of its variables are scattered.
fn path(length: i32) -> (Problem, Vec<i32>) {
    let names = Vec::from_iter((0..length).map(|place| 1 + place * 7 % length));
    let mut problem = Problem::new(length as u32).unwrap();
    names.windows(2).for_each(|pair| problem.add_clause(&[-pair[0], -pair[1]]).unwrap());
    (problem, names)
}

#[test]
fn a_path_under_a_long_factor_is_still_narrow() {
    const LENGTH: i32 = 300;
    // The path's models with an even and an odd number of true variables.
    let (mut before, mut models) = ([Int::ONE, Int::ZERO], [Int::ONE, Int::ONE]);
    for _ in 1..LENGTH {
        let next = [&models[0] + &before[1], &models[1] + &before[0]];
        before = std::mem::replace(&mut models, next);
    }
    let all = &models[0] + &models[1];

    let [(mut clause, names), (mut xor, _), (mut cube, _)] = [LENGTH; 3].map(path);
    clause.add_clause(&names).unwrap();
    xor.add_xor(&names).unwrap();
    let none = Vec::from_iter(names.iter().map(|name| -name));
    cube.add_cube(&none, Weight::from(5), Weight::ONE).unwrap();
    for (problem, expected) in [(clause, &all - 1), (xor, models[1].clone()), (cube, &all + 4)] {
        let options = Options { exact: true, marginals: true, mpe: true, ..Options::default() };
        let answer = count(&problem, &options).unwrap();
        assert_eq!(answer.count.to_string(), expected.to_string());
        assert!(answer.width <= 6, "{}", answer.width);

        let (variable, share) = answer.marginals.unwrap().unwrap()[100];
        let part = count(&assuming(&problem, &[variable as i32]), &Options::default()).unwrap();
        assert_close(part.count.to_wide().over(answer.count.to_wide()), Wide::new(share, 0), 100);
        let heaviest = answer.mpe.unwrap().unwrap();
        let alone = count(&assuming(&problem, &heaviest.literals), &options).unwrap();
        assert_eq!(alone.count.to_string(), heaviest.weight.to_string());
    }
}
