//! The engine against brute force and the `add` engine, and at its limits.

use std::time::Duration;

use super::count;
use crate::engine::add::tests::{incompressible, long_clause, random_tree, shuffled};
use crate::engine::{DiagramSizes, add};
use crate::error::Error;
use crate::limits::{Cancel, Limits, Progress, Stop};
use crate::number::{Int, Value, Wide};
use crate::testing::{assert_close, brute_force, formula_of, random_formula, random_problem};

fn within(timeout: Option<Duration>, memory: u64) -> Limits {
    Limits::new(timeout, Some(memory), Cancel::default(), Progress::default())
}

fn stop_of<N: Value>(result: Result<(N, DiagramSizes), Error>) -> Stop {
    match result {
        Err(Error::Stopped(stop)) => stop,
        other => panic!("the run did not stop: {other:?}"),
    }
}

#[test]
fn exact_counts_match_brute_force_in_any_order() {
    for seed in 0..200 {
        let threads = if seed % 9 == 0 { 2 } else { 1 };
        let formula = random_formula(seed, 12);
        let (tree, order) = (random_tree(formula.shape(), seed), shuffled(formula.shape(), seed));
        let (got, _) = count(&formula, &tree, Some(&order), threads, &Limits::default()).unwrap();
        assert_eq!(got, brute_force(&formula), "seed {seed}");
    }
}

#[test]
fn weights_past_the_range_of_a_double_match_brute_force() {
    for seed in 0..100 {
        let formula = formula_of(&random_problem(seed, 11)).map(|weight| weight.to_wide().abs());
        let tree = random_tree(formula.shape(), seed);
        let (got, _) = count(&formula, &tree, None, 1, &Limits::default()).unwrap();
        assert_close(got, brute_force(&formula), seed);
    }
}

#[test]
fn big_leaves_survive_collections_on_two_workers() {
    let formula = incompressible(26).map(|weight| Int::from(weight.to_f64() as u64) << 20);
    let tree = random_tree(formula.shape(), 1);
    let (expected, _) = add::count(&formula, &tree, None, &Limits::default()).unwrap();
    let (got, sizes) = count(&formula, &tree, None, 2, &within(None, 8 << 20)).unwrap();
    assert_eq!(got, expected);
    assert!(sizes.total_nodes > 1 << 14, "more than the first table holds: {sizes:?}");
}

#[test]
fn a_full_table_a_full_heap_and_a_deadline_each_stop_the_run() {
    let formula = incompressible(70);
    let tree = random_tree(formula.shape(), 1);
    let huge = formula.clone().map(|weight| Int::from(weight.to_f64() as u64) << 5000);
    for threads in [1, 2] {
        let limits = within(None, 4 << 20);
        assert_eq!(stop_of(count(&formula, &tree, None, threads, &limits)), Stop::Memory);
        assert_eq!(stop_of(count(&huge, &tree, None, threads, &limits)), Stop::Memory);
        assert_eq!(limits.available(), 4 << 20);
        let limits = within(Some(Duration::from_millis(100)), 1 << 30);
        assert_eq!(stop_of(count(&formula, &tree, None, threads, &limits)), Stop::Timeout);
    }
    assert_eq!(stop_of(count(&formula, &tree, None, 1, &within(None, 1000))), Stop::Memory);
}

#[test]
fn a_clause_of_100_000_literals_fits_the_stack() {
    let formula = long_clause();
    let tree = random_tree(formula.shape(), 0);
    let (got, _) = count(&formula, &tree, None, 1, &Limits::default()).unwrap();
    assert_close(got, Wide::one().shifted(100_000), "one clause");
}
