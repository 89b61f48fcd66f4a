//! How planning time grows with the formula: `cargo bench --bench orders`.
//!
//! Each line gives variables a second, so linear growth shows as a steady figure.

use divan::Bencher;
use divan::counter::ItemsCount;
use dpcount::Problem;
use dpcount::plan::{Clustering, Order, PlanOptions, plan};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SIZES: [i32; 3] = [100_000, 300_000, 1_000_000];

fn main() {
    divan::main();
}

/// As many 3-clauses as variables. Each has a variable of its own and two of the next `reach`.
fn sparse(variables: i32, reach: i32) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut problem = Problem::new(variables as u32).unwrap();
    for first in 0..variables {
        let mut near = || (first + rng.random_range(1..reach)) % variables + 1;
        problem.add_clause(&[first + 1, -near(), near()]).unwrap();
    }
    problem
}

fn time(bencher: Bencher, problem: &Problem, order: Option<Order>) {
    let mut options = PlanOptions::default();
    options.threads = Some(1);
    options.heuristics.clustering = order.and(Some(Clustering::BmTree));
    options.heuristics.cluster_order = order;
    bencher
        .counter(ItemsCount::new(problem.variables()))
        .bench(|| plan(problem, &options).unwrap());
}

/// Clauses over nearby variables, as encodings have.
#[divan::bench(consts = SIZES, args = [Order::Mcs, Order::LexP], sample_count = 3)]
fn local<const VARIABLES: i32>(bencher: Bencher, order: Order) {
    time(bencher, &sparse(VARIABLES, 1000), Some(order));
}

/// Clauses over any variables, where nearly every step misses the cache.
#[divan::bench(consts = SIZES, args = [Order::Mcs, Order::LexP], sample_count = 3)]
fn scattered<const VARIABLES: i32>(bencher: Bencher, order: Order) {
    time(bencher, &sparse(VARIABLES, VARIABLES), Some(order));
}

/// The default planner on a long, narrow formula.
#[divan::bench(args = SIZES, sample_count = 3)]
fn band(bencher: Bencher, variables: i32) {
    time(bencher, &sparse(variables, 4), None);
}
