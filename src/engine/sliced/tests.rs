//! Programs with every kind of loop against brute force, and against dense tables on wider formulas.

use super::kernel::PRIME_BITS;
use super::*;
use crate::engine::branch::tests::mixed_formula;
use crate::engine::{Number, dense};
use crate::limits::{Cancel, Progress};
use crate::number::{Goal, Int, Traced, Value};
use crate::plan::{JoinTree, Planner};
use crate::problem::{Kind, Var};
use crate::testing::{
    assert_close, assert_shares, brute_force, formula_of, random_clause, random_problem, rng,
    with_inputs,
};

fn plan_for<N: Value>(formula: &Formula<N>) -> Elimination {
    Planner::new(formula.shape(), 0, &Limits::default()).unwrap().best().clone()
}

/// A schedule whose loops the seed decides, for tables so small that they need none.
fn sliced(formula: &Formula<Wide>, seed: u64) -> Schedule {
    let schedule = Schedule::forced(formula, &plan_for(formula), !seed);
    if seed.is_multiple_of(5) {
        Schedule { level: Level::baseline(), ..schedule }
    } else {
        schedule
    }
}

fn exact(formula: &Formula<Int>, seed: u64) -> Int {
    let limits = Limits::default();
    let count = sliced(&formula.map_ref(Wide::from_int), seed).exact(formula, usize::MAX, &limits);
    assert!(limits.progress.fraction() > 0.999, "seed {seed}");
    count.unwrap().unwrap()
}

/// Multiplies some weights by numbers of up to 1,200 bits, which the seed may make 1.
fn inflated(mut formula: Formula<Int>, seed: u64) -> Formula<Int> {
    for var in formula.shape().variables() {
        if !formula.shape().is_hidden(var) && var.index() % 3 != 0 {
            let power = if seed % 50 < 2 { 60 } else { seed as usize / 2 % 4 };
            formula.weights[var.index()][var.index() % 2] *= Int::from(1_000_003).pow(power);
        }
    }
    formula
}

/// Long clauses, so that it is wide and has many models, and a few other factors.
fn wide_formula(seed: u64, variables: usize) -> Formula<Int> {
    let (rng, mut formula) = (&mut rng(seed), Formula::constant(Int::from(3)));
    let shown = if seed.is_multiple_of(3) { variables / 2 } else { variables };
    let least = if seed % 4 == 1 { -2 } else { 1 };
    for var in 0..variables {
        let weight = |_| Int::from(if var < shown { rng.random_range(least..4) | 1 } else { 1 });
        formula.add_variable([0, 1].map(weight), var >= shown);
    }
    for _ in 0..3 * variables / 2 {
        let length = rng.random_range(3..6);
        let kind = if rng.random_bool(0.05) { Kind::Parity } else { Kind::Clause };
        formula.factors.push(kind, random_clause(0..variables, length, rng), []);
    }
    for length in [2, 3, 4, 7] {
        let scope =
            random_clause(0..shown, length, rng).into_iter().map(|at| at.var().literal(true));
        let values = (0..1 << length).map(|_| Int::from(rng.random_range(least - 1..9)));
        formula.factors.push(Kind::Table, scope, values);
    }
    formula
}

fn with_memory(bytes: u64) -> Limits {
    Limits::new(None, Some(bytes), Cancel::default(), Progress::default())
}

#[test]
fn residues_agree_with_brute_force() {
    for seed in 0..300 {
        let formula = inflated(mixed_formula(seed, 12), seed);
        assert_eq!(exact(&formula, seed), brute_force(&formula), "seed {seed}");
    }
}

#[test]
fn rounded_counts_agree_with_brute_force_or_own_up_to_underflow() {
    let mut declined = 0;
    for seed in 0..1000 {
        let formula =
            formula_of(&random_problem(seed, 12)).map_ref(|weight| weight.to_wide().abs());
        match sliced(&formula, seed).rounded(&formula, &Limits::default()).unwrap() {
            Some(count) => assert_close(count, brute_force(&formula), seed),
            None => declined += 1,
        }
    }
    assert!((1..200).contains(&declined), "{declined}");
}

#[test]
fn wide_formulas_agree_with_dense_tables() {
    for seed in 0..24 {
        let formula = inflated(wide_formula(seed, 18), seed + 2);
        let tree = JoinTree::from_order(formula.shape(), &plan_for(&formula).order);
        let expected = dense::run(&formula, &tree, &Limits::default()).unwrap();
        assert_eq!(exact(&formula, seed), expected, "seed {seed}");
    }
}

#[test]
fn instruction_sets_and_threads_change_no_bit() {
    for seed in 0..12 {
        let formula = wide_formula(seed, 20).map_ref(|number| match number.is_one() {
            true => Wide::one(),
            false => Wide::from_int(number).over(Wide::new(0.7, 0)),
        });
        let mut schedule = sliced(&formula, seed);
        let counts = [(Level::new(), 1), (Level::baseline(), 1), (Level::new(), 3)].map(
            |(level, threads)| {
                schedule.level = level;
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| schedule.rounded(&formula, &Limits::default()).unwrap().unwrap())
            },
        );
        assert_eq!(counts, [counts[0]; 3], "seed {seed}");
    }
}

/// Its bounds drift by thousands of bits, and its numbers do not.
#[test]
fn a_long_band_is_rescaled_on_the_way() {
    for seed in 0..3 {
        let (rng, mut formula) = (&mut rng(seed), Formula::constant(Wide::one()));
        for _ in 0..600 {
            formula.add_variable([0, 1].map(|_| Wide::new(0.7, rng.random_range(-12..12))), false);
        }
        for first in 0..1180 {
            formula.factors.push(Kind::Clause, random_clause(first / 2..first / 2 + 9, 4, rng), []);
        }
        let limits = Limits::default();
        let order: Vec<Var> = formula.shape().variables().collect();
        let count = sliced(&formula, seed).rounded(&formula, &limits).unwrap().unwrap();
        assert_close(count, dense::count_along(&formula, &order, &limits).unwrap(), seed);
    }
}

#[test]
fn conditioning_keeps_the_count_and_the_marginals() {
    let (limits, mut conditioned) = (Limits::default(), 0);
    for seed in 0..200 {
        let formula = mixed_formula(seed, 10);
        let plan = plan_for(&formula);
        let fits = |narrower: &Elimination| narrower.width() + 2 <= plan.width();
        let Some(conditioning) = Conditioning::new(formula.shape(), &plan, fits) else { continue };
        let count = conditioning.sum(&formula, &limits, |slice, _| Ok(brute_force(slice)));
        assert_eq!(count.unwrap(), brute_force(&formula), "seed {seed}");
        let positive = formula.map_ref(|number| Wide::from_int(number).abs());
        let tree = JoinTree::from_order(formula.shape(), &plan.order);
        let count =
            Traced::run_in_slices(&with_inputs(&positive, Goal::Shares), &tree, seed, &limits);
        conditioned += usize::from(assert_shares(&count.unwrap(), &positive, seed));
    }
    assert!(conditioned >= 50, "{conditioned}");
}

#[test]
fn every_number_type_runs_in_less_memory_than_its_tables() {
    fn both<N: Number>(formula: &Formula<N>) -> [N; 2] {
        let plan = plan_for(formula);
        let (tree, bytes) = (JoinTree::from_order(formula.shape(), &plan.order), 200_000);
        assert!(N::table_bytes(&plan) > 2.0 * bytes as f64);
        assert!(N::table_nanos(formula, &plan, bytes as f64).is_finite());
        [with_memory(bytes), Limits::default()].map(|limits| {
            let count = N::run(formula, &tree, &limits).unwrap();
            assert_eq!(limits.reserved(), 0);
            count
        })
    }
    for seed in [1, 2] {
        let formula = wide_formula(seed, 27);
        let [sliced, whole] = both(&inflated(formula.clone(), 2));
        assert_eq!(sliced, whole, "seed {seed}");
        let positive = formula.map_ref(|number| Wide::from_int(number).abs());
        let [sliced, whole] = both(&positive);
        assert_close(sliced, whole, seed);
        let [sliced, whole]: [Traced; 2] = both(&with_inputs(&positive, Goal::Shares));
        assert_close(sliced.value(), whole.value(), seed);
        for (left, right) in sliced.shares(54).into_iter().zip(whole.shares(54)) {
            assert!((left - right).abs() < 1e-9, "seed {seed}");
        }
        let [sliced, whole]: [Traced; 2] = both(&with_inputs(&positive, Goal::Heaviest));
        assert_close(sliced.value(), whole.value(), seed);
    }
}

#[test]
fn a_variable_in_every_clause_leaves_the_circuit_linear() {
    let (rng, mut formula) = (&mut rng(0), Formula::constant(Wide::one()));
    let (blocks, width) = (100, 14);
    (0..=blocks * width).for_each(|_| _ = formula.add_variable([Wide::one(); 2], false));
    for first in (1..blocks * width).step_by(width).flat_map(|first| [first; 30]) {
        let clause = random_clause(first..first + width, 6, rng);
        formula.factors.push(
            Kind::Clause,
            clause.into_iter().chain([Var::new(0).literal(true)]),
            [],
        );
    }
    let (circuit, _) = circuit::build(&formula, &plan_for(&formula).order);
    let room = |gate: &circuit::Gate| match &gate.work {
        circuit::Work::Join { constraints, .. } => constraints.capacity(),
        _ => 0,
    };
    assert!(circuit.gates.iter().map(room).sum::<usize>() < 10 * formula.shape().factor_count());
}

#[test]
fn the_first_primes_are_the_known_ones() {
    let primes = (0..1_u64 << PRIME_BITS).rev().filter(|&number| modular::is_prime(number));
    let gaps: Vec<u64> = primes.take(5).map(|prime| (1 << PRIME_BITS) - prime).collect();
    assert_eq!(gaps, [81, 111, 123, 139, 181]);
}
