use std::collections::BTreeSet;

use approx::assert_abs_diff_eq;
use rand::seq::IndexedRandom;

use super::testing::{Joint, figure_3_1, weights, with_likelihoods};
use super::*;
use crate::number::Weight;
use crate::testing::{assert_close, rng};
use crate::{Engine, Options};

fn options(seed: u64) -> Options {
    let engines = [Engine::Auto, Engine::Add, Engine::Dense, Engine::Search];
    let (engine, simplify) = (engines[seed as usize % 4], !seed.is_multiple_of(3));
    Options { engine, simplify, threads: Some(1), ..Options::default() }
}

#[test]
fn probability_agrees_with_direct_summation() {
    for seed in 0..300 {
        let network = with_likelihoods(seed);
        let (total, exact) = (Joint::of(&network).total(), seed % 5 == 0);
        let options = Options { exact, ..options(seed) };
        let probability = infer(&network, Query::Probability, &options).unwrap().probability;
        assert_close(probability.to_wide(), total.to_wide(), seed);
        assert_eq!(probability.exact(), exact.then_some(&total), "seed {seed}");
    }
}

#[test]
fn marginals_agree_with_direct_summation() {
    for seed in 300..600 {
        let network = with_likelihoods(seed);
        let joint = Joint::of(&network);
        let total = joint.total();
        let inference = infer(&network, Query::Marginals, &options(seed)).unwrap();
        assert_close(inference.probability.to_wide(), total.to_wide(), seed);
        assert_eq!(inference.marginals.is_none(), total == Weight::ZERO, "seed {seed}");
        for (variable, distribution) in inference.marginals.iter().flatten().enumerate() {
            assert_eq!(distribution.len(), network.variables[variable].states());
            for (state, &share) in distribution.iter().enumerate() {
                let part = joint.sum_where(|states| states[variable] == state);
                let expected = part.to_wide().over(total.to_wide()).to_f64();
                assert_abs_diff_eq!(share, expected, epsilon = 1e-9);
            }
        }
    }
}

#[test]
fn explanations_are_the_heaviest_assignments() {
    for seed in 600..900 {
        let network = with_likelihoods(seed);
        let joint = Joint::of(&network);
        let heaviest = joint.heaviest();
        let explanation = infer(&network, Query::Mpe, &options(seed)).unwrap().explanation;
        assert_eq!(explanation.is_none(), heaviest == Weight::ZERO, "seed {seed}");
        if let Some(Explanation { states, probability }) = explanation {
            let weight = joint.sum_where(|others| others == states);
            assert_close(weight.to_wide(), heaviest.to_wide(), seed);
            assert_close(probability.to_wide(), heaviest.to_wide(), seed);
        }
    }
}

#[test]
fn joint_posteriors_agree_with_direct_summation() {
    for seed in 900..1200 {
        let (network, rng) = (with_likelihoods(seed), &mut rng(!seed));
        let all: Vec<usize> = (0..network.variables.len()).collect();
        let over: Vec<usize> = all.sample(rng, 1 + seed as usize % 3).copied().collect();
        let names: Vec<&str> = over.iter().map(|&own| network.variables[own].name()).collect();
        let inference = infer_over(&network, Query::Joint, &names, &options(seed / 3)).unwrap();
        let joint = Joint::of(&network);
        assert_close(inference.probability.to_wide(), joint.total().to_wide(), seed);
        assert_eq!(inference.joint.is_none(), joint.total() == Weight::ZERO, "seed {seed}");
        let place = |states: &[usize]| {
            over.iter().fold(0, |place, &own| place * network.variables[own].states() + states[own])
        };
        for (wanted, &share) in inference.joint.iter().flatten().enumerate() {
            let part = joint.sum_where(|states| place(states) == wanted);
            assert_abs_diff_eq!(share, part.over(&joint.total()).to_f64(), epsilon = 1e-9);
        }
        let total: Option<f64> = inference.joint.map(|shares| shares.iter().sum());
        assert_abs_diff_eq!(total.unwrap_or(1.0), 1.0, epsilon = 1e-9);
    }
}

#[test]
fn most_probable_states_agree_with_direct_summation() {
    for seed in 1200..1700 {
        let (network, rng) = (with_likelihoods(seed), &mut rng(!seed));
        let all: Vec<usize> = (0..network.variables.len()).collect();
        let over: Vec<usize> = all.sample(rng, 1 + seed as usize % 3).copied().collect();
        let names: Vec<&str> = over.iter().map(|&own| network.variables[own].name()).collect();
        let options = Options { exact: seed % 5 == 0, ..options(seed / 3) };
        let inference = infer_over(&network, Query::Map, &names, &options).unwrap();
        let joint = Joint::of(&network);
        assert_close(inference.probability.to_wide(), joint.total().to_wide(), seed);
        assert_eq!(inference.explanation.is_none(), joint.total() == Weight::ZERO, "seed {seed}");
        let Some(Explanation { states, probability }) = inference.explanation else { continue };
        let sum_at = |wanted: &[usize]| {
            joint.sum_where(|states| {
                over.iter().zip(wanted).all(|(&own, &state)| states[own] == state)
            })
        };
        let of_query = |states: &[usize]| Vec::from_iter(over.iter().map(|&own| states[own]));
        let queried = BTreeSet::from_iter(joint.assignments().map(of_query));
        let best = queried.iter().map(|states| sum_at(states)).max().unwrap();
        assert_close(sum_at(&states).to_wide(), best.to_wide(), seed);
        assert_close(probability.to_wide(), best.to_wide(), seed);
        assert_eq!(probability.exact(), options.exact.then_some(&best), "seed {seed}");
    }
}

/// Larger than direct summation allows, so the two methods check each other.
#[test]
fn whole_variables_agree_with_bits_on_a_grid() {
    let (mut builder, rng) = (Builder::new(Kind::Markov), &mut rng(0));
    let states = |cell: usize| [3, 5, 2, 6, 3][cell % 5];
    let names: Vec<String> = (0..16).map(|cell| cell.to_string()).collect();
    for (cell, name) in names.iter().enumerate() {
        builder.add_variable(name, &["a", "b", "c", "d", "e", "f"][..states(cell)]).unwrap();
    }
    let palette = weights("0 1e-9 0.3 1 7 2e8");
    let edges = (0..16).flat_map(|cell| [(cell, cell + 4), (cell + 1, cell)]);
    for (from, to) in edges.filter(|&(from, to)| from.max(to) < 16) {
        let entries = (0..states(from) * states(to)).map(|_| palette.choose(rng).unwrap().clone());
        builder.add_table(&[&*names[from], &*names[to]], entries.collect()).unwrap();
    }
    let network = builder.build().unwrap();
    for query in [Query::Probability, Query::Marginals, Query::Mpe] {
        let [whole, bits] = [Engine::Auto, Engine::Dense].map(|engine| {
            infer(&network, query, &Options { engine, ..Options::default() }).unwrap()
        });
        assert_eq!(
            [&whole, &bits].map(|inference| inference.method.contains("whole")),
            [true, false]
        );
        assert_close(whole.probability.to_wide(), bits.probability.to_wide(), 0);
        let [ours, theirs] =
            [whole.marginals, bits.marginals].map(|all| all.unwrap_or_default().concat());
        assert_abs_diff_eq!(&ours[..], &theirs[..], epsilon = 1e-12);
        if let Some((ours, theirs)) = whole.explanation.zip(bits.explanation) {
            assert_close(ours.probability.to_wide(), theirs.probability.to_wide(), 0);
        }
    }
}

#[test]
fn a_joint_may_be_over_every_variable() {
    let (mut builder, states) =
        (Builder::new(Kind::Markov), ["0", "1", "2", "3", "4", "5", "6", "7", "8"]);
    ["a", "b"].into_iter().for_each(|name| builder.add_variable(name, &states).unwrap());
    builder.add_table(&["a", "b"], (1..=81).map(Weight::from).collect()).unwrap();
    let inference =
        infer_over(&builder.build().unwrap(), Query::Joint, &["b", "a"], &Options::default());
    assert_abs_diff_eq!(inference.unwrap().joint.unwrap()[1], 10.0 / 3321.0, epsilon = 1e-15);
}

#[test]
fn a_hub_may_have_thousands_of_children() {
    let (mut builder, states) = (Builder::new(Kind::Bayesian), ["0", "1", "2"]);
    builder.add_variable("hub", &states).unwrap();
    builder.add_table(&["hub"], weights("0.2 0.3 0.5")).unwrap();
    for child in (0..5000).map(|child| child.to_string()) {
        builder.add_variable(&child, &states).unwrap();
        builder
            .add_table(&["hub", &child], weights("0.4 0.3 0.3 0.3 0.4 0.3 0.3 0.3 0.4"))
            .unwrap();
    }
    let mut network = builder.build().unwrap();
    network.observe("7", "0").unwrap();
    let inference = infer(&network, Query::Marginals, &Options::default()).unwrap();
    assert!(inference.method.contains("whole"));
    let marginals = inference.marginals.unwrap();
    assert_abs_diff_eq!(marginals[0][0], 0.25, epsilon = 1e-12);
    assert_abs_diff_eq!(marginals[4000][0], 0.325, epsilon = 1e-12);
}

#[test]
fn answers_on_figure_3_1() {
    let mut network = figure_3_1();
    network.observe("F", "1").unwrap();
    let inference = infer(&network, Query::Marginals, &Options::default()).unwrap();
    assert_eq!(inference.probability.to_string(), "3.5e-1");
    let marginals = inference.marginals.unwrap();
    assert_abs_diff_eq!(marginals[0][1], 6.0 / 7.0, epsilon = 1e-12);
    assert_abs_diff_eq!(marginals[2][0], 9.0 / 35.0, epsilon = 1e-12);
    assert_eq!((inference.bits, &marginals[1][..]), (3, &[0.0, 1.0][..]));

    network.forget_evidence();
    let inference = infer(&network, Query::Mpe, &Options::default()).unwrap();
    assert_eq!(inference.explanation.unwrap().states, [0, 0, 0]);
}

#[test]
fn barren_variables_and_impossible_states_take_no_bits() {
    let mut builder = Builder::new(Kind::Bayesian);
    builder.add_variable("a", &["0", "1", "2"]).unwrap();
    builder.add_variable("b", &["0", "1", "2"]).unwrap();
    builder.add_table(&["a"], weights("0.5 0 0.5")).unwrap();
    builder.add_table(&["a", "b"], weights("1 0 0 0 1 0 0.5 0 0.5")).unwrap();
    let network = builder.build().unwrap();
    let bits = |query| infer(&network, query, &Options::default()).unwrap().bits;
    assert_eq!([bits(Query::Probability), bits(Query::Marginals)], [0, 2]);
}
