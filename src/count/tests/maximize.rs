use super::*;
use crate::testing::with_outer;

/// By assignment of the shown variables, the sum over the hidden ones.
fn sums(problem: &Problem) -> BTreeMap<u64, Weight> {
    let mut summed = problem.clone();
    summed.factors.shape.hidden.fill(false);
    weights_by_assignment(&formula_of(&summed), |var| !problem.shape().is_hidden(var), Weight::plus)
}

/// Says whether there is a maximizer, and if so whether it is the best in exact numbers.
fn check(problem: &Problem, options: Options, seed: u64) -> Option<bool> {
    let (sums, is_exact) =
        (sums(&assuming(problem, &options.assumptions)), options.exact || !problem.weighted);
    let answer = count(problem, &Options { maximize: true, ..options.clone() }).unwrap();
    let best = sums.values().max().unwrap_or(&Weight::ZERO).clone();
    assert_close(answer.count.to_wide(), best.to_wide(), seed);
    assert_eq!(answer.count.exact(), is_exact.then_some(&best), "seed {seed}");
    assert_eq!(
        answer.satisfiable,
        has_a_model(&assuming(problem, &options.assumptions)),
        "seed {seed}"
    );
    let literals =
        answer.maximizer.unwrap().inspect_err(|_| assert!(sums.is_empty(), "seed {seed}")).ok()?;
    assert!(
        literals.iter().map(|literal| literal.unsigned_abs()).eq(problem.shown().map(Var::number))
    );
    let reached = &sums[&bits_of(literals)];
    assert_close(reached.to_wide(), answer.count.to_wide(), seed);
    assert!(!is_exact || *reached == best, "seed {seed}");
    Some(*reached == best)
}

#[test]
fn maxima_agree_with_brute_force() {
    let mut found = 0;
    for seed in 0..1000 {
        let problem = with_outer(problem_for(seed, 10), seed);
        let assumptions = [1, -2][..(seed % 7 / 3) as usize].to_vec();
        let options = Options { assumptions, exact: seed % 5 == 0, ..options_for(seed) };
        if problem
            .weights
            .values()
            .flatten()
            .chain(problem.factors.values())
            .any(Weight::is_negative)
        {
            let refusal = count(&problem, &Options { maximize: true, ..options }).unwrap_err();
            assert!(refusal.to_string().contains("negative"), "seed {seed}");
            continue;
        }
        found += usize::from(check(&problem, options, seed).is_some());
    }
    assert!(found > 400, "{found}");
}

#[test]
fn an_exact_maximum_is_the_greatest_in_exact_numbers() {
    let mut misled = 0;
    for seed in 0..300 {
        let problem = with_outer(problem_with(seed, 8, NEAR_TIES), seed);
        check(&problem, Options { exact: true, ..options_for(seed) }, seed);
        misled += usize::from(check(&problem, options_for(seed), seed) == Some(false));
    }
    assert!(misled >= 10, "doubles chose a smaller sum only {misled} times");
}

#[test]
fn an_exact_maximum_with_nothing_hidden_is_a_heaviest_model() {
    for seed in 0..200 {
        let mut problem = problem_with(seed, 8, NEAR_TIES);
        problem.factors.shape.hidden.fill(false);
        check(&problem, Options { exact: true, ..options_for(seed) }, seed);
    }
}

/// Where the first variable is true, one more assignment of the others is a model.
#[test]
fn sums_that_round_alike_are_told_apart() {
    for (others, better) in [(20, 1), (20, -1), (70, 1), (70, -1)] {
        let mut problem = Problem::new(1 + others).unwrap();
        let clause = Vec::from_iter([better].into_iter().chain(2..=1 + others as i32));
        problem.add_clause(&clause).unwrap();
        problem.show(&[1]).unwrap();
        let answer = count(&problem, &Options { maximize: true, ..Options::default() }).unwrap();
        assert_eq!(answer.maximizer, Some(Ok(vec![better])));
        assert_eq!(answer.count.to_string(), (1_u128 << others).to_string());
    }
}

#[test]
fn a_maximum_follows_a_given_plan() {
    let clusterings =
        [None, Some(Clustering::Mono), Some(Clustering::BmTree), Some(Clustering::BeList)];
    for seed in 0..300 {
        let (problem, mut planning) = (
            with_outer(problem_with(seed, 9, &["0", "1", "0.3", "2"]), seed),
            PlanOptions::default(),
        );
        planning.heuristics.clustering = clusterings[seed as usize / 16 % 4];
        let (plan, assumptions) =
            (Some(plan(&problem, &planning).unwrap()), [1, -2][..(seed % 7 / 3) as usize].to_vec());
        check(
            &problem,
            Options { plan, assumptions, exact: seed % 3 == 0, ..options_for(seed) },
            seed,
        );
    }
}

#[test]
fn a_maximum_takes_no_other_question() {
    let options = Options { maximize: true, marginals: true, ..Options::default() };
    assert!(matches!(count(&random_3cnf(0, 5, 3), &options), Err(Error::Options(_))));
}
