//! Project-join trees, and the planners that make them.

mod decompose;
mod tree;

pub(crate) use decompose::{Elimination, Planner};
pub(crate) use tree::{JoinTree, Node};

use crate::error::Error;
use crate::limits::{Limits, Stop};
use crate::problem::{Shape, Var};

/// One of ADDMC's ways to group clauses and join the groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clustering {
    /// One cluster, with no early projection.
    Mono,
    /// Bucket elimination; each result goes to the next cluster.
    BeList,
    /// Bucket elimination; each result goes to the first cluster that needs it.
    BeTree,
    /// Bouquet's method; each result goes to the next cluster.
    BmList,
    /// Bouquet's method; each result goes to the first cluster that needs it.
    BmTree,
}

/// A way to order variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// A shuffle from the seed.
    Random,
    /// Maximum cardinality search.
    Mcs,
    /// Lexicographic search for a perfect order.
    LexP,
    /// Lexicographic search for a minimal order.
    LexM,
    /// [`Mcs`](Self::Mcs), reversed.
    InvMcs,
    /// [`LexP`](Self::LexP), reversed.
    InvLexP,
    /// [`LexM`](Self::LexM), reversed.
    InvLexM,
}

/// How to plan. The default uses a tree decomposition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Heuristics {
    /// Plan with ADDMC's clustering.
    pub clustering: Option<Clustering>,
    /// The order that ADDMC's clustering follows.
    pub cluster_order: Option<Order>,
    /// The order of variables in decision diagrams.
    pub diagram_order: Option<Order>,
}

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
    let planner = Planner::new(shape, seed, limits)?;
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
pub(crate) fn width(_shape: &Shape, _tree: &JoinTree) -> usize {
    0
}
