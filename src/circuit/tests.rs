use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::count::tests::samples::{DRAWS, assert_drawn_from};
use crate::count::tests::{distribution, is_signed, options_for, problem_for};
use crate::count::{Engine, Forced, count};
use crate::limits::Stop;
use crate::number::{Value, Weight};
use crate::problem::Formula;
use crate::testing::{assert_close, assuming, brute_force, formula_of, random_3cnf, rng};

type Row = Vec<[f64; 2]>;

const PALETTES: [&[f64]; 4] = [
    &[0.3, 0.7, 0.5, 1.0, 2.5],
    &[0.0, 0.0, 1.0, 0.25, 3.0],
    &[-1.0, 1.0, -0.3, 0.3, 2.0, 0.0],
    &[1e-300, -3e-120, 0.0, 1.0, 0.5, 7e250],
];

fn random_row(variables: u32, palette: &[f64], rng: &mut ChaCha8Rng) -> Row {
    (0..variables).map(|_| [(); 2].map(|()| *palette.choose(rng).unwrap())).collect()
}

fn weighed(problem: &Problem, row: &[[f64; 2]]) -> Problem {
    let mut problem = problem.clone();
    for (variable, pair) in (1..).zip(row) {
        let [high, low] = pair.map(|weight| format!("{weight:e}").parse().unwrap());
        problem.set_weights(variable, high, low).unwrap();
    }
    problem
}

/// Terms may cancel, so the error is measured against the count of their magnitudes.
#[track_caller]
fn assert_near(got: Wide, expected: &Weight, terms: &Formula<Weight>, seed: u64) {
    let scale = brute_force(&terms.map_ref(|weight| weight.to_wide().abs()));
    let error = got.minus(expected.to_wide());
    assert!(!error.exceeds(scale.shifted(-40)), "got {got}, expected {expected}: seed {seed}");
}

/// A count is linear in each weight, so a difference is a derivative.
#[test]
fn counts_and_gradients_match_exact_differences() {
    let mut with_steps = 0;
    for seed in 0..1000 {
        let (problem, rng) = (problem_for(seed, 9), &mut rng(!seed));
        let options =
            Options { assumptions: [-1][..seed as usize % 9 / 8].into(), ..options_for(seed) };
        let circuit = compile(&problem, &options).unwrap();
        with_steps += usize::from(circuit.table_steps() > 0);

        let later = problem.shown().last().filter(|_| seed % 4 == 1).map(|var| var.number() as i32);
        let problem = assuming(&problem, &[&options.assumptions, later.as_slice()].concat());
        let options = Options { assumptions: Vec::from_iter(later), ..options };
        let (variables, palette) = (problem.variables(), PALETTES.choose(rng).unwrap());
        let len = *[1, 2, 3, 9].choose(rng).unwrap();
        let rows = Vec::from_iter((0..len).map(|_| random_row(variables, palette, rng)));
        let (counts, gradients) = circuit.differentiate(&rows, &options).unwrap();
        assert_eq!(circuit.evaluate(&rows, &options).unwrap(), counts, "seed {seed}");

        let gradients = Vec::from_iter(gradients.wide());
        let results = counts.wide().zip(gradients.chunks(2 * variables as usize));
        assert_eq!(gradients.len(), len * 2 * variables as usize);
        for (row, (got, gradient)) in rows.iter().zip(results) {
            let formula = formula_of(&weighed(&problem, row));
            let total = brute_force(&formula);
            assert_near(got, &total, &formula, seed);
            for _ in 0..3 {
                let literal = Lit::from_index(rng.random_range(0..gradient.len()));
                let (got, mut moved) = (gradient[position(literal)], formula.clone());
                if problem.shape().is_hidden(literal.var()) {
                    assert_eq!(got, Wide::ZERO, "seed {seed}");
                    continue;
                }
                let (weights, value) = (literal.var().index(), usize::from(literal.value()));
                moved.weights[weights][value].add(&Weight::ONE);
                let difference = &brute_force(&moved) - &total;
                moved.weights[weights] = [Weight::ZERO, Weight::ZERO];
                moved.weights[weights][value] = Weight::ONE;
                assert_near(got, &difference, &moved, seed);
            }
        }
    }
    assert!(with_steps > 50, "{with_steps}");
}

/// These tables have many blocks of entries, and some are dropped and made again on the way back.
#[test]
fn wide_table_steps_agree_with_gates() {
    let (problem, rng) = (random_3cnf(1, 30, 75), &mut rng(0));
    let with = |engine, table_steps| {
        let forced = Forced { table_steps, ..Forced::default() };
        compile(&problem, &Options { engine, forced, ..Options::default() }).unwrap()
    };
    let circuits =
        [with(Engine::Search, false), with(Engine::Dense, false), with(Engine::Dense, true)];
    assert_eq!(circuits.each_ref().map(Circuit::table_steps), [0, 0, 1]);
    let palettes =
        [PALETTES[0], &[0.0, 0.3, 0.5, 0.7, 0.9, 1.0, 2.0, 3.0], &[1e-100, 1e-7, 1.0, 1e90]];
    let rows = palettes.map(|palette| random_row(30, palette, rng));
    let results =
        circuits.map(|circuit| circuit.differentiate(&rows, &Options::default()).unwrap());
    for (counts, gradients) in &results[1..] {
        let expected = results[0].0.wide().chain(results[0].1.wide());
        for (at, (got, expected)) in counts.wide().chain(gradients.wide()).zip(expected).enumerate()
        {
            assert_close(got, expected, at);
        }
    }
}

/// Later rows leave the range of doubles, so threads change number type at different blocks.
#[test]
fn a_row_has_the_same_bits_in_any_batch_and_on_any_threads() {
    let (problem, rng) = (random_3cnf(3, 24, 40), &mut rng(0));
    let circuit = compile(&problem, &Options::default()).unwrap();
    let palette = |row: usize| if row % 150 == 149 { PALETTES[3] } else { PALETTES[2] };
    let rows = Vec::from_iter((0..403).map(|row| random_row(24, palette(row), rng)));
    let on = |threads| Options { threads: Some(threads), ..Options::default() };
    let (counts, gradients) = circuit.differentiate(&rows, &on(3)).unwrap();
    assert!(counts.exponents.iter().chain(&gradients.exponents).any(|&exponent| exponent != 0));
    for (at, row) in rows.iter().enumerate() {
        let (count, gradient) = circuit.differentiate(&[row], &on(1)).unwrap();
        assert!(count.wide().eq(counts.wide().skip(at).take(1)), "row {at}");
        assert!(gradient.wide().eq(gradients.wide().skip(48 * at).take(48)), "row {at}");
    }
}

#[test]
fn nothing_underflows_on_thousands_of_variables() {
    let mut problem = Problem::new(5000).unwrap();
    (1..4000).for_each(|variable| problem.add_clause(&[variable, variable + 1]).unwrap());
    let (row, options) = (vec![[0.01, 0.02]; 5000], Options::default());
    let (counts, gradients) =
        compile(&problem, &options).unwrap().differentiate(&[&row], &options).unwrap();
    let expected = count(&weighed(&problem, &row), &options).unwrap().count.to_wide();
    assert!(expected.exponent() < -20_000);
    assert_close(counts.wide().next().unwrap(), expected, "the count");
    assert_close(
        gradients.wide().last().unwrap(),
        expected.over(Wide::new(0.03, 0)),
        "a derivative",
    );
}

#[test]
fn samples_follow_the_exact_distribution() {
    let mut sampled = 0;
    for seed in 0..500 {
        let (problem, options) = (problem_for(seed, 9), options_for(seed));
        let circuit = compile(&problem, &options).unwrap();
        let row =
            (seed % 3 == 0).then(|| random_row(problem.variables(), PALETTES[0], &mut rng(seed)));
        let problem = row.as_ref().map_or(problem.clone(), |row| weighed(&problem, row));
        let assumed =
            problem.shown().next().filter(|_| seed % 5 == 0).map(|var| var.number() as i32);
        let problem = assuming(&problem, assumed.as_slice());
        let options = Options { assumptions: Vec::from_iter(assumed), ..options };
        match circuit.sample(row.as_deref(), DRAWS, &options) {
            // A negative weight that has no part in the count does no harm.
            Ok(samples) => assert_drawn_from(&problem, &samples, seed),
            Err(error) if error.to_string().contains("negative") => assert!(is_signed(&problem)),
            Err(error) => assert!(distribution(&problem).is_empty(), "{error}: seed {seed}"),
        }
        sampled += usize::from(!is_signed(&problem) && distribution(&problem).len() > 1);
    }
    assert!(sampled > 200, "{sampled}");
}

#[test]
fn what_makes_no_sense_is_refused() {
    let mut problem = Problem::new(2).unwrap();
    problem.show(&[1]).unwrap();
    let (plain, row) = (Options::default(), [[1.0; 2]; 2]);
    let circuit = compile(&problem, &plain).unwrap();
    let assuming = |literal| Options { assumptions: vec![literal], ..Options::default() };
    let exact = Options { exact: true, ..Options::default() };
    for (row, options, cause) in [
        (&row[..1], &plain, "row 1 has 1 pairs of weights, but the circuit has 2 variables"),
        (&[[1.0; 2], [0.0, f64::NAN]], &plain, "row 1 gives variable 2 the weight NaN"),
        (&row, &assuming(-2), "cannot assume -2: its variable is hidden"),
        (&row, &assuming(0), "cannot assume 0: the variables are 1 to 2"),
        (&row, &assuming(i32::MIN), "the variables are 1 to 2"),
        (&row, &exact, "the option exact does not apply to a circuit"),
    ] {
        let errors =
            [circuit.evaluate(&[row], options).err(), circuit.sample(Some(row), 1, options).err()];
        assert!(
            errors.iter().all(|it| it.as_ref().unwrap().to_string().contains(cause)),
            "{errors:?}"
        );
    }
    assert!(matches!(compile(&problem, &exact), Err(Error::Options(_))));
    assert!(matches!(circuit.sample(None, usize::MAX, &plain), Err(Error::Stopped(Stop::Memory))));
    assert!(circuit.evaluate(&[] as &[Row], &plain).unwrap().to_f64().is_empty());

    plain.cancel.cancel();
    assert!(matches!(circuit.evaluate(&[row], &plain), Err(Error::Stopped(Stop::Cancelled))));
    let half = || "0.5".parse::<Weight>().unwrap();
    problem.set_complex_weights(1, [half(), half()], [half(), half()]).unwrap();
    assert!(compile(&problem, &Options::default()).unwrap_err().to_string().contains("complex"));
}
