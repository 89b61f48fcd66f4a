//! Seeded random problems, and the brute-force counter that everything is tested against.

pub mod circuits;

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use crate::limits::Limits;
use crate::number::{Goal, Int, Trace, Traced, Value, Weight, Wide};
use crate::problem::{Formula, Kind, Lit, Problem, Var};

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

const PALETTES: [&[&str]; 6] = [
    &["1"],
    &["1", "1", "2", "3"],
    &["0.5", "0.3", "0.7", "1", "1/3", "2/3"],
    &["0", "1", "0.25", "0.9", "3"],
    &["-1", "1", "-0.3", "0.3", "2", "0"],
    &["1e-400", "3e-200", "1", "0.5", "7e250"],
];

/// A problem of up to `variables` variables. The seed decides whether it has XORs, gates, cubes,
/// tables and hidden variables, and whether weights are absent, zero, negative, tiny or fractional.
pub fn random_problem(seed: u64, variables: u32) -> Problem {
    let palette = PALETTES.choose(&mut rng(!seed)).unwrap();
    problem_with(seed, variables, palette)
}

/// Like [`random_problem`], with small integer weights so that results compare exactly.
pub fn random_formula(seed: u64, variables: u32) -> Formula<Int> {
    let palettes: [&[&str]; 3] = [PALETTES[0], PALETTES[1], &["0", "1", "1", "-1", "2", "5"]];
    let palette = palettes.choose(&mut rng(!seed)).unwrap();
    formula_of(&problem_with(seed, variables, palette)).map(|weight| weight.numerator().clone())
}

/// The clauses with about `hidden` of the variables hidden, and small integer weights on the rest.
pub fn projected(clauses: &[Vec<Lit>], hidden: f64, rng: &mut ChaCha8Rng) -> Formula<Int> {
    let palette = *[&[1][..], &[1, 1, 2, 3], &[0, 1, 1, 1, -1, 2, 5]].choose(rng).unwrap();
    let mut formula = Formula::constant(Int::from(3));
    for _ in 0..clauses.iter().flatten().map(|literal| literal.var().number()).max().unwrap_or(0) {
        let is_hidden = rng.random_bool(hidden);
        let mut weight = || if is_hidden { 1 } else { *palette.choose(rng).unwrap() };
        formula.add_variable([weight().into(), weight().into()], is_hidden);
    }
    clauses.iter().for_each(|clause| formula.factors.push(Kind::Clause, clause.clone(), []));
    formula
}

/// A clause on `length` distinct variables of `from`.
pub fn random_clause(
    from: std::ops::Range<usize>,
    length: usize,
    rng: &mut ChaCha8Rng,
) -> Vec<Lit> {
    let variables: Vec<usize> = from.collect::<Vec<_>>().sample(rng, length).copied().collect();
    variables.into_iter().map(|index| Var::new(index).literal(rng.random())).collect()
}

/// So many clauses of three literals, with weights that are not zero.
pub fn random_3cnf(seed: u64, variables: u32, clauses: usize) -> Problem {
    let (rng, mut problem) = (&mut rng(seed), Problem::new(variables).unwrap());
    for _ in 0..clauses {
        problem.push_clause(&mut random_clause(0..variables as usize, 3, rng));
    }
    for variable in 1..=variables {
        let [high, low] =
            [(); 2].map(|()| Weight::from(rng.random_range(1..100)).over(&100.into()));
        problem.set_weights(variable, high, low).unwrap();
    }
    problem
}

/// A way to count that serves every number type.
pub trait Counter {
    fn count<N: Value>(&self, formula: &Formula<N>) -> N;
}

/// Asserts that the counter finds what brute force does: the count, and with the weights' absolute
/// values each literal's share of it and a heaviest model's weight. Says whether there is a model.
#[track_caller]
pub fn assert_right(counter: &impl Counter, formula: &Formula<Int>, seed: u64) -> bool {
    assert_eq!(counter.count(formula), brute_force(formula), "seed {seed}");
    let positive = formula.map_ref(|number| Wide::from_int(number).abs());
    let heaviest = with_inputs(&positive, Goal::Heaviest);
    assert_close(counter.count(&heaviest).value(), brute_force(&heaviest).value(), seed);
    assert_shares(&counter.count(&with_inputs(&positive, Goal::Shares)), &positive, seed)
}

/// Like [`random_problem`], with its weights from `palette`.
pub fn problem_with(seed: u64, most: u32, palette: &[&str]) -> Problem {
    let rng = &mut rng(seed);
    let variables = rng.random_range(most / 2..=most).max(1);
    let mut problem = Problem::new(variables).unwrap();
    let all: Vec<u32> = (1..=variables).collect();
    let mut shown = all.clone();
    if rng.random_bool(0.3) {
        shown.retain(|_| rng.random_bool(0.6));
        problem.show(&shown).unwrap();
    }
    let weight = |rng: &mut ChaCha8Rng| palette.choose(rng).unwrap().parse::<Weight>().unwrap();
    let literals = |rng: &mut ChaCha8Rng, from: &[u32], count: usize| -> Vec<i32> {
        let literal = |_| *from.choose(rng).unwrap() as i32 * [1, -1].choose(rng).unwrap();
        (0..count).map(literal).collect()
    };

    let (xors, gates) = (rng.random_bool(0.3), rng.random_bool(0.5));
    let soft = palette.len() > 1 && !shown.is_empty() && rng.random_bool(0.4);
    for _ in 0..rng.random_range(variables / 3..=2 * variables) {
        let length =
            *[1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 5, 7].choose(rng).unwrap();
        match rng.random_range(0..10) {
            0 if xors => problem.add_xor(&literals(rng, &all, length)).unwrap(),
            1 | 2 if gates => {
                let gate = literals(rng, &all, length.clamp(2, 4));
                problem.add_clause(&gate).unwrap();
                for &input in &gate[1..] {
                    problem.add_clause(&[-gate[0], -input]).unwrap();
                }
            }
            3 if soft => {
                let cube = literals(rng, &shown, length);
                problem.add_cube(&cube, weight(rng), weight(rng)).unwrap();
            }
            4 if soft => {
                shown.shuffle(rng);
                let scope = &shown[..length.min(4).min(shown.len())];
                let values = (0..1 << scope.len()).map(|_| weight(rng)).collect();
                problem.add_table(scope, values).unwrap();
            }
            _ => problem.add_clause(&literals(rng, &all, length)).unwrap(),
        }
    }
    for &variable in all.iter().filter(|_| palette.len() > 1) {
        if rng.random_bool(0.7) {
            problem.set_weights(variable, weight(rng), weight(rng)).unwrap();
        }
    }
    problem
}

/// The problem with a random share of its variables shown, whatever their weights and factors.
pub fn with_outer(mut problem: Problem, seed: u64) -> Problem {
    let rng = &mut rng(seed.wrapping_mul(3));
    let share = *[0.0, 0.3, 0.5, 0.5, 0.8, 1.0].choose(rng).unwrap();
    problem.factors.shape.hidden.fill_with(|| rng.random_bool(share));
    Problem { projected: true, ..problem }
}

/// The problem with a unit clause for each literal.
pub fn assuming(problem: &Problem, literals: &[i32]) -> Problem {
    let mut problem = problem.clone();
    literals.iter().for_each(|&literal| problem.add_clause(&[literal]).unwrap());
    problem
}

/// The problem with exact weights and its variables numbered as they were.
pub fn formula_of(problem: &Problem) -> Formula<Weight> {
    let weights = |var: Var| match problem.shape().is_hidden(var) {
        true => [Weight::ONE, Weight::ONE],
        false => problem.weights_of(var).clone(),
    };
    Formula {
        factors: problem.factors.clone(),
        weights: problem.shape().variables().map(weights).collect(),
        multiplier: problem.multiplier.clone(),
    }
}

/// Counts by trying every assignment that no factor rules out on the way.
pub fn brute_force<N: Value>(formula: &Formula<N>) -> N {
    let mut order: Vec<Var> = formula.shape().variables().collect();
    order.sort_by_key(|&var| formula.shape().is_hidden(var));
    let mut complete_at = vec![Vec::new(); order.len() + 1];
    for (index, scope) in formula.shape().scopes().enumerate() {
        let last = order.iter().rposition(|&var| scope.iter().any(|literal| literal.var() == var));
        complete_at[last.map_or(0, |position| position + 1)].push(index);
    }
    formula.multiplier.times(&sum_below(formula, &order, &complete_at, 0))
}

fn sum_below<N: Value>(
    formula: &Formula<N>,
    order: &[Var],
    complete_at: &[Vec<usize>],
    bits: u64,
) -> N {
    let values = complete_at[0]
        .iter()
        .map(|&index| formula.factors.get(index).evaluate(|var| bits >> var.index() & 1 == 1));
    let here = values.fold(N::one(), |product, value| product.times(&value));
    let Some(&var) = order.first().filter(|_| !here.is_zero()) else {
        return here;
    };
    let [low, high] = [false, true].map(|value| {
        let bits = bits | u64::from(value) << var.index();
        sum_below(formula, &order[1..], &complete_at[1..], bits)
            .times(formula.weight(var.literal(value)))
    });
    here.times(&match formula.shape().is_hidden(var) {
        true if low.is_zero() && high.is_zero() => N::zero(),
        true => N::one(),
        false => low.plus(&high),
    })
}

/// By assignment of the `kept` variables, with a bit for each variable, the weights of its extensions
/// combined. Those of weight zero are left out.
pub fn weights_by_assignment<N: Value>(
    formula: &Formula<N>,
    is_kept: impl Fn(Var) -> bool,
    combine: impl Fn(&N, &N) -> N,
) -> BTreeMap<u64, N> {
    let kept: u64 =
        formula.shape().variables().filter(|&var| is_kept(var)).map(|var| 1 << var.index()).sum();
    let mut weights = BTreeMap::new();
    for bits in 0..1_u64 << formula.weights.len() {
        let value_of = |var: Var| bits >> var.index() & 1 == 1;
        let factors = formula.factors.iter().map(|factor| factor.evaluate(value_of));
        let literals = formula
            .shape()
            .variables()
            .map(|var| formula.weight(var.literal(value_of(var))).clone());
        let times = |product: N, factor: N| (!factor.is_zero()).then(|| product.times(&factor));
        if let Some(weight) =
            factors.chain(literals).chain([formula.multiplier.clone()]).try_fold(N::one(), times)
        {
            let so_far = weights.entry(bits & kept).or_insert_with(N::zero);
            *so_far = combine(so_far, &weight);
        }
    }
    weights
}

/// The assignment in which these DIMACS literals hold, with a bit for each variable.
pub fn bits_of(literals: impl IntoIterator<Item = i32>) -> u64 {
    literals.into_iter().filter(|&literal| literal > 0).map(|literal| 1 << (literal - 1)).sum()
}

/// Asserts the promised relative error, which makes zero equal only to zero.
#[track_caller]
pub fn assert_close(got: Wide, expected: Wide, context: impl std::fmt::Debug) {
    let close = match expected.is_zero() {
        true => got.is_zero(),
        false => approx::abs_diff_eq!(got.over(expected).to_f64(), 1.0, epsilon = 1e-9),
    };
    assert!(close, "got {got}, expected {expected}: {context:?}");
}

/// The formula with each shown literal's weight as the input of that index.
pub fn with_inputs(formula: &Formula<Wide>, goal: Goal) -> Formula<Traced> {
    let trace = &Trace::new(goal, &Limits::default());
    let mut traced = formula.map_ref(|&number| Traced::constant(number));
    for var in formula.shape().variables().filter(|&var| !formula.shape().is_hidden(var)) {
        let literals = [false, true].map(|value| var.literal(value));
        traced.weights[var.index()] =
            literals.map(|literal| Traced::input(*formula.weight(literal), literal.index(), trace));
    }
    traced
}

/// Asserts that `count`, a count of [`with_inputs`], has the total and each shown literal's share
/// that brute force finds without tracing. Says whether the total is other than zero.
#[track_caller]
pub fn assert_shares(count: &Traced, formula: &Formula<Wide>, seed: u64) -> bool {
    let total = brute_force(formula);
    assert_close(count.value(), total, seed);
    let shares = count.shares(2 * formula.weights.len());
    for var in formula.shape().variables().filter(|&var| !formula.shape().is_hidden(var)) {
        for value in [false, true] {
            let mut held = formula.clone();
            held.weights[var.index()][usize::from(!value)] = Wide::ZERO;
            let expected =
                if total.is_zero() { 0.0 } else { brute_force(&held).over(total).to_f64() };
            let share = shares[var.literal(value).index()];
            assert!(
                (share - expected).abs() < 1e-9,
                "seed {seed}, {var:?}: {share} for {expected}"
            );
        }
    }
    !total.is_zero()
}

/// Whether a bit set, which may stop short, has this member.
pub fn has_bit(bits: &[u64], at: usize) -> bool {
    bits.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 == 1)
}

/// Pearson's chi-squared test, which a true distribution fails about once in three million times. An
/// impossible outcome must never be seen, and the rare ones are pooled.
#[track_caller]
pub fn assert_fits(seen: &[usize], probabilities: &[f64], context: impl std::fmt::Debug) {
    const LEAST_EXPECTED: f64 = 10.0;
    const DEVIATIONS: f64 = 5.0;
    let draws = seen.iter().sum::<usize>() as f64;
    let (mut cells, mut rare) = (Vec::new(), (0.0, 0.0));
    for (&seen, &probability) in seen.iter().zip(probabilities) {
        assert!(probability > 0.0 || seen == 0, "an impossible outcome: {context:?}");
        match (seen as f64, draws * probability) {
            cell @ (_, LEAST_EXPECTED..) => cells.push(cell),
            (seen, expected) => rare = (rare.0 + seen, rare.1 + expected),
        }
    }
    let term =
        |(seen, expected): (f64, f64)| (seen - expected).powi(2) / expected.max(LEAST_EXPECTED);
    let statistic: f64 = cells.iter().copied().chain([rare]).map(term).sum();
    // Wilson and Hilferty's approximation of the quantile.
    let freedom = cells.len().max(1) as f64;
    let variance = 2.0 / (9.0 * freedom);
    let most = freedom * (1.0 - variance + DEVIATIONS * variance.sqrt()).powi(3);
    assert!(statistic <= most, "chi-squared is {statistic}, above {most}: {context:?}");
}
