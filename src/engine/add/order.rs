//! The order in which diagrams test variables.

use crate::limits::{Limits, Stop};
use crate::plan::JoinTree;
use crate::problem::{Shape, Var};

/// By variable, its place in the order, counted from the leaves up.
pub(super) struct Ranks(Vec<u32>);

impl Ranks {
    /// `order` runs from the root down, and has every variable that some factor mentions.
    pub fn new(shape: &Shape, order: &[Var]) -> Self {
        let mut ranks = vec![0; shape.variable_count()];
        for (var, rank) in order.iter().rev().zip(0..) {
            ranks[var.index()] = rank;
        }
        Self(ranks)
    }

    #[inline]
    pub fn of(&self, var: Var) -> u32 {
        self.0[var.index()]
    }
}

/// The mentioned variables from the root down, for a user who gave no order.
pub(crate) fn default_order(
    _shape: &Shape,
    tree: &JoinTree,
    _limits: &Limits,
) -> Result<Vec<Var>, Stop> {
    Ok(tree.nodes.iter().flat_map(|node| &node.eliminated).rev().copied().collect())
}
