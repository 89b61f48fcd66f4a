use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::limits::on_threads;
use crate::testing::rng;

/// The contraction one entry at a time.
fn directly(inputs: &[&Table], kept: &[usize], states: &[usize], max: bool) -> Vec<f64> {
    let mut entries = vec![0.0; kept.iter().map(|&variable| states[variable]).product()];
    let is_used =
        |own: &usize| kept.contains(own) || inputs.iter().any(|input| input.scope.contains(own));
    let (used, mut assignment): (Vec<usize>, _) =
        ((0..states.len()).filter(is_used).collect(), vec![0; states.len()]);
    for mut index in 0..used.iter().map(|&variable| states[variable]).product::<usize>() {
        for &variable in &used {
            (assignment[variable], index) = (index % states[variable], index / states[variable]);
        }
        let offset = |scope: &[usize]| {
            scope.iter().fold(0, |offset, &own| offset * states[own] + assignment[own])
        };
        let product: f64 = inputs.iter().map(|input| input.entries[offset(&input.scope)]).product();
        let entry = &mut entries[offset(kept)];
        *entry = if max { product.max(*entry) } else { *entry + product };
    }
    entries
}

/// Small whole numbers, so that results compare exactly.
fn check(seed: u64, states: &[usize], share: f64) {
    let (rng, limits) = (&mut rng(seed), Limits::default());
    let mut scopes: Vec<Vec<usize>> = (0..rng.random_range(1..6))
        .map(|_| (0..states.len()).filter(|_| rng.random_bool(share)).collect())
        .collect();
    let kept = scopes.remove(0);
    let table = |scope: Vec<usize>| {
        let mut table = Table::zeros(scope, states, &limits).unwrap();
        table.entries.fill_with(|| rng.random_range(0..4).into());
        table
    };
    let tables: Vec<Table> = scopes.into_iter().map(table).collect();
    let inputs: Vec<&Table> = tables.iter().collect();
    let mut spent = Table::zeros(kept.clone(), states, &limits).unwrap();
    spent.entries.fill(9.0);
    let (spares, contractions) = (&mut Spares(vec![spent]), [contract::<false>, contract::<true>]);
    let max = seed % 2 == 1;
    let Ok(output) = contractions[usize::from(max)](&inputs, kept.clone(), states, spares, &limits)
    else {
        panic!("seed {seed}")
    };
    let entries: Vec<f64> =
        output.entries.iter().map(|&entry| Wide::new(entry, output.exponent).to_f64()).collect();
    assert_eq!(entries, directly(&inputs, &kept, states, max), "seed {seed}");
}

#[test]
fn every_layout_gives_the_direct_sum() {
    for seed in 0..400 {
        let rng = &mut rng(!seed);
        let mut states = Vec::new();
        while states.iter().product::<usize>() < 600 {
            states.push(*[2, 2, 3, 3, 5, 7, 11, 35].choose(rng).unwrap());
        }
        check(seed, &states, *[0.3, 0.6, 0.9].choose(rng).unwrap());
    }
}

#[test]
fn threads_share_a_large_product() {
    on_threads(Some(3), || (0..2).for_each(|seed| check(seed + 4, &[3, 13, 11, 7, 21, 33], 0.8)))
        .unwrap();
}
