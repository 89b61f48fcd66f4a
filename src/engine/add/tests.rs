//! The engine against brute force, and its promises on size, limits and depth.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::*;
use crate::engine::executor::Backend;
use crate::limits::{Cancel, Progress};
use crate::number::{Int, Wide};
use crate::plan::Node;
use crate::problem::{Problem, Shape};
use crate::testing::{assert_close, brute_force, formula_of, random_formula, random_problem, rng};

pub fn shuffled(shape: &Shape, seed: u64) -> Vec<Var> {
    let mut order: Vec<Var> = shape.variables().collect();
    order.shuffle(&mut rng(seed));
    order
}

/// Bucket elimination in a random order or, for one seed in four, a single node.
pub fn random_tree(shape: &Shape, seed: u64) -> JoinTree {
    let mentioned = shape.mentioned();
    let mut order = shuffled(shape, !seed);
    order.retain(|var| mentioned[var.index()]);
    order.sort_by_key(|&var| !shape.is_hidden(var));
    match seed % 4 {
        0 => JoinTree { nodes: vec![all_factors(shape, order)] },
        _ => JoinTree::from_order(shape, &order),
    }
}

fn all_factors(shape: &Shape, eliminated: Vec<Var>) -> Node {
    Node { factors: (0..shape.factor_count() as u32).collect(), children: Vec::new(), eliminated }
}

/// Random clauses of three literals with distinct weights, whose diagrams hardly compress.
pub fn incompressible(variables: u32) -> Formula<Wide> {
    let rng = &mut rng(7);
    let mut problem = Problem::new(variables).unwrap();
    for variable in 1..=variables {
        let mut weight = || rng.random_range(1..1000_i64).into();
        problem.set_weights(variable, weight(), weight()).unwrap();
        for sign in [1, -1] {
            let mut other = || rng.random_range(1..=variables as i32);
            problem.add_clause(&[sign * variable as i32, other(), -other()]).unwrap();
        }
    }
    formula_of(&problem).map(|weight| weight.to_wide())
}

pub fn long_clause() -> Formula<Wide> {
    let mut problem = Problem::new(100_000).unwrap();
    problem.add_clause(&(1..=100_000).collect::<Vec<i32>>()).unwrap();
    formula_of(&problem).map(|weight| weight.to_wide())
}

#[test]
fn integer_counts_match_brute_force_in_any_order() {
    for seed in 0..300 {
        let formula = random_formula(seed, 12);
        let (tree, order) = (random_tree(formula.shape(), seed), shuffled(formula.shape(), seed));
        let expected = brute_force(&formula);
        for order in [None, Some(&order[..])] {
            let (got, _) = count(&formula, &tree, order, &Limits::default()).unwrap();
            assert_eq!(got, expected, "seed {seed}");
        }
    }
}

#[test]
fn tiny_and_fractional_weights_match_brute_force() {
    for seed in 0..150 {
        let formula = formula_of(&random_problem(seed, 11)).map(|weight| weight.to_wide().abs());
        let (tree, order) = (random_tree(formula.shape(), seed), shuffled(formula.shape(), seed));
        let (got, _) = count(&formula, &tree, Some(&order), &Limits::default()).unwrap();
        assert_close(got, brute_force(&formula), seed);
    }
}

#[test]
fn a_product_is_the_reduced_diagram_of_its_table() {
    let limits = &Limits::default();
    for seed in 0..100 {
        let formula = random_formula(seed, 8);
        let shape = formula.shape();
        let (order, columns) = (shuffled(shape, seed), shuffled(shape, seed + 1));
        let diagrams = Diagrams::new(&formula, &order, limits);
        let mut node = all_factors(shape, Vec::new());
        node.factors.truncate(5);
        let entry = |index: usize| {
            let value_of = |var| index >> columns.iter().position(|&v| v == var).unwrap() & 1 == 1;
            Int::product(formula.factors.iter().take(5).map(|f| f.evaluate(value_of)).collect())
        };
        let expected: Vec<Int> = (0..1 << columns.len()).map(entry).collect();

        let product = diagrams.join(&node, Vec::new()).unwrap();
        let direct = diagrams.of_table(&columns, |index| expected[index].clone()).unwrap();
        assert_eq!(product.graph.sizes(), direct.graph.sizes(), "seed {seed}");
        for diagram in [product, direct] {
            let mut table = vec![Int::from(-77); expected.len()];
            diagram.fill_table(&columns, &mut table, Int::clone, limits).unwrap();
            assert_eq!(table, expected, "seed {seed}");
        }
    }
}

#[test]
fn sizes_count_the_nodes_and_leaves_of_each_diagram() {
    let mut problem = Problem::new(3).unwrap();
    problem.add_xor(&[1, 2, 3]).unwrap();
    let formula = formula_of(&problem);
    let tree = random_tree(formula.shape(), 0);
    let (_, sizes) = count(&formula, &tree, None, &Limits::default()).unwrap();
    assert_eq!(sizes, DiagramSizes { peak_nodes: 5 + 2, peak_leaves: 2, total_nodes: 7 + 1 });
}

#[test]
fn threads_change_neither_count_nor_sizes() {
    let formula = incompressible(18);
    let tree = random_tree(formula.shape(), 1);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| count(&formula, &tree, None, &Limits::default()).unwrap())
    });
    assert_eq!(one, three);
    assert_close(one.0, brute_force(&formula), "18 variables");
}

#[test]
fn a_join_over_budget_gives_up_and_can_be_tried_again() {
    let (formula, limits) = (incompressible(12), Limits::default());
    let tree = random_tree(formula.shape(), 0);
    let (_, order) = arrange(formula.shape(), &tree, None, &limits).unwrap();
    let diagrams = Diagrams::new(&formula, &order, &limits);
    let input = diagrams.join(&all_factors(formula.shape(), Vec::new()), Vec::new()).unwrap();
    let node = Node { factors: Vec::new(), ..tree.nodes[0].clone() };
    assert!(diagrams.join_within(&node, [&input], 20).unwrap().is_none());
    let result = diagrams.join_within(&node, [&input], 100_000).unwrap().unwrap();
    assert_close(diagrams.value(result), brute_force(&formula), "second try");
}

#[test]
fn limits_stop_a_run_and_its_memory_comes_back() {
    let formula = incompressible(60);
    let tree = random_tree(formula.shape(), 1);
    let cancel = Cancel::default();
    let limits = Limits::new(None, Some(1 << 20), cancel.clone(), Progress::default());
    assert_eq!(count(&formula, &tree, None, &limits), Err(Stop::Memory));
    assert_eq!(limits.available(), 1 << 20);

    cancel.cancel();
    let (_, order) = arrange(formula.shape(), &tree, None, &Limits::default()).unwrap();
    let diagrams = Diagrams::new(&formula, &order, &limits);
    let variables: Vec<Var> = formula.shape().variables().take(15).collect();
    let table = diagrams.of_table(&variables, |_| Wide::one());
    assert_eq!(table.unwrap_err(), Stop::Cancelled);
}

#[test]
fn a_clause_of_100_000_literals_takes_linear_space_and_no_stack() {
    let formula = long_clause();
    let tree = random_tree(formula.shape(), 0);
    let (got, sizes) = count(&formula, &tree, None, &Limits::default()).unwrap();
    assert_close(got, Wide::one().shifted(100_000), "one clause");
    assert_eq!(sizes.total_nodes, 100_003);
}

#[test]
fn inputs_over_one_variable_do_not_multiply_the_leaves() {
    let mut problem = Problem::new(60).unwrap();
    problem.add_clause(&(1..=60).collect::<Vec<i32>>()).unwrap();
    for variable in 1..=60 {
        problem.add_table(&[variable], vec![1.into(), i64::from(variable + 1).into()]).unwrap();
    }
    let formula = formula_of(&problem).map(|weight| weight.numerator().clone());
    let tree = random_tree(formula.shape(), 0);
    let (got, sizes) = count(&formula, &tree, None, &Limits::default()).unwrap();
    assert_eq!(got, Int::product((3..=62).map(Int::from).collect()) - Int::ONE);
    assert_eq!(sizes.peak_nodes, 62);
}
