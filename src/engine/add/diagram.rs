//! A reduced, ordered algebraic decision diagram that owns its nodes.
//!
//! Ids run from the bottom up: the zero leaf, the other leaves, then one level after another, with
//! the root last. So a node needs no field for its variable. No two leaves are equal, no two nodes
//! of a level are equal, no node has equal children, and all but the zero leaf are reachable.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::DiagramSizes;
use crate::limits::Reservation;
use crate::number::Value;
use crate::problem::Var;

/// Names a leaf or node of one diagram.
pub(super) type Id = u32;

/// The leaf that is zero, in every diagram.
pub(super) const ZERO: Id = 0;

/// Two ids that hash as one word. As a node (8 bytes), the children for false and for true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pair(pub [Id; 2]);

impl Hash for Pair {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(u64::from(self.0[0]) | u64::from(self.0[1]) << 32);
    }
}

/// The nodes that test one variable: those from `first` up to the next level's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    pub var: Var,
    pub first: Id,
}

/// A diagram without its numbers. Code that needs no more is compiled once for all number types.
#[derive(Debug)]
pub(super) struct Graph {
    pub leaf_count: usize,
    pub nodes: Vec<Pair>,
    /// From the bottom up. None is empty.
    pub levels: Vec<Level>,
}

impl Graph {
    pub fn size(&self) -> usize {
        self.leaf_count + self.nodes.len()
    }

    pub fn root(&self) -> Id {
        self.size() as Id - 1
    }

    /// The children of an inner node.
    #[inline]
    pub fn children(&self, id: Id) -> [Id; 2] {
        self.nodes[id as usize - self.leaf_count].0
    }

    /// Each level's variable and nodes, from the bottom up.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = (Var, Range<Id>)> {
        self.levels.iter().enumerate().map(|(at, level)| {
            let end = self.levels.get(at + 1).map_or(self.size() as Id, |above| above.first);
            (level.var, level.first..end)
        })
    }

    pub fn reaches_zero(&self) -> bool {
        self.root() == ZERO || self.nodes.iter().any(|node| node.0.contains(&ZERO))
    }

    pub fn sizes(&self) -> DiagramSizes {
        let unused = usize::from(!self.reaches_zero());
        let (nodes, leaves) = ((self.size() - unused) as u64, (self.leaf_count - unused) as u64);
        DiagramSizes { peak_nodes: nodes, peak_leaves: leaves, total_nodes: nodes }
    }
}

/// A function from assignments to numbers.
#[derive(Debug)]
pub(crate) struct Diagram<N> {
    pub(super) leaves: Vec<N>,
    pub(super) graph: Graph,
    pub(super) memory: Option<Reservation>,
}

impl<N: Value> Diagram<N> {
    pub fn constant(value: N) -> Self {
        Self::of_leaves(if value.is_zero() { vec![value] } else { vec![N::zero(), value] })
    }

    /// The start of a diagram, with no level yet.
    pub(super) fn of_leaves(leaves: Vec<N>) -> Self {
        let graph = Graph { leaf_count: leaves.len(), nodes: Vec::new(), levels: Vec::new() };
        Self { leaves, graph, memory: None }
    }

    /// The function's value, if it depends on no variable.
    pub fn as_constant(&self) -> Option<&N> {
        self.leaves.last().filter(|_| self.graph.nodes.is_empty())
    }

    /// The variables that the function depends on, from the bottom up.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> {
        self.graph.levels.iter().map(|level| level.var)
    }

    /// Zero, then the other values that the function takes.
    pub fn leaves(&self) -> &[N] {
        &self.leaves
    }

    /// The nodes and leaves in store.
    pub fn size(&self) -> usize {
        self.graph.size()
    }

    /// Makes something of each leaf, then of each node from its children's, and returns the root's.
    #[cfg(feature = "sylvan-bindings")]
    pub fn fold<T: Copy>(
        &self,
        leaf: impl FnMut(&N) -> T,
        mut node: impl FnMut(Var, T, T) -> T,
    ) -> T {
        let mut made: Vec<T> = self.leaves.iter().map(leaf).collect();
        for (var, ids) in self.graph.rows() {
            for [low, high] in ids.map(|id| self.graph.children(id)) {
                made.push(node(var, made[low as usize], made[high as usize]));
            }
        }
        made[self.graph.root() as usize]
    }

    pub(super) fn leaf_bytes(&self) -> usize {
        size_of_val(&self.leaves[..]) + self.leaves.iter().map(N::heap_bytes).sum::<usize>()
    }
}
