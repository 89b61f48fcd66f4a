//! The order in which diagrams test variables, and the tuning of a tree for them.
//!
//! Both depend on the formula's structure alone, so runs that differ in weights can be compared.

use std::borrow::Cow;

use super::sink::sink_constraints;
use crate::limits::{Limits, Stop};
use crate::plan::{JoinTree, Order, variable_order};
use crate::problem::{Shape, Var};

/// The diagrams of a tree no wider than this are small however they are made.
const NARROW: u32 = 10;
/// From this width, a sweep for each eliminated variable could take quadratic time.
const HUGE: u32 = 1000;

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

/// The tree to run and the variables from the root down. A user's order leaves the tree as it is.
pub(crate) fn arrange<'a>(
    shape: &Shape,
    tree: &'a JoinTree,
    order: Option<&'a [Var]>,
    limits: &Limits,
) -> Result<(Cow<'a, JoinTree>, Cow<'a, [Var]>), Stop> {
    if let Some(order) = order {
        return Ok((Cow::Borrowed(tree), Cow::Borrowed(order)));
    }
    let width = width(shape, tree);
    let order = order_for_width(shape, tree, width, limits)?;
    let tree = match width {
        ..=NARROW => Cow::Borrowed(tree),
        _ => Cow::Owned(sink_constraints(shape, tree, limits)?),
    };
    Ok((tree, Cow::Owned(order)))
}

/// Maximum cardinality search makes the smallest diagrams of structured formulas. Where that cannot
/// matter, or a node has very many variables to eliminate, the first to go are put at the bottom.
fn order_for_width(
    shape: &Shape,
    tree: &JoinTree,
    width: u32,
    limits: &Limits,
) -> Result<Vec<Var>, Stop> {
    if NARROW < width && width < HUGE {
        return variable_order(shape, Order::Mcs, 0, limits);
    }
    Ok(tree.nodes.iter().flat_map(|node| &node.eliminated).rev().copied().collect())
}

fn width(shape: &Shape, tree: &JoinTree) -> u32 {
    tree.bags(shape).into_iter().max().unwrap_or(0)
}
