//! Every planner through the checker and a count, and the inputs that must stay easy.

use super::*;
use crate::format::plan::read;
use crate::testing::{brute_force, formula_of, random_problem};
use crate::{Engine, Options, count};

fn configurations() -> impl Iterator<Item = Heuristics> {
    let orders = || Order::ALL.iter().copied().map(Some);
    Clustering::ALL.iter().copied().map(Some).flat_map(move |clustering| {
        orders().flat_map(move |cluster_order| {
            orders().map(move |diagram_order| Heuristics {
                clustering,
                cluster_order,
                diagram_order,
            })
        })
    })
}

fn exactly(engine: Engine) -> Options {
    Options { engine, simplify: false, exact: true, threads: Some(1), ..Options::default() }
}

#[track_caller]
fn assert_counts(problem: &Problem, options: &Options) {
    let answer = count(problem, options).unwrap();
    let expected = brute_force(&formula_of(problem));
    assert_eq!(answer.count.exact(), Some(&expected), "{problem:?} {options:?}");
}

#[test]
fn all_245_configurations_agree_with_brute_force() {
    assert_eq!(configurations().count(), 245);
    let problems = || (0..).map(|seed| random_problem(seed, 9));
    let projected = problems().filter(|problem| problem.shape().has_hidden());
    let mut problems = problems().zip(projected);
    for (heuristics, seed) in configurations().zip(0..) {
        for (any, projected) in problems.by_ref().take(2) {
            let options = Options { heuristics, seed, ..exactly(Engine::Add) };
            assert_counts(&any, &options);
            assert_counts(&projected, &options);
        }
    }
}

#[test]
fn the_checker_accepts_every_planners_tree_unchanged() {
    let planners: Vec<_> = configurations().step_by(7).chain([Heuristics::default()]).collect();
    for seed in 0..40 {
        let problem = random_problem(seed, 20);
        for &heuristics in &planners {
            let options = PlanOptions { heuristics, seed, threads: Some(1), ..Default::default() };
            let plan = plan(&problem, &options).unwrap();
            let Body::Tree { tree, .. } = &plan.body else { panic!("planners make trees") };
            assert_eq!(&plan.checked(problem.shape()).unwrap(), tree);
        }
    }
}

#[test]
fn one_node_for_everything_runs_on_projected_problems_with_weighted_factors() {
    for seed in 0..200 {
        let problem = random_problem(seed, 8);
        let list = |last: usize| (1..=last).map(|at| format!("{at} ")).collect::<String>();
        let (variables, factors) = (problem.variables() as usize, problem.factors());
        let root = factors + 1;
        let text = format!(
            "p jt {variables} {factors} {root}\n{root} {}e {}",
            list(factors),
            list(variables)
        );
        let plan = Some(read(text.as_bytes(), "mono").unwrap());
        let engine = [Engine::Add, Engine::Dense][seed as usize % 2];
        assert_counts(&problem, &Options { plan, ..exactly(engine) });
    }
}

#[test]
fn a_plan_for_another_problem_is_refused_with_the_node() {
    let problem = |clauses: [[i32; 2]; 2]| {
        let mut problem = Problem::new(3).unwrap();
        clauses.iter().for_each(|clause| problem.add_clause(clause).unwrap());
        problem
    };
    let plan = plan(&problem([[1, 2], [2, 3]]), &PlanOptions::default()).unwrap();
    let error = plan.measure(&problem([[1, 2], [1, 3]])).unwrap_err().to_string();
    assert!(error.contains("node 3: variable 1 is projected too early"), "{error}");
}

#[test]
fn long_clauses_and_hubs_are_planned_without_their_cliques() {
    const LAST: i32 = 20_000;
    let mut long = Problem::new(LAST as u32).unwrap();
    long.add_clause(&(1..=LAST).collect::<Vec<_>>()).unwrap();
    let mut star = Problem::new(LAST as u32).unwrap();
    for variable in 2..=LAST {
        long.add_clause(&[1 - variable, variable]).unwrap();
        star.add_clause(&[1, variable]).unwrap();
    }
    let limits = Limits::default();
    let tree = |problem: &Problem| {
        let planner = Planner::new(problem.shape(), 0, &limits).unwrap();
        JoinTree::from_order(problem.shape(), &planner.best().order)
    };
    assert_eq!(width(star.shape(), &tree(&star)), 2);
    let tree = tree(&long);
    assert_eq!(width(long.shape(), &tree), LAST as usize);
    assert!(tree.nodes.len() < 1100);
}

#[test]
fn names_read_back_in_any_case() {
    for &order in Order::ALL {
        assert_eq!(order.to_string().to_uppercase().parse::<Order>().unwrap(), order);
    }
    let error = "be".parse::<Clustering>().unwrap_err().to_string();
    assert!(error.contains("mono, be-list, be-tree, bm-list, bm-tree"), "{error}");
}
