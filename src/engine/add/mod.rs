//! Algebraic decision diagrams in pure Rust.

use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::plan::JoinTree;
use crate::problem::{Formula, Var};

/// How large the decision diagrams of a run were.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DiagramSizes {
    /// The nodes of the largest diagram, leaves included.
    pub peak_nodes: u64,
    /// The most distinct leaves in one diagram.
    pub peak_leaves: u64,
    /// The nodes of all diagrams together.
    pub total_nodes: u64,
}

/// Runs the tree. `order` lists the variables from the diagrams' root down, if the user chose that.
pub(crate) fn count<N: Value>(
    _formula: &Formula<N>,
    _tree: &JoinTree,
    _order: Option<&[Var]>,
    _limits: &Limits,
) -> Result<(N, DiagramSizes), Stop> {
    Err(Stop::Cancelled)
}
