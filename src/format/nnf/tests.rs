//! Reads the files back, and checks them by their models, with no help from the compiler.

use std::collections::BTreeSet;

use super::*;
use crate::circuit::decision_dnnf;
use crate::count::tests::{distribution, options_for, problem_for};
use crate::count::{Engine, Options};
use crate::number::Weight;
use crate::problem::Problem;
use crate::testing::{assuming, bits_of, problem_with};

/// A node's variables and its models over them, with a bit for each variable.
#[derive(Clone, Debug)]
struct Function {
    variables: u64,
    models: BTreeSet<u64>,
}

fn literal(literal: i64) -> Function {
    Function { variables: 1 << (literal.abs() - 1), models: [bits_of([literal as i32])].into() }
}

fn and(children: impl IntoIterator<Item = Function>) -> Function {
    children.into_iter().fold(Function { variables: 0, models: [0].into() }, |all, child| {
        assert_eq!(all.variables & child.variables, 0, "not decomposable");
        let models = all.models.iter().flat_map(|a| child.models.iter().map(move |b| a | b));
        Function { variables: all.variables | child.variables, models: models.collect() }
    })
}

fn or(children: Vec<Function>) -> Function {
    let variables = children.first().map_or(0, |first| first.variables);
    children.into_iter().fold(Function { variables, models: [].into() }, |any, child| {
        assert_eq!(child.variables, variables, "not smooth");
        assert!(any.models.is_disjoint(&child.models), "not deterministic");
        Function { variables, models: &any.models | &child.models }
    })
}

fn numbers(words: &str) -> Vec<i64> {
    words.split(' ').map(|word| word.parse().unwrap()).collect()
}

fn read_c2d(text: &str, variables: u32) -> Function {
    let (header, body) = text.split_once('\n').unwrap();
    let (mut nodes, mut edges) = (Vec::<Function>::new(), 0);
    // By node, the literal that it is, or the first that it has as a child.
    let mut decided = Vec::new();
    for line in body.lines() {
        let (kind, numbers) = (&line[..2], numbers(&line[2..]));
        let (node, first) = match (kind, &numbers[..]) {
            ("L ", &[it]) => (literal(it), Some(it)),
            ("A ", [len, ids @ ..]) | ("O ", [_, len, ids @ ..]) => {
                assert_eq!(*len as usize, ids.len());
                edges += ids.len();
                let children = ids.iter().map(|&id| nodes[id as usize].clone());
                let firsts = Vec::from_iter(ids.iter().map(|&id| decided[id as usize]));
                if kind == "A " {
                    (and(children), firsts.first().copied().flatten())
                } else {
                    assert!(line == "O 0 0" || firsts == [Some(numbers[0]), Some(-numbers[0])]);
                    (or(children.collect()), None)
                }
            }
            _ => panic!("{line}"),
        };
        nodes.push(node);
        decided.push(first);
    }
    assert_eq!(header, format!("nnf {} {edges} {variables}", nodes.len()));
    nodes.pop().unwrap()
}

fn read_d4(text: &str) -> Function {
    let (mut kinds, mut children) = (vec![""], vec![Vec::new()]);
    let mut used = BTreeSet::from([1]);
    let function = |kind: &str, children: Vec<Function>| match kind {
        "a" | "t" => and(children),
        _ => or(children),
    };
    for line in text.lines().map(|line| line.strip_suffix(" 0").unwrap()) {
        if let Some((kind @ ("o" | "a" | "t" | "f"), id)) = line.split_once(' ') {
            assert_eq!(id, kinds.len().to_string());
            kinds.push(kind);
            children.push(Vec::new());
            continue;
        }
        let numbers = numbers(line);
        let (from, to) = (numbers[0] as usize, numbers[1] as usize);
        assert!(from == 1 || !used.contains(&from), "an edge from {from} follows one to it");
        used.insert(to);
        let child = function(kinds[to], children[to].clone());
        children[from].push(and(numbers[2..].iter().copied().map(literal).chain([child])));
    }
    assert!(used.into_iter().eq(1..kinds.len()), "a node is an orphan");
    function(kinds[1], children.swap_remove(1))
}

#[test]
fn files_are_smooth_decision_dnnf_with_the_right_models() {
    let mut written = 0;
    for seed in 0..2000 {
        let mut problem = match seed % 3 {
            0 => problem_with(seed, 10, &["0", "1", "1", "1"]),
            _ => problem_for(seed, 10),
        };
        let assumptions = [1][..seed as usize % 7 / 6].to_vec();
        let options = Options { engine: Engine::Auto, assumptions, ..options_for(seed) };
        let dnnf = match decision_dnnf(&problem, &options) {
            Ok(dnnf) => dnnf,
            Err(error) => {
                assert!(error.to_string().contains("is weighted"), "{error}: seed {seed}");
                continue;
            }
        };
        for variable in 1..=problem.variables() {
            problem.set_weights(variable, Weight::ONE, Weight::ONE).unwrap();
        }
        let models = BTreeSet::from_iter(
            distribution(&assuming(&problem, &options.assumptions)).into_keys(),
        );
        let shown = bits_of(problem.shown().map(|var| var.number() as i32));
        for function in [read_c2d(&to_c2d(&dnnf), problem.variables()), read_d4(&to_d4(&dnnf))] {
            assert_eq!(function.models, models, "seed {seed}");
            assert!(models.is_empty() || function.variables == shown, "seed {seed}");
        }
        written += usize::from(models.len() > 1);
    }
    assert!(written > 1000, "{written}");
}

#[test]
fn constants_have_files_of_their_own() {
    let mut problem = Problem::new(0).unwrap();
    let texts = |problem: &Problem| {
        let dnnf = decision_dnnf(problem, &Options::default()).unwrap();
        [to_c2d(&dnnf), to_d4(&dnnf)]
    };
    assert_eq!(texts(&problem), ["nnf 1 0 0\nA 0\n", "o 1 0\nt 2 0\n1 2 0\n"]);
    problem.add_clause(&[]).unwrap();
    assert_eq!(texts(&problem), ["nnf 1 0 0\nO 0 0\n", "f 1 0\n"]);
}
