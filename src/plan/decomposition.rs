//! A tree decomposition from outside, checked against a problem and turned into a tree.

use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::{Bfs, Walker};

use super::JoinTree;
use super::check::Fault;
use crate::problem::{Shape, Var};

const NONE: usize = usize::MAX;

/// Each node is a bag, sorted and without repeats. The edges form a tree, whose root is the first.
pub(crate) type Decomposition = UnGraph<Vec<Var>, ()>;

/// Eliminates each variable where it leaves the bags on the way to the root, the hidden ones first.
pub(super) fn checked(bags: &Decomposition, shape: &Shape) -> Result<JoinTree, Fault> {
    let bag = |at: usize| &bags[NodeIndex::new(at)];
    let downwards: Vec<NodeIndex> = match bags.node_indices().next() {
        Some(root) => Bfs::new(bags, root).iter(bags).collect(),
        None => Vec::new(),
    };
    let mut places = vec![NONE; bags.node_count()];
    // By variable: the place in `downwards` of the highest bag that has it.
    let mut tops = vec![NONE; shape.variable_count()];
    let mut order = Vec::new();
    for (place, &node) in downwards.iter().enumerate() {
        let parent = bags.neighbors(node).find(|other| places[other.index()] != NONE);
        places[node.index()] = place;
        let is_new =
            |var: &&Var| parent.is_none_or(|parent| bags[parent].binary_search(var).is_err());
        for &var in bags[node].iter().filter(is_new) {
            if let Some(other) = downwards.get(std::mem::replace(&mut tops[var.index()], place)) {
                let (var, other) = (var.number(), other.index() + 1);
                let cause =
                    format!("variable {var} is also in bag {other}, but not in all between");
                return Fault::new(node.index(), cause);
            }
            order.push(var);
        }
    }

    // If any bag holds a whole factor, then the lowest of its variables' highest bags does.
    for (literals, clause) in shape.scopes().zip(1..) {
        let variables = literals.iter().map(|literal| literal.var());
        let Some(lowest) = variables.clone().max_by_key(|var| tops[var.index()]) else { continue };
        let Some(at) = downwards.get(tops[lowest.index()]).map(|node| node.index()) else {
            let cause = format!("neither it nor any other bag has variable {}", lowest.number());
            return Fault::new(0, cause);
        };
        if let Some(absent) = variables.clone().find(|var| bag(at).binary_search(var).is_err()) {
            let (has, lacks) = (lowest.number(), absent.number());
            let cause = format!(
                "it has variable {has} but not {lacks}, and no bag holds all of clause {clause}"
            );
            return Fault::new(at, cause);
        }
    }

    let mentioned = shape.mentioned();
    order.retain(|var| mentioned[var.index()]);
    order.reverse();
    shape.put_hidden_first(&mut order);
    Ok(JoinTree::from_order(shape, &order))
}
