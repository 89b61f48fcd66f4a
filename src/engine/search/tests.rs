use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::limits::{Cancel, Progress};
use crate::number::Int;
use crate::plan::Planner;
use crate::problem::{Factor, Kind};
use crate::testing::{brute_force, random_formula, rng};

fn start<'a>(
    formula: &Formula<Int>,
    settings: Settings<'a, Int>,
    limits: &Limits,
) -> Search<'a, Int> {
    let planner = Planner::new(formula.shape(), 0, &Limits::default()).unwrap();
    Search::new(formula, planner.best(), settings, limits).unwrap()
}

fn count(formula: &Formula<Int>, settings: Settings<'_, Int>) -> Int {
    let limits = Limits::default();
    start(formula, settings, &limits).run(u64::MAX, &limits).unwrap().unwrap()
}

fn with_cache(cache_bytes: usize) -> Settings<'static, Int> {
    Settings { cache_bytes, hand_off: None }
}

fn cnf(weights: Vec<[Int; 2]>, clauses: &[Vec<Lit>]) -> Formula<Int> {
    let mut formula = Formula::constant(Int::ONE);
    weights.into_iter().for_each(|weights| _ = formula.add_variable(weights, false));
    clauses.iter().for_each(|clause| formula.factors.push(Kind::Clause, clause.clone(), []));
    formula
}

#[test]
fn agrees_with_brute_force_whatever_the_cache_holds() {
    for seed in 0..500 {
        let formula = random_formula(seed, 13);
        let expected = brute_force(&formula);
        for cache_bytes in [0, 1000, usize::MAX] {
            assert_eq!(count(&formula, with_cache(cache_bytes)), expected, "seed {seed}");
        }
    }
}

#[test]
fn resumes_after_the_thinnest_slices() {
    let limits = Limits::default();
    for seed in 0..150 {
        let formula = random_formula(seed, 13);
        let mut search = start(&formula, Settings::default(), &limits);
        let count = loop {
            assert!((0.0..=1.0).contains(&search.fraction_done()));
            if let Some(count) = search.run(1, &limits).unwrap() {
                break count;
            }
        };
        assert_eq!(count, brute_force(&formula), "seed {seed}");
        assert_eq!(search.run(1, &limits), Ok(Some(count)));
    }
}

#[test]
fn hands_off_components_with_the_same_count() {
    let (limits, offers) = (Limits::default(), AtomicUsize::new(0));
    for seed in 0..300 {
        let formula = random_formula(seed, 13);
        let small_ones = |part: &Formula<Int>, _| {
            offers.fetch_add(1, Relaxed);
            Ok((part.weights.len() <= seed as usize % 14).then(|| brute_force(part)))
        };
        let settings = Settings { hand_off: Some(&small_ones), ..Settings::default() };
        let mut search = start(&formula, settings, &limits);
        (0..14).for_each(|variables| search.broker.record_search(variables, 1 << 40));
        assert_eq!(search.run(u64::MAX, &limits), Ok(Some(brute_force(&formula))), "seed {seed}");
    }
    assert!(offers.into_inner() > 100);
}

/// Dense blocks of clauses that a few shared variables switch between satisfiable and not, which
/// is where learnt clauses spoil the counts of neighbouring components.
fn blocks(seed: u64) -> (Formula<Int>, Int) {
    const SHARED: usize = 6;
    const BLOCK: usize = 9;
    let rng = &mut rng(seed);
    let palette: &[i32] = [&[1][..], &[1, 2, 3], &[1, 1, 1, 2, -1]][seed as usize % 3];
    let mut weight = || Int::from(*palette.choose(rng).unwrap());
    let weights = (0..SHARED + 5 * BLOCK).map(|_| [weight(), weight()]).collect();
    let mut clauses = Vec::new();
    for first in (0..5).map(|block| SHARED + block * BLOCK) {
        let inner: Vec<usize> = (first..first + BLOCK).collect();
        for _ in 0..rng.random_range(20..60) {
            let length = rng.random_range(2..=3);
            let mut vars: Vec<usize> = inner.sample(rng, length).copied().collect();
            vars.extend((length == 2 || rng.random_bool(0.6)).then(|| rng.random_range(0..SHARED)));
            clauses.push(vars.into_iter().map(|v| Var::new(v).literal(rng.random())).collect());
        }
    }
    let mut formula = cnf(weights, &clauses);
    for var in (SHARED..SHARED + 5 * BLOCK).filter(|_| seed % 4 == 3 && rng.random_bool(0.6)) {
        formula.factors.shape.hidden[var] = true;
        formula.weights[var] = [Int::ONE; 2];
    }

    let block_count = |shared: usize, first: usize| {
        let holds =
            |l: &Lit| l.var().index() < SHARED && (shared >> l.var().index() & 1 == 1) == l.value();
        let mut block = Formula::constant(Int::ONE);
        for var in first..first + BLOCK {
            block.add_variable(formula.weights[var].clone(), formula.shape().hidden[var]);
        }
        let inside = |l: &&Lit| (first..first + BLOCK).contains(&l.var().index());
        for clause in clauses.iter().filter(|c| inside(&&c[0]) && !c.iter().any(holds)) {
            let rest: Vec<Lit> = clause.iter().filter(inside).copied().collect();
            block.factors.push_renamed(Factor::Clause(&rest), |var| Var::new(var.index() - first));
        }
        brute_force(&block)
    };
    let term = |shared: usize| {
        let weights = (0..SHARED).map(|var| formula.weights[var][shared >> var & 1].clone());
        let blocks = (0..5).map(|block| block_count(shared, SHARED + block * BLOCK));
        weights.chain(blocks).try_fold(Int::ONE, |a, b| (!Value::is_zero(&b)).then(|| a * b))
    };
    let expected = (0..1 << SHARED).filter_map(term).sum();
    (formula, expected)
}

#[test]
fn learning_spoils_no_cached_count() {
    for seed in 0..24 {
        let (formula, expected) = blocks(seed);
        for cache_bytes in [4000, usize::MAX] {
            assert_eq!(count(&formula, with_cache(cache_bytes)), expected, "seed {seed}");
        }
    }
}

#[test]
fn a_long_chain_takes_little_work_and_no_stack() {
    let length = 20_000;
    let implies = |var: usize| vec![Var::new(var - 1).literal(false), Var::new(var).literal(true)];
    let formula = cnf(vec![[Int::ONE; 2]; length], &(1..length).map(implies).collect::<Vec<_>>());
    let limits = Limits::default();
    let count = start(&formula, Settings::default(), &limits).run(40_000 * length as u64, &limits);
    assert_eq!(count, Ok(Some(Int::from(length + 1))));
}

#[test]
fn evicts_when_others_take_the_memory_and_stops_when_cancelled() {
    let (formula, expected) = blocks(0);
    let cancel = Cancel::default();
    let limits = Limits::new(None, Some(1 << 20), cancel.clone(), Progress::default());
    let mut search = start(&formula, Settings::default(), &limits);
    assert_eq!(search.run(1, &limits), Ok(None));
    let _taken = limits.reserve(limits.available() - 20_000).unwrap();
    assert_eq!(search.run(u64::MAX, &limits), Ok(Some(expected)));
    drop(search);
    cancel.cancel();
    let mut search = start(&formula, Settings::default(), &Limits::default());
    assert_eq!(search.run(u64::MAX, &limits), Err(Stop::Cancelled));
}

#[test]
fn can_move_between_threads() {
    let (formula, expected) = blocks(1);
    let mut search = start(&formula, Settings::default(), &Limits::default());
    let run = move || search.run(u64::MAX, &Limits::default());
    assert_eq!(std::thread::spawn(run).join().unwrap(), Ok(Some(expected)));
}
