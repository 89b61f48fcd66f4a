//! Makes a diagram from the bottom up, a level at a time, reducing as it goes.
//!
//! The caller numbers what it wants built with labels, and reads their ids from a shared array.
//! It sees to it that everything it adds is reachable from the last node.

use std::cell::Cell;
use std::ops::Range;

use super::diagram::{Diagram, Graph, Id, Level, Pair, ZERO};
use super::intern::Interner;
use super::meter::{Halt, Meter};
use super::storage::{make_room, trim};
use crate::limits::Stop;
use crate::number::Value;
use crate::problem::Var;

/// Ids by label, which a level both reads and writes.
pub(super) type Ids = [Cell<Id>];

pub(super) fn shared(ids: &mut [Id]) -> &Ids {
    Cell::from_mut(ids).as_slice_of_cells()
}

impl<N: Value> Diagram<N> {
    /// Starts a diagram with a leaf for the value of each label, and sets the label's id.
    #[inline]
    pub(super) fn start(
        labels: Range<usize>,
        mut value: impl FnMut(usize) -> N,
        ids: &Ids,
        interner: &mut Interner,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut leaves = Vec::new();
        make_room(&mut leaves, 1 + labels.len());
        leaves.push(N::zero());
        meter.claim::<N>(1)?;
        let set = |label: usize, id| ids[label].set(id);
        let unless_zero = |label| {
            let value = value(label);
            set(label, ZERO);
            (!value.is_zero()).then_some(value)
        };
        interner.intern(labels, unless_zero, &mut leaves, N::heap_bytes, set, meter)?;
        Ok(Self::of_leaves(leaves))
    }

    /// Ends the operation, whose scratch memory must be free by now.
    pub(super) fn finish(mut self, meter: &mut Meter) -> Result<Self, Halt> {
        let inner = size_of_val(&self.graph.nodes[..]) + size_of_val(&self.graph.levels[..]);
        self.memory = meter.settle(self.leaf_bytes() + inner)?;
        trim(&mut self.leaves);
        trim(&mut self.graph.nodes);
        Ok(self)
    }
}

impl Graph {
    /// Adds a node that tests `var` for the children of each label, and sets the label's id.
    #[inline]
    pub fn add_level(
        &mut self,
        var: Var,
        labels: Range<usize>,
        children: impl Fn(usize) -> [Id; 2],
        ids: &Ids,
        interner: &mut Interner,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (first, leaves) = (self.size(), self.leaf_count as Id);
        ensure_ids(first + labels.len())?;
        let unless_redundant = |label| {
            let [low, high] = children(label);
            ids[label].set(low);
            (low != high).then_some(Pair([low, high]))
        };
        let set = |label: usize, position| ids[label].set(leaves + position);
        interner.intern(labels, unless_redundant, &mut self.nodes, |_| 0, set, meter)?;
        if self.size() > first {
            self.levels.push(Level { var, first: first as Id });
        }
        Ok(())
    }
}

/// Fails if `count` things are too many to number, with a bit to spare.
pub(super) fn ensure_ids(count: usize) -> Result<(), Stop> {
    if count < 1 << 31 { Ok(()) } else { Err(Stop::Memory) }
}
