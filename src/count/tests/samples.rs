use super::*;
use crate::testing::assert_fits;

pub const DRAWS: usize = 1501;

fn draw(problem: &Problem, len: usize, options: Options) -> Result<Samples, Undefined> {
    count(problem, &Options { samples: Some(len), ..options }).unwrap().samples.unwrap()
}

/// Asserts that each sample is a model, and that they fit the exact distribution alone and in pairs.
pub fn assert_drawn_from(problem: &Problem, samples: &Samples, seed: u64) {
    assert!(samples.variables().iter().copied().eq(problem.shown().map(Var::number)));
    let weights = distribution(problem);
    let total = weights.values().fold(Weight::ZERO, |sum, weight| &sum + weight);
    let (models, shares): (Vec<u64>, Vec<f64>) =
        weights.iter().map(|(&bits, weight)| (bits, weight.over(&total).to_f64())).unzip();
    let place =
        |bits: u64| models.binary_search(&bits).unwrap_or_else(|_| panic!("no model: seed {seed}"));
    let places = Vec::from_iter(samples.iter().map(bits_of).map(place));
    assert_eq!(places.len(), DRAWS);

    let mut seen = vec![0; models.len()];
    places.iter().for_each(|&place| seen[place] += 1);
    assert_fits(&seen, &shares, seed);
    let alike = places.chunks_exact(2).filter(|pair| pair[0] == pair[1]).count();
    let chance: f64 = shares.iter().map(|share| share * share).sum();
    assert_fits(&[alike, DRAWS / 2 - alike], &[chance, 1.0 - chance], seed);
}

#[test]
fn samples_follow_the_exact_distribution() {
    let mut sampled = 0;
    for seed in 0..900 {
        let problem = assuming(&problem_for(seed, 9), &[1][..seed as usize % 13 / 12]);
        if is_signed(&problem) {
            let refusal =
                count(&problem, &Options { samples: Some(1), ..options_for(seed) }).unwrap_err();
            assert!(refusal.to_string().contains("negative"), "seed {seed}");
            continue;
        }
        let weights = distribution(&problem);
        let Ok(samples) = draw(&problem, DRAWS, options_for(seed)) else {
            assert!(weights.is_empty(), "seed {seed}");
            continue;
        };
        assert_drawn_from(&problem, &samples, seed);
        sampled += usize::from(weights.len() > 1);
    }
    assert!(sampled > 400, "{sampled}");
}

/// So little memory makes each method draw parts of its history early.
#[test]
fn long_histories_are_drawn_on_the_way() {
    let problem = random_3cnf(2, 36, 80);
    let options = Options { marginals: true, ..Options::default() };
    let marginals = count(&problem, &options).unwrap().marginals.unwrap().unwrap();
    let none = Forced::default();
    for (engine, forced) in [
        (Engine::Search, none),
        (Engine::Dense, Forced { slices: true, ..none }),
        (Engine::Auto, Forced { branching: true, ..none }),
        (Engine::Auto, Forced { dpll: true, ..none }),
        (Engine::Auto, Forced { enumeration: true, ..none }),
    ] {
        let options = Options { engine, forced, memory: Some(1 << 24), ..Options::default() };
        let models = Vec::from_iter(draw(&problem, 1000, options).unwrap().iter().map(bits_of));
        for &bits in &models {
            let value_of = |var: Var| bits >> var.index() & 1 == 1;
            assert!(
                problem.factors.iter().all(|clause| clause.evaluate(value_of).is_one()),
                "{forced:?}"
            );
        }
        for &(variable, share) in &marginals {
            let trues = models.iter().filter(|&bits| bits >> (variable - 1) & 1 == 1).count();
            assert_fits(&[trues, 1000 - trues], &[share, 1.0 - share], (variable, forced));
        }
    }
}

#[test]
fn a_variable_that_nothing_mentions_follows_the_default_weights() {
    let mut problem = Problem::new(2).unwrap();
    (problem.weighted, problem.default_weights) = (true, [1.into(), 3.into()]);
    let mut seen = [0; 4];
    draw(&problem, 4000, Options::default())
        .unwrap()
        .iter()
        .for_each(|it| seen[bits_of(it) as usize] += 1);
    assert_fits(&seen, &[1.0, 3.0, 3.0, 9.0].map(|weight| weight / 16.0), "idle");
}

#[test]
fn a_seed_gives_the_same_samples_and_another_gives_others() {
    let problem = random_3cnf(3, 20, 30);
    for engine in [Engine::Add, Engine::Dense, Engine::Search] {
        let with = |seed| {
            draw(&problem, 100, Options { engine, seed, threads: Some(1), ..Options::default() })
        };
        assert!(with(1) == with(1) && with(1) != with(2), "{engine}");
    }
}

#[test]
fn more_samples_than_fit_are_refused() {
    let options = Options { samples: Some(usize::MAX), ..Options::default() };
    assert!(matches!(count(&random_3cnf(3, 20, 30), &options), Err(Error::Stopped(Stop::Memory))));
}
