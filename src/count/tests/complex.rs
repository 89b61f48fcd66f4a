use rand::seq::IndexedRandom;

use super::*;

/// The real and the imaginary part, with arithmetic that shares nothing with the product's.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Complex([Weight; 2]);

impl Value for Complex {
    fn zero() -> Self {
        Self([Weight::ZERO, Weight::ZERO])
    }

    fn one() -> Self {
        Self([Weight::ONE, Weight::ZERO])
    }

    fn plus(&self, other: &Self) -> Self {
        Self([0, 1].map(|part| &self.0[part] + &other.0[part]))
    }

    fn times(&self, other: &Self) -> Self {
        let ([a, b], [c, d]) = (&self.0, &other.0);
        Self([&(a * c) - &(b * d), &(a * d) + &(b * c)])
    }
}

/// Short parts, long ones that are rounded, and some that nearly cancel or are out of a double's range.
const PALETTES: [&[&str]; 4] = [
    &["0", "0", "1", "-1", "0.5"],
    &["0.70710678118654752440084436", "-0.70710678118654752440084436", "0", "1"],
    &["0.123456789123", "-0.98765432198", "1/3", "-2/7", "1.000000000000000000000000001", "-1"],
    &["1e-400", "-3e200", "1", "-0.3"],
];

fn with_complex_weights(mut problem: Problem, palette: &[&str], seed: u64) -> Problem {
    let rng = &mut rng(seed);
    for variable in 1..=problem.variables() {
        let mut weight = || [(); 2].map(|()| palette.choose(rng).unwrap().parse().unwrap());
        let (positive, negative) = (weight(), weight());
        if variable == 1 || rng.random_bool(0.6) {
            problem.set_complex_weights(variable, positive, negative).unwrap();
        }
    }
    problem
}

fn expected(problem: &Problem) -> [Weight; 2] {
    let mut formula = formula_of(problem).map(|real| Complex([real, Weight::ZERO]));
    for (var, imaginary) in
        problem.imaginary_parts().filter(|&(var, _)| !problem.shape().is_hidden(var))
    {
        (0..2).for_each(|side| formula.weights[var.index()][side].0[1] = imaginary[side].clone());
    }
    brute_force(&formula).0
}

#[test]
fn complex_counts_agree_with_brute_force() {
    for seed in 0..700 {
        let problem = with_complex_weights(
            random_problem(seed, 9),
            PALETTES.choose(&mut rng(seed)).unwrap(),
            seed,
        );
        let assumptions = [1, -2][..(seed % 7 / 3) as usize].to_vec();
        let assumed = assuming(&problem, &assumptions);
        let options = Options { assumptions, exact: seed % 5 == 0, ..options_for(seed) };
        let answer = count(&problem, &options).unwrap();
        for (got, expected) in answer.count.parts().unwrap().iter().zip(expected(&assumed)) {
            assert_close(got.to_wide(), expected.to_wide(), seed);
            assert_eq!(got.exact(), options.exact.then_some(&expected), "seed {seed}");
        }
        assert_eq!(answer.satisfiable, has_a_model(&assumed), "seed {seed}");
    }
}

/// Each variable's weights sum to (1 + i)·1e-25, and the formula is a tautology that is not seen as one.
#[test]
fn deep_cancellation_raises_the_precision() {
    let mut problem = Problem::new(41).unwrap();
    let [large, nearly]: [Weight; 2] =
        ["0.3", "-0.2999999999999999999999999"].map(|text| text.parse().unwrap());
    for variable in 1..=41 {
        problem
            .set_complex_weights(
                variable,
                [large.clone(), large.clone()],
                [nearly.clone(), nearly.clone()],
            )
            .unwrap();
        problem.add_cube(&[variable as i32, variable as i32 % 41 + 1], 1.into(), 1.into()).unwrap();
    }
    let options = Options { engine: Engine::Dense, simplify: false, ..Options::default() };
    assert_eq!(
        count(&problem, &options).unwrap().count.to_string(),
        "1.048576e-1019+1.048576e-1019i"
    );
}

#[test]
fn a_rounded_count_of_many_random_phases_is_the_exact_one() {
    let problem = with_complex_weights(random_3cnf(0, 120, 50), PALETTES[2], 0);
    let parts = |exact| {
        count(&problem, &Options { exact, ..Options::default() }).unwrap().count.parts().unwrap()
    };
    for (rounded, exact) in parts(false).iter().zip(parts(true)) {
        assert_close(rounded.to_wide(), exact.to_wide(), 0);
    }
}

#[test]
fn complex_weights_answer_no_other_question() {
    let (problem, plain) =
        (with_complex_weights(random_3cnf(0, 5, 3), PALETTES[2], 0), Options::default);
    for options in [
        Options { marginals: true, ..plain() },
        Options { mpe: true, ..plain() },
        Options { samples: Some(1), ..plain() },
        Options { maximize: true, ..plain() },
    ] {
        assert!(count(&problem, &options).unwrap_err().to_string().contains("complex"));
    }
}

#[test]
fn a_hidden_complex_weight_matters_only_to_a_maximum() {
    let mut problem = Problem::new(2).unwrap();
    let imaginary_unit = || [Weight::ZERO, Weight::ONE];
    problem.set_complex_weights(2, imaginary_unit(), imaginary_unit()).unwrap();
    problem.show(&[1]).unwrap();
    let answer = count(&problem, &Options { marginals: true, ..Options::default() }).unwrap();
    assert_eq!((answer.count.to_f64(), answer.marginals), (2.0, Some(Ok(vec![(1, 0.5)]))));
    let refusal = count(&problem, &Options { maximize: true, ..Options::default() }).unwrap_err();
    assert!(refusal.to_string().contains("complex"));
}
