use super::*;

#[test]
fn marginals_agree_with_brute_force() {
    for seed in 0..900 {
        let problem = problem_for(seed, 9);
        let weights = distribution(&problem);
        let sum_where = |mask: u64| {
            let chosen = weights.iter().filter(|&(bits, _)| bits & mask == mask);
            chosen.fold(Weight::ZERO, |sum, (_, weight)| &sum + weight).to_wide()
        };
        let answer = count(&problem, &Options { marginals: true, ..options_for(seed) }).unwrap();
        assert_close(answer.count.to_wide(), sum_where(0), seed);
        let Ok(marginals) = answer.marginals.unwrap() else {
            assert!(sum_where(0).is_zero(), "seed {seed}");
            continue;
        };
        assert!(marginals.iter().map(|&(var, _)| var).eq(problem.shown().map(Var::number)));
        for (var, got) in marginals {
            let expected = sum_where(1 << (var - 1)).over(sum_where(0)).to_f64();
            assert!(
                approx::relative_eq!(got, expected, epsilon = 1e-12, max_relative = 1e-9),
                "seed {seed}, variable {var}: {got} for {expected}"
            );
        }
    }
}

/// Tables pass a share of 1e-100 down through entries of 1e250 or so.
#[test]
fn a_tiny_marginal_keeps_its_digits() {
    let mut problem = Problem::new(3).unwrap();
    for (scope, values) in [
        ([1, 2], ["1e-250", "1", "1", "1"]),
        ([2, 1], ["1e-50", "1", "1e-100", "1e-250"]),
        ([3, 1], ["1e-200", "1e-250", "1", "1e-200"]),
    ] {
        problem.add_table(&scope, values.map(|value| value.parse().unwrap()).into()).unwrap();
    }
    for seed in 0..32 {
        let answer = count(&problem, &Options { marginals: true, ..options_for(seed) }).unwrap();
        let (_, got) = answer.marginals.unwrap().unwrap()[1];
        approx::assert_relative_eq!(got, 1e-100, epsilon = 0.0, max_relative = 1e-9);
    }
}

/// Each gate is the OR of four of 200 inputs. With all of them in one plan, the width is over 100.
#[test]
fn gates_that_nothing_reads_are_recovered_while_the_count_runs() {
    let (rng, mut problem) = (&mut rng(0), Problem::new(700).unwrap());
    for gate in 201..=700 {
        let inputs = Vec::from_iter(random_clause(0..200, 4, rng).into_iter().map(Lit::to_dimacs));
        problem.add_clause(&[&inputs[..], &[-gate]].concat()).unwrap();
        inputs.iter().for_each(|input| problem.add_clause(&[-input, gate]).unwrap());
    }
    let answer =
        count(&problem, &Options { marginals: true, mpe: true, ..Options::default() }).unwrap();
    for (variable, share) in answer.marginals.unwrap().unwrap() {
        assert_eq!(share, if variable <= 200 { 0.5 } else { 0.9375 }, "variable {variable}");
    }
    let model = answer.mpe.unwrap().unwrap().literals;
    assert!(!count(&assuming(&problem, &model), &Options::default()).unwrap().count.is_zero());
}

#[test]
fn search_keeps_its_histories_within_the_memory() {
    let problem = random_3cnf(1, 50, 90);
    let marginals = |engine, memory, threads| {
        let options = Options { engine, memory, threads, marginals: true, ..Options::default() };
        let shares = count(&problem, &options).unwrap().marginals.unwrap().unwrap();
        Vec::from_iter(shares.into_iter().map(|(_, share)| share))
    };
    let expected = marginals(Engine::Auto, None, None);
    for (mebibytes, threads) in [(1, 1), (1, 2), (4, 4)] {
        let got = marginals(Engine::Search, Some(mebibytes << 20), Some(threads));
        approx::assert_abs_diff_eq!(&got[..], &expected[..], epsilon = 1e-9);
    }
}
