use rand::RngExt;

use super::*;
use crate::engine::pausable::finish;
use crate::engine::team::finish_in_pieces;
use crate::limits::{Cancel, Progress};
use crate::number::Int;
use crate::problem::{Lit, Var};
use crate::testing::{Counter, assert_right, projected, random_clause, random_formula, rng};

/// Counts on a schedule that has had this many passes.
struct Annealed(usize);

impl Counter for Annealed {
    fn count<N: Value>(&self, formula: &Formula<N>) -> N {
        let limits = Limits::default();
        let mut count = Residuals::new(formula.clone(), 0, &limits).unwrap().unwrap();
        let (shape, planner) = (count.formula.shape(), Planner::new(&count.ordinary, 0, &limits));
        let mut schedule = Schedule::new(shape, &planner.unwrap().best().order);
        schedule.anneal(shape, self.0, 0, &limits).unwrap();
        count.run = Run::new(schedule, &limits).unwrap();
        finish_in_pieces(count, 0)
    }
}

#[test]
fn agrees_with_brute_force_on_every_kind_of_factor() {
    let right = |&seed: &u64| {
        assert_right(&Annealed(seed as usize % 2 * 10), &random_formula(seed, 10), seed)
    };
    assert!((0..300).filter(right).count() > 100);
}

/// With over six hidden variables in scope, a truth table has several words.
#[test]
fn agrees_with_brute_force_on_wide_projections() {
    let right = |&seed: &u64| {
        let rng = &mut rng(seed);
        let clauses = (0..rng.random_range(10..45)).map(|at| random_clause(0..13, 2 + at % 3, rng));
        let formula = projected(&Vec::from_iter(clauses), 0.7, rng);
        assert_right(&Annealed(seed as usize % 2 * 10), &formula, seed)
    };
    assert!((0..120).filter(right).count() > 60);
}

/// Whether the corners of a grid are cut off from each other, where shown variables say which links
/// are up and hidden ones which nodes are reached.
fn unreliability(rows: usize, columns: usize) -> Formula<Int> {
    let nodes = rows * columns;
    let reached = |node: usize| Var::new(node).literal(true);
    let mut formula = Formula::constant(Int::ONE);
    (0..nodes).for_each(|_| _ = formula.add_variable([Int::ONE; 2], true));
    let mut clauses: Vec<Vec<Lit>> = vec![vec![reached(0)], vec![!reached(nodes - 1)]];
    let across = (0..nodes).filter(|node| node % columns > 0).map(|node| (node - 1, node));
    for (a, b) in across.chain((columns..nodes).map(|node| (node - columns, node))) {
        let down = formula.add_variable([Int::ONE; 2], false).literal(false);
        clauses.extend([(a, b), (b, a)].map(|(from, to)| vec![down, !reached(from), reached(to)]));
    }
    clauses.into_iter().for_each(|clause| formula.factors.push(Kind::Clause, clause, []));
    formula
}

#[test]
fn counts_a_ladder_that_no_graded_plan_could() {
    // By the last rung: both ends reached, just the top, just the bottom, or neither. A ladder is
    // planar, so a later rung joins no two ends that were apart.
    let mut ways = [1, 1, 0, 0].map(Int::from);
    for _ in 1..60 {
        let [both, top, bottom, neither] = &ways;
        let one_end = top + bottom;
        ways = [
            4 * both + 2 * &one_end,
            both + 2 * top,
            both + 2 * bottom,
            2 * both + 4 * one_end + 8 * neither,
        ];
    }
    let limits = Limits::default();
    let mut count = Residuals::new(unreliability(2, 60), 0, &limits).unwrap().unwrap();
    assert_eq!(finish(&mut count, &limits), Ok(&ways[1] + &ways[3]));
}

#[test]
fn gives_way_when_the_functions_multiply() {
    let limits = Limits::new(None, Some(1 << 18), Cancel::default(), Progress::default());
    let mut count = Residuals::new(unreliability(8, 8), 0, &limits).unwrap().unwrap();
    count.planning = f64::INFINITY;
    assert_eq!(finish(&mut count, &limits), Err(Stop::Memory));
    drop(count);
    assert_eq!(limits.available(), 1 << 18);
    assert!(Residuals::new(unreliability(40, 40), 0, &Limits::default()).unwrap().is_none());
}
