use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::engine::pausable::finish;
use crate::engine::team::finish_in_pieces;
use crate::limits::{Cancel, Progress};
use crate::number::Int;
use crate::problem::{Kind, Lit};
use crate::testing::{Counter, assert_right, projected, random_clause, random_formula, rng};
use crate::work::Work;

type Clauses = Vec<Vec<Lit>>;

/// The seed picks the instruction set, and which optional steps run always, never or where they pay.
struct Seeded(u64);

impl Counter for Seeded {
    fn count<N: Value>(&self, formula: &Formula<N>) -> N {
        let rng = &mut rng(self.0);
        let mut search = Dpll::new(formula, None, &Limits::default()).unwrap().unwrap();
        let mut answer = || [None, Some(false), Some(true)][rng.random_range(0..3)];
        search.effort.always_looks_ahead = answer();
        search.effort.always_splits = answer();
        search.effort.always_caches = answer();
        search.effort.always_renames = answer();
        search.level = [Level::new(), Level::baseline()][self.0 as usize % 2];
        finish_in_pieces(search, self.0)
    }
}

fn assert_right_on(seeds: u64, generate: impl Fn(&mut ChaCha8Rng) -> Clauses) {
    let has_models = |&seed: &u64| {
        let rng = &mut rng(seed);
        let mut clauses = generate(rng);
        clauses.shuffle(rng);
        assert_right(&Seeded(seed), &projected(&clauses, 0.0, rng), seed)
    };
    assert!((0..seeds).filter(has_models).count() as u64 > seeds / 4);
}

fn unweighted(clauses: &Clauses) -> Formula<Int> {
    let mut formula = projected(clauses, 0.0, &mut rng(0));
    (formula.multiplier, formula.weights) = (Int::ONE, vec![[Int::ONE; 2]; formula.weights.len()]);
    formula
}

fn count(clauses: &Clauses) -> Int {
    let limits = Limits::default();
    finish(&mut Dpll::new(&unweighted(clauses), None, &limits).unwrap().unwrap(), &limits).unwrap()
}

fn at_most_one(literals: &[Lit]) -> impl Iterator<Item = Vec<Lit>> {
    (0..literals.len()).flat_map(move |b| (0..b).map(move |a| vec![!literals[a], !literals[b]]))
}

fn edges(nodes: usize, density: f64, rng: &mut ChaCha8Rng) -> Vec<[usize; 2]> {
    let pairs = (0..nodes).flat_map(|b| (0..b).map(move |a| [a, b]));
    pairs.filter(|_| rng.random_bool(density)).collect()
}

/// Some nodes may take several colours, and a few clauses have nothing to do with the graph.
fn colouring(nodes: usize, colours: usize, rng: &mut ChaCha8Rng) -> Clauses {
    let has = |node: usize, colour: usize| Var::new(node * colours + colour).literal(true);
    let mut clauses = Clauses::new();
    for node in 0..nodes {
        let values = Vec::from_iter((0..colours).map(|colour| has(node, colour)));
        clauses
            .extend(at_most_one(&values).filter(|_| rng.random_bool(0.95)).chain([values.clone()]));
    }
    for [a, b] in edges(nodes, 0.4, rng) {
        clauses.extend((0..colours).map(|colour| vec![!has(a, colour), !has(b, colour)]));
    }
    for _ in 0..rng.random_range(0..3) {
        clauses.push(random_clause(0..nodes * colours + 2, rng.random_range(2..5), rng));
    }
    clauses
}

/// Each cell has at most one symbol, and each row and column every symbol at least once.
fn latin_square(side: usize) -> Clauses {
    let is = |row, column, symbol| Var::new((row * side + column) * side + symbol).literal(true);
    let mut clauses = Clauses::new();
    for (a, b) in (0..side * side).map(|both| (both / side, both % side)) {
        clauses.extend(at_most_one(&Vec::from_iter((0..side).map(|symbol| is(a, b, symbol)))));
        clauses.push((0..side).map(|column| is(a, column, b)).collect());
        clauses.push((0..side).map(|row| is(row, a, b)).collect());
    }
    clauses
}

#[test]
fn agrees_with_brute_force_on_every_kind_of_factor() {
    let has_models = |&seed: &u64| {
        let mut formula = random_formula(seed, 10);
        formula.factors.shape.hidden.fill(false);
        assert_right(&Seeded(seed), &formula, seed)
    };
    assert!((0..400).filter(has_models).count() > 130);
}

#[test]
fn agrees_with_brute_force_on_clauses_over_several_vectors() {
    assert_right_on(40, |rng| (0..90).map(|at| random_clause(0..14, 3 + at % 4, rng)).collect());
}

#[test]
fn agrees_with_brute_force_on_colourings() {
    assert_right_on(100, |rng| colouring(rng.random_range(3..7), rng.random_range(3..5), rng));
}

#[test]
fn agrees_with_brute_force_on_colourings_in_bits() {
    assert_right_on(60, |rng| {
        let is_not = |node: usize, colour: usize| {
            (0..2).map(move |bit| Var::new(2 * node + bit).literal(colour >> bit & 1 == 0))
        };
        let differ = |[a, b]: [usize; 2]| {
            (0..4).map(move |colour| is_not(a, colour).chain(is_not(b, colour)).collect())
        };
        let mut clauses: Clauses = edges(6, 0.5, rng).into_iter().flat_map(differ).collect();
        clauses.extend((1..4).map(|length| random_clause(0..12, length, rng)));
        clauses
    });
}

/// With a clause or a literal more or fewer, Hall's condition is no longer tight.
#[test]
fn agrees_with_brute_force_on_permutations_and_their_near_misses() {
    assert_right_on(150, |rng| {
        let (values, places) = (rng.random_range(3..5), rng.random_range(3..5));
        let is = |value: usize, place: usize| Var::new(value * places + place).literal(true);
        let mut clauses: Clauses =
            (0..values).map(|v| (0..places).map(|p| is(v, p)).collect()).collect();
        match rng.random_range(0..4) {
            0 => clauses[0].push(Var::new(values * places).literal(true)),
            1 => clauses[0][0] = is(1, 0),
            _ => {}
        }
        for place in 0..places {
            let rivals = Vec::from_iter((0..values + 1).map(|value| is(value, place)));
            clauses.extend(at_most_one(&rivals).filter(|_| rng.random_bool(0.97)));
        }
        clauses
    });
}

#[test]
fn finds_the_constraints_that_a_latin_square_leaves_out() {
    let prepared = prepare(&unweighted(&latin_square(5)), &Limits::default()).unwrap().unwrap();
    assert_eq!((prepared.choices.len(), prepared.clauses.len()), (75, 0));
    assert_eq!(count(&latin_square(4)), 576.into());
}

/// Without renaming, the search would go through the 812,851,200 squares nearly one by one.
#[test]
fn counts_each_symmetric_branch_once() {
    let limits = Limits::default();
    let mut search = Dpll::new(&unweighted(&latin_square(6)), None, &limits).unwrap().unwrap();
    search.effort.always_renames = Some(true);
    assert_eq!(search.resume(Work::millis(2000), &limits), Ok(Some(812_851_200.into())));
}

/// Nearly all the branches near the root repeat the first, so a search that is still in that is far on.
#[test]
fn its_outlook_leaves_out_symmetric_branches() {
    let limits = Limits::default();
    let mut search = Dpll::new(&unweighted(&latin_square(7)), None, &limits).unwrap().unwrap();
    assert_eq!(search.resume(Work::millis(100), &limits), Ok(None));
    assert_eq!(search.frames[1].costly.count_ones(), 1);
    assert!(search.fraction_done() > 1e-6, "{}", search.fraction_done());
}

/// A cycle of n nodes has 2^n + 2 colourings in three colours, if n is even.
#[test]
fn counts_over_several_vectors_of_variables() {
    let (nodes, mut clauses) = (200, Clauses::new());
    let has = |node: usize, colour: usize| Var::new(node % nodes * 3 + colour).literal(true);
    for node in 0..nodes {
        let values = [0, 1, 2].map(|colour| has(node, colour));
        clauses.extend(at_most_one(&values).chain([values.to_vec()]));
        clauses.extend((0..3).map(|colour| vec![!has(node, colour), !has(node + 1, colour)]));
    }
    assert_eq!(count(&clauses), (Int::ONE << nodes) + 2);
}

#[test]
fn cuts_a_clause_that_is_longer_than_a_word() {
    for length in [63, 64, 125, 190] {
        let clause = (0..length).map(|index| Var::new(index).literal(index % 3 == 0)).collect();
        assert_eq!(count(&vec![clause]), (Int::ONE << length) - 1);
    }
}

#[test]
fn keeps_within_the_memory_and_declines_hidden_variables() {
    let limits = Limits::new(None, Some(200_000), Cancel::default(), Progress::default());
    let mut formula = unweighted(&latin_square(5));
    formula.factors.push(Kind::Clause, [Var::new(0).literal(true)], []);
    let mut search = Dpll::new(&formula, Some(true), &limits).unwrap().unwrap();
    assert_eq!(finish(&mut search, &limits), Ok((161_280 / 5).into()));
    formula.factors.shape.hidden[1] = true;
    assert!(Dpll::new(&formula, None, &limits).unwrap().is_none());
}
