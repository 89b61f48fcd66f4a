use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::engine::team::finish_in_pieces;
use crate::number::Int;
use crate::testing::{
    Counter, assert_right, brute_force, projected, random_clause, random_formula, rng,
};

type Clauses = Vec<Vec<Lit>>;

/// The seed picks the instruction set, and whether every query that fails splits the network.
struct Seeded(u64);

impl Counter for Seeded {
    fn count<N: Value>(&self, formula: &Formula<N>) -> N {
        let restless = Patience { advance: 0, wage: 0, opening: 0, ripening: 0 };
        let brief = Patience { advance: 8, wage: 1, opening: 100, ripening: 0 };
        let patience = [Patience { ripening: 0, ..PATIENCE }, restless, brief][self.0 as usize % 3];
        let level = [Level::new(), Level::baseline()][self.0 as usize / 3 % 2];
        let count = ForwardChecking::tuned(formula, patience, level, &Limits::default());
        finish_in_pieces(count.unwrap().unwrap(), self.0)
    }
}

/// A random binary network, with `encode` for the pairs that one constraint forbids.
fn network(
    variables: usize,
    values: usize,
    rng: &mut ChaCha8Rng,
    mut encode: impl FnMut([usize; 2], &[[usize; 2]], &mut ChaCha8Rng) -> Clauses,
) -> Clauses {
    let tightness = rng.random_range(0.1..0.5);
    let scopes = (0..variables).flat_map(|second| (0..second).map(move |first| [first, second]));
    let constraint = |scope| {
        let pairs = (0..values * values).map(|pair| [pair / values, pair % values]);
        let forbidden: Vec<_> = pairs.filter(|_| rng.random_bool(tightness)).collect();
        encode(scope, &forbidden, rng)
    };
    scopes.flat_map(constraint).collect()
}

/// A literal for each value. A constraint forbids pairs or lists supports, a clause may be missing
/// from a domain, and some clauses span two domains.
fn spelt_in_values(variables: usize, values: usize, rng: &mut ChaCha8Rng) -> Clauses {
    let is = |variable: usize, value: usize| Var::new(variable * values + value).literal(true);
    let mut clauses = network(variables, values, rng, |[x, y], forbidden, rng| {
        let supports = |a: usize| (0..values).filter(move |&b| !forbidden.contains(&[a, b]));
        let listing = |a| supports(a).map(|b| is(y, b)).chain([!is(x, a)]).collect();
        let mut clauses: Clauses = match rng.random() {
            true => forbidden.iter().map(|&[a, b]| vec![!is(x, a), !is(y, b)]).collect(),
            false => (0..values).map(listing).collect(),
        };
        clauses.push(supports(0).map(|a| is(x, a)).chain(supports(1).map(|b| is(y, b))).collect());
        clauses
    });
    let kept = *[1.0, 0.93].choose(rng).unwrap();
    for x in 0..variables {
        let pairs = (0..values).flat_map(|b| (0..b).map(move |a| vec![!is(x, a), !is(x, b)]));
        let domain = pairs.chain([(0..values).map(|value| is(x, value)).collect()]);
        clauses.extend(domain.filter(|_| rng.random_bool(kept)));
    }
    clauses.shuffle(rng);
    clauses
}

fn spelt_in_bits(variables: usize, bits: usize, rng: &mut ChaCha8Rng) -> Clauses {
    let is_not = move |variable: usize, value: usize| {
        (0..bits).map(move |bit| Var::new(variable * bits + bit).literal(value >> bit & 1 == 0))
    };
    network(variables, 1 << bits, rng, |[x, y], forbidden, _| {
        forbidden.iter().map(|&[a, b]| is_not(x, a).chain(is_not(y, b)).collect()).collect()
    })
}

#[test]
fn agrees_with_brute_force_on_every_kind_of_factor() {
    let right = |&seed: &u64| assert_right(&Seeded(seed), &random_formula(seed, 10), seed);
    assert!((0..300).filter(right).count() > 100);
}

#[test]
fn agrees_with_brute_force_on_networks_in_each_encoding() {
    let right = |&seed: &u64| {
        let rng = &mut rng(seed);
        let clauses = match seed / 6 % 5 {
            0 => spelt_in_bits(6, 2, rng),
            1 => spelt_in_bits(4, 3, rng),
            2 => spelt_in_values(4, 5, rng),
            3 => spelt_in_values(3, 9, rng),
            _ => spelt_in_values(2, 17, rng),
        };
        assert_right(&Seeded(seed), &projected(&clauses, 0.8, rng), seed)
    };
    assert!((0..60).filter(right).count() > 30);
}

#[test]
fn agrees_with_brute_force_over_several_pages() {
    let right = |&seed: &u64| {
        let rng = &mut rng(seed);
        let clauses = Vec::from_iter((0..170).map(|_| random_clause(0..12, 5, rng)));
        assert_right(&Seeded(seed), &projected(&clauses, 0.6, rng), seed)
    };
    assert!((0..12).filter(right).count() > 6);
}

/// Asserts that `rewrite` keeps the count of every formula, and says how many it changed.
fn changed_by(
    rewrite: impl Fn(&Lists<Lit>, usize) -> (Lists<Lit>, usize),
    generate: impl Fn(&mut ChaCha8Rng) -> Clauses,
) -> usize {
    let is_changed = |&seed: &u64| {
        let rng = &mut rng(seed);
        let (clauses, mut lists) = (generate(rng), Lists::new());
        clauses.iter().for_each(|clause| lists.push(clause.iter().copied()));
        let before = projected(&clauses, 0.0, rng);
        let (rewritten, variables) = rewrite(&lists, before.weights.len());
        let mut after = Formula::constant(before.multiplier.clone());
        before.weights.iter().for_each(|weights| _ = after.add_variable(weights.clone(), false));
        (before.weights.len()..variables).for_each(|_| _ = after.add_variable([Int::ONE; 2], true));
        for clause in rewritten.iter() {
            after.factors.push(crate::problem::Kind::Clause, clause.iter().copied(), []);
        }
        assert_eq!(brute_force(&after), brute_force(&before), "seed {seed}");
        variables > before.weights.len()
    };
    (0..60).filter(is_changed).count()
}

#[test]
fn each_recoding_keeps_the_count() {
    assert!(changed_by(supports::to_conflicts, |rng| spelt_in_values(3, 5, rng)) > 50);
    assert!(changed_by(recode, |rng| spelt_in_bits(4, 2, rng)) > 20);
    let long =
        |rng: &mut ChaCha8Rng| (3..8).map(|length| random_clause(0..7, length, rng)).collect();
    assert_eq!(changed_by(|clauses, variables| shortened(clauses, variables, 4), long), 60);
}
