//! A project-join tree in Graphviz's DOT language.

use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, NodeIndex};

use super::{push_numbers, remarks};
use crate::error::Error;
use crate::plan::{Measures, Plan};
use crate::problem::{Kind, Problem};

/// A Graphviz picture of the plan, with its measures in comments.
///
/// A box is a factor with its literals. An oval is an inner node, with the variables that it sums
/// out (Σ) or projects away (∃), and how many its product has. Numbers are those of [`to_jt`](super::to_jt).
pub fn to_dot(plan: &Plan, problem: &Problem) -> Result<String, Error> {
    let shape = problem.shape();
    let tree = plan.checked(shape)?;
    let leaves = shape.factor_count();
    let mut graph = DiGraph::<String, &str>::new();
    for (factor, literals) in shape.scopes().enumerate() {
        let kind = match shape.kind(factor) {
            Kind::Clause => "or",
            Kind::Parity => "xor",
            Kind::Cube => "cube",
            Kind::Table => "table",
        };
        let mut label = format!("{}: {kind}", factor + 1);
        push_numbers(&mut label, literals.iter().map(|literal| literal.to_dimacs()));
        graph.add_node(label);
    }
    for (node, bag) in tree.nodes.iter().zip(tree.bags(shape)) {
        let operator = match node.eliminated.first() {
            Some(&var) if shape.is_hidden(var) => "∃",
            Some(_) => "Σ",
            None => "×",
        };
        let mut label = format!("{}: {operator}", graph.node_count() + 1);
        push_numbers(&mut label, node.eliminated.iter().map(|var| var.number()));
        let parent = graph.add_node(format!("{label} (width {bag})"));
        let factors = node.factors.iter().map(|&factor| factor as usize);
        for input in factors.chain(node.children.iter().map(|&child| leaves + child as usize)) {
            graph.add_edge(parent, NodeIndex::new(input), "");
        }
    }
    let outline = |_, (node, _): (NodeIndex, _)| {
        if node.index() < leaves { "shape = box ".into() } else { String::new() }
    };
    let arrow = |_, _| "dir = back ".into();
    let dot = Dot::with_attr_getters(&graph, &[Config::EdgeNoLabel], &arrow, &outline);
    Ok(format!("{}{dot}", remarks("//", Measures::of(shape, &tree))))
}
