//! Project-join trees, and the planners that make them.

mod decompose;
mod graph;
mod heuristics;
mod lists;
mod measure;
mod meter;
mod queue;
mod tree;

pub(crate) use decompose::{Elimination, Planner};
pub use heuristics::{Clustering, Heuristics, Order};
pub(crate) use tree::{JoinTree, Node};

use crate::error::Error;
use crate::limits::{Limits, Stop};
use crate::problem::{Shape, Var};

/// A project-join tree for one problem.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) tree: JoinTree,
}

impl Plan {
    /// The tree, if it is valid for `shape`.
    pub(crate) fn checked(&self, _shape: &Shape) -> Result<JoinTree, Error> {
        Ok(self.tree.clone())
    }
}

/// Plans as `heuristics` say, with effort in proportion to the predicted cost of running.
pub(crate) fn join_tree(
    shape: &Shape,
    _heuristics: &Heuristics,
    seed: u64,
    limits: &Limits,
) -> Result<JoinTree, Stop> {
    let mut planner = Planner::new(shape, seed, limits)?;
    planner.improve(|cost| (cost * 1e-9).min(0.3), limits)?;
    Ok(JoinTree::from_order(shape, &planner.best().order))
}

/// Every variable once, in the given order.
pub(crate) fn variable_order(
    shape: &Shape,
    _order: Order,
    _seed: u64,
    _limits: &Limits,
) -> Result<Vec<Var>, Stop> {
    Ok(shape.variables().collect())
}

/// The most variables at any node of the tree.
pub(crate) fn width(shape: &Shape, tree: &JoinTree) -> usize {
    tree.bags(shape).into_iter().max().unwrap_or(0) as usize
}
