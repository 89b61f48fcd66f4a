use super::*;

#[test]
fn heaviest_models_agree_with_brute_force() {
    for seed in 0..800 {
        let (problem, exact) = (problem_for(seed, 10), seed % 3 == 0);
        let mpe = count(&problem, &Options { mpe: true, exact, ..options_for(seed) })
            .unwrap()
            .mpe
            .unwrap();
        if is_signed(&problem) {
            assert_eq!(mpe.unwrap_err(), Undefined::NegativeWeight);
            continue;
        }
        let weights = distribution(&problem);
        let Some(best) = weights.values().max() else {
            assert_eq!(mpe.unwrap_err(), Undefined::ZeroTotal, "seed {seed}");
            continue;
        };
        let mpe = mpe.unwrap();
        assert_eq!(mpe.literals.len(), problem.shown().count());
        assert_close(mpe.weight.to_wide(), best.to_wide(), seed);
        assert_close(weights[&bits_of(mpe.literals)].to_wide(), best.to_wide(), seed);
    }
}

#[test]
fn an_exact_heaviest_model_is_heaviest_in_exact_numbers() {
    let mut misled = 0;
    for seed in 0..300 {
        let problem = problem_with(seed, 8, NEAR_TIES);
        let weights = distribution(&problem);
        let found = |exact| count(&problem, &Options { mpe: true, exact, ..options_for(seed) });
        let Ok(mpe) = found(true).unwrap().mpe.unwrap() else {
            assert!(weights.is_empty(), "seed {seed}");
            continue;
        };
        let best = weights.values().max();
        assert_eq!(
            (mpe.weight.exact(), weights.get(&bits_of(mpe.literals))),
            (best, best),
            "seed {seed}"
        );
        let rounded = found(false).unwrap().mpe.unwrap().unwrap();
        misled += usize::from(weights.get(&bits_of(rounded.literals)) != best);
    }
    assert!(misled >= 30, "doubles chose a lighter model only {misled} times");
}
