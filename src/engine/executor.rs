//! Runs a project-join tree on any representation of functions.

use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::plan::{JoinTree, Node};
use crate::problem::Formula;

/// A way to represent functions from assignments to numbers.
pub(crate) trait Backend<N>: Sync {
    type Function: Send;

    /// Multiplies the node's factors and `inputs`, then eliminates its variables with their weights.
    fn join(&self, node: &Node, inputs: Vec<Self::Function>) -> Result<Self::Function, Stop>;

    /// The value of a function of no variables.
    fn value(&self, function: Self::Function) -> N;
}

/// The count of `formula`, its multiplier and unmentioned variables included.
pub(crate) fn execute<N: Value, B: Backend<N>>(
    formula: &Formula<N>,
    tree: &JoinTree,
    backend: &B,
    limits: &Limits,
) -> Result<N, Stop> {
    let mut results: Vec<Option<B::Function>> = Vec::with_capacity(tree.nodes.len());
    for node in &tree.nodes {
        limits.check()?;
        let inputs =
            node.children.iter().filter_map(|&child| results[child as usize].take()).collect();
        results.push(Some(backend.join(node, inputs)?));
    }
    let mentioned = formula.shape().mentioned();
    let free = formula.shape().variables().filter(|var| !mentioned[var.index()]);
    let mut factors: Vec<N> = free.map(|var| formula.free_weight(var)).collect();
    factors.push(formula.multiplier.clone());
    factors.extend(results.pop().flatten().map(|root| backend.value(root)));
    Ok(N::product(factors))
}
