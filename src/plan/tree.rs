//! The project-join tree.

use crate::problem::{Shape, Var};

/// Multiplies its factors and its children's results, then eliminates its variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Node {
    /// Positions in the problem's list of factors.
    pub factors: Vec<u32>,
    /// Positions in [`JoinTree::nodes`].
    pub children: Vec<u32>,
    /// Hidden variables come before shown ones.
    pub eliminated: Vec<Var>,
}

/// Children come before their parent, and the last node is the root.
///
/// Every factor is in one node. Every variable that a factor mentions is eliminated once, at or
/// above all those factors, and no other variable is. A shown variable is eliminated only from a
/// function that mentions no hidden one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct JoinTree {
    pub nodes: Vec<Node>,
}

impl JoinTree {
    /// Bucket elimination. `order` lists each mentioned variable once, the hidden ones first.
    pub fn from_order(shape: &Shape, order: &[Var]) -> Self {
        let root = order.len();
        let mut position = vec![root; shape.variable_count()];
        let mut nodes = vec![Node::default(); root + 1];
        for (at, &var) in order.iter().enumerate() {
            position[var.index()] = at;
            nodes[at].eliminated.push(var);
        }
        let mut scopes = vec![std::collections::BTreeSet::new(); root + 1];
        for (factor, literals) in shape.scopes().enumerate() {
            let positions = literals.iter().map(|literal| position[literal.var().index()]);
            let first = positions.clone().min().unwrap_or(root);
            nodes[first].factors.push(factor as u32);
            scopes[first].extend(positions);
        }
        for at in 0..root {
            let mut scope = std::mem::take(&mut scopes[at]);
            scope.remove(&at);
            let parent = scope.first().copied().unwrap_or(root);
            nodes[parent].children.push(at as u32);
            scopes[parent].extend(scope);
        }
        Self { nodes }
    }
}
