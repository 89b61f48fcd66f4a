use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::engine::team::finish_in_pieces;
use crate::limits::{Cancel, Progress};
use crate::number::Int;
use crate::plan::Planner;
use crate::problem::{Factor, Kind};
use crate::testing::{brute_force, random_formula, rng};
use crate::work::Work;

fn start(formula: &Formula<Int>, settings: Settings<Int>, limits: &Limits) -> Search<Int> {
    let planner = Planner::new(formula.shape(), 0, &Limits::default()).unwrap();
    Search::new(formula, planner.best(), settings, limits).unwrap()
}

fn count(formula: &Formula<Int>, settings: Settings<Int>) -> Int {
    let limits = Limits::default();
    start(formula, settings, &limits).resume(Work::UNLIMITED, &limits).unwrap().unwrap()
}

fn with_cache(cache_bytes: usize) -> Settings<Int> {
    Settings { cache_bytes, ..Settings::default() }
}

fn cnf(weights: Vec<[Int; 2]>, clauses: &[Vec<Lit>]) -> Formula<Int> {
    let mut formula = Formula::constant(Int::ONE);
    weights.into_iter().for_each(|weights| _ = formula.add_variable(weights, false));
    clauses.iter().for_each(|clause| formula.factors.push(Kind::Clause, clause.clone(), []));
    formula
}

#[test]
fn agrees_with_brute_force_whatever_the_cache_holds() {
    for seed in 0..400 {
        let formula = random_formula(seed, 13);
        let expected = brute_force(&formula);
        for cache_bytes in [0, 1000, usize::MAX] {
            assert_eq!(count(&formula, with_cache(cache_bytes)), expected, "seed {seed}");
        }
    }
}

#[test]
fn agrees_with_brute_force_in_thin_slices_and_pieces() {
    let limits = Limits::default();
    for seed in 0..400 {
        let formula = random_formula(seed, 13);
        let mut search = start(&formula, Settings::default(), &limits);
        search.cache = Counts::among(1 + seed as usize % 2, usize::MAX, &limits).unwrap();
        assert_eq!(finish_in_pieces(search, seed), brute_force(&formula), "seed {seed}");
    }
}

#[test]
fn hands_off_components_with_the_same_count() {
    static OFFERS: AtomicUsize = AtomicUsize::new(0);
    fn up_to<const MOST: usize>(
        part: &Formula<Int>,
        _: f64,
        _: &Limits,
    ) -> Result<Option<Int>, Stop> {
        OFFERS.fetch_add(1, Relaxed);
        Ok((part.weights.len() <= MOST).then(|| brute_force(part)))
    }
    let limits = Limits::default();
    for seed in 0..300 {
        let formula = random_formula(seed, 13);
        let hand_offs: [HandOff<Int>; 4] = [up_to::<0>, up_to::<4>, up_to::<8>, up_to::<13>];
        let settings =
            Settings { hand_off: Some(hand_offs[seed as usize % 4]), ..Settings::default() };
        let mut search = start(&formula, settings, &limits);
        (0..1000)
            .for_each(|sample| search.hand_offs.record_search(sample % 16, Work::millis(1000)));
        assert_eq!(
            search.resume(Work::UNLIMITED, &limits),
            Ok(Some(brute_force(&formula))),
            "seed {seed}"
        );
    }
    assert!(OFFERS.load(Relaxed) > 100);
}

const SHARED: usize = 5;
const BLOCK: usize = 6;

/// Dense blocks of clauses, each of which two shared variables switch between satisfiable and not,
/// and the count of it all.
fn blocks(seed: u64) -> (Formula<Int>, Int) {
    let rng = &mut rng(seed);
    let palette: &[i32] = [&[1][..], &[1, 2, 3], &[1, 1, 1, 2, -1]][seed as usize % 3];
    let mut weight = || Int::from(*palette.choose(rng).unwrap());
    let weights = (0..SHARED + SHARED * BLOCK).map(|_| [weight(), weight()]).collect();
    let mut formula = cnf(weights, &[(0..SHARED).map(|var| Var::new(var).literal(true)).collect()]);
    // By block and values of its two switches.
    let mut counts = Vec::new();
    for block in 0..SHARED {
        let inner = (0..BLOCK).map(|var| SHARED + block * BLOCK + var);
        let names: Vec<usize> = [block, (block + 1) % SHARED].into_iter().chain(inner).collect();
        let mut alone = cnf(vec![[Int::ONE; 2]; 2], &[]);
        for &var in &names[2..] {
            if seed % 4 == 3 && rng.random_bool(0.6) {
                (formula.factors.shape.hidden[var], formula.weights[var]) = (true, [Int::ONE; 2]);
            }
            alone.add_variable(formula.weights[var].clone(), formula.shape().hidden[var]);
        }
        for _ in 0..rng.random_range(30..60) {
            let mut vars: Vec<usize> = [2, 3, 4, 5, 6, 7].sample(rng, 3).copied().collect();
            vars.extend(rng.random_bool(0.95).then(|| rng.random_range(0..2)));
            let clause: Vec<Lit> =
                vars.iter().map(|&v| Var::new(v).literal(rng.random())).collect();
            alone.factors.push(Kind::Clause, clause.clone(), []);
            formula.factors.push_renamed(Factor::Clause(&clause), |v| Var::new(names[v.index()]));
        }
        counts.push([0, 1, 2, 3].map(|switches| {
            let only = |value: i32| [Int::from(1 - value), Int::from(value)];
            (alone.weights[0], alone.weights[1]) = (only(switches % 2), only(switches / 2));
            brute_force(&alone)
        }));
    }
    let term = |shared: usize| -> Int {
        let value = |var: usize| shared >> (var % SHARED) & 1;
        let with = |at: usize| {
            &formula.weights[at][value(at)] * &counts[at][value(at) + 2 * value(at + 1)]
        };
        (0..SHARED).map(with).product()
    };
    let expected = (1..1 << SHARED).map(term).sum();
    (formula, expected)
}

/// A search that branches on the shared variables of [`blocks`] first, and has clauses that it might
/// have learnt: each holds because one block is unsatisfiable, and cuts models out of another.
fn taught(formula: &Formula<Int>, cache_bytes: usize) -> Search<Int> {
    let limits = Limits::default();
    let order = Elimination::of(formula.shape(), formula.shape().variables().rev().collect());
    let mut search = Search::new(formula, &order, with_cache(cache_bytes), &limits).unwrap();
    let mut oracle = search.solver.clone();
    let open = formula.shape().variables().filter(|&var| oracle.is_open(var));
    let (shared, inner): (Vec<Var>, Vec<Var>) =
        open.partition(|var| search.graph.variables[var.index()].place.depth == 0);
    let rng = &mut rng(0);
    for _ in 0..30 {
        let switches: Vec<Lit> =
            shared.sample(rng, 2).map(|var| var.literal(rng.random())).collect();
        if oracle.solve(&switches, Work::UNLIMITED, &limits) == Ok(Outcome::Unsatisfiable) {
            for pair in inner.chunks_exact(2).filter(|_| rng.random_bool(0.3)) {
                let any = [pair[0].literal(true), pair[1].literal(false)];
                let clause: Vec<Lit> = switches.iter().map(|&held| !held).chain(any).collect();
                search.solver.add_retractable(&clause);
            }
        }
    }
    search
}

#[test]
fn learning_spoils_no_cached_count() {
    let limits = Limits::default();
    for seed in 0..30 {
        let (formula, expected) = blocks(seed);
        let mut search = taught(&formula, [4000, usize::MAX][seed as usize / 15]);
        assert_eq!(search.resume(Work::UNLIMITED, &limits), Ok(Some(expected)), "seed {seed}");
    }
}

#[test]
fn colleagues_share_no_count_that_learning_has_spoilt() {
    for seed in 0..120 {
        let (formula, expected) = blocks(seed / 4);
        let mut search = taught(&formula, usize::MAX);
        search.cache =
            Counts::among(2, [8000, usize::MAX][seed as usize % 2], &Limits::default()).unwrap();
        assert_eq!(finish_in_pieces(search, seed), expected, "seed {seed}");
    }
}

#[test]
fn a_restart_at_any_point_keeps_the_count() {
    let limits = Limits::default();
    for seed in 100..120 {
        let (formula, expected) = blocks(seed);
        let mut search = taught(&formula, usize::MAX);
        for _ in 0..4 {
            let work = Work::nanos(rng(seed).random_range(1..20_000));
            if let Some(count) = search.resume(work, &limits).unwrap() {
                assert_eq!(count, expected, "seed {seed}");
                search = taught(&formula, usize::MAX);
            }
            search.restart();
        }
        search.restarts = Restarts::after(Work::nanos(1));
        assert_eq!(finish_in_pieces(search, seed), expected, "seed {seed}");
    }
}

/// Counts by plain backtracking. A clause is the masks of its negative and positive variables.
fn backtrack(clauses: &[[u64; 2]], open: u32) -> u64 {
    let Some([low, high]) = clauses.iter().min_by_key(|[low, high]| (low | high).count_ones())
    else {
        return 1 << open;
    };
    let bit = (low | high) & (low | high).wrapping_neg();
    let branch = |value: usize| {
        let rest = clauses.iter().filter(|clause| clause[value] & bit == 0);
        backtrack(&rest.map(|&[low, high]| [low & !bit, high & !bit]).collect::<Vec<_>>(), open - 1)
    };
    if bit == 0 { 0 } else { branch(0) + branch(1) }
}

#[test]
fn agrees_with_backtracking_near_the_threshold() {
    let variables: Vec<Var> = (0..50).map(Var::new).collect();
    for seed in 0..5 {
        let rng = &mut rng(seed);
        let clause = |_| -> Vec<Lit> {
            let vars: Vec<&Var> = variables.sample(rng, 3).collect();
            vars.iter().map(|var| var.literal(rng.random())).collect()
        };
        let clauses: Vec<_> = (0..195 + 4 * seed).map(clause).collect();
        let masks = |clause: &Vec<Lit>| {
            let with = |value| clause.iter().filter(move |literal| literal.value() == value);
            [false, true].map(|value| with(value).map(|l| 1 << l.var().index()).sum())
        };
        let expected = backtrack(&clauses.iter().map(masks).collect::<Vec<_>>(), 50);
        let formula = cnf(vec![[Int::ONE; 2]; 50], &clauses);
        assert_eq!(count(&formula, Settings::default()), Int::from(expected), "seed {seed}");
    }
}

/// The solver's extra variable then has the number of the first clause node.
#[test]
fn divides_a_formula_whose_variables_fill_their_words() {
    for (seed, length) in (0..24).zip([2, 3].into_iter().cycle()) {
        let window =
            |first| (first..first + length).map(|var| Var::new(var).literal(true)).collect();
        let formula = cnf(vec![[Int::ONE; 2]; 64], &Vec::from_iter((0..=64 - length).map(window)));
        let mut search = start(&formula, Settings::default(), &Limits::default());
        search.cache = Counts::among(2, usize::MAX, &Limits::default()).unwrap();
        assert_eq!(finish_in_pieces(search, seed), count(&formula, Settings::default()));
    }
}

#[test]
fn a_long_clause_takes_one_step() {
    let length = 3000;
    let clause = (0..length).map(|var| Var::new(var).literal(var % 2 == 0)).collect();
    let formula = cnf(vec![[Int::ONE; 2]; length], &[clause]);
    let limits = Limits::default();
    let count = start(&formula, Settings::default(), &limits).resume(Work::micros(10), &limits);
    assert_eq!(count, Ok(Some((Int::ONE << length) - Int::ONE)));
}

#[test]
fn a_long_chain_takes_little_work_and_no_stack() {
    let length = 5000;
    let implies = |var: usize| vec![Var::new(var - 1).literal(false), Var::new(var).literal(true)];
    let formula = cnf(vec![[Int::ONE; 2]; length], &(1..length).map(implies).collect::<Vec<_>>());
    let limits = Limits::default();
    let count =
        start(&formula, Settings::default(), &limits).resume(Work::micros(40) * length, &limits);
    assert_eq!(count, Ok(Some(Int::from(length + 1))));
}

#[test]
fn evicts_when_others_take_the_memory_and_stops_when_cancelled() {
    let (formula, expected) = blocks(0);
    let cancel = Cancel::default();
    let limits = Limits::new(None, Some(1 << 20), cancel.clone(), Progress::default());
    let mut search = start(&formula, Settings::default(), &limits);
    assert_eq!(search.resume(Work::nanos(1), &limits), Ok(None));
    let _taken = limits.reserve(limits.available() - 20_000).unwrap();
    assert_eq!(search.resume(Work::UNLIMITED, &limits), Ok(Some(expected)));
    drop(search);
    cancel.cancel();
    let mut search = start(&formula, Settings::default(), &Limits::default());
    assert_eq!(search.resume(Work::UNLIMITED, &limits), Err(Stop::Cancelled));
}

#[test]
fn can_move_between_threads() {
    let (formula, expected) = blocks(1);
    let mut search = start(&formula, Settings::default(), &Limits::default());
    let run = move || search.resume(Work::UNLIMITED, &Limits::default());
    assert_eq!(std::thread::spawn(run).join().unwrap(), Ok(Some(expected)));
}
