//! Makes a diagram from the bottom up, a level at a time, reducing as it goes.
//!
//! The caller numbers what it wants built with labels, and reads their ids from a shared array.

use std::cell::Cell;

use super::diagram::{Diagram, Id, Level, Pair, ZERO};
use super::intern::Interner;
use super::meter::{Halt, Meter};
use crate::limits::Stop;
use crate::number::Value;
use crate::problem::Var;

/// Ids by label, which a level both reads and writes.
pub(super) type Ids = [Cell<Id>];

pub(super) fn shared(ids: &mut [Id]) -> &Ids {
    Cell::from_mut(ids).as_slice_of_cells()
}

/// The caller sees to it that everything it adds is reachable from the last node.
pub(super) struct Builder<N>(Diagram<N>);

impl<N: Value> Builder<N> {
    /// Starts with a leaf for each value, and sets its label's id.
    #[inline]
    pub fn with_leaves(
        values: impl ExactSizeIterator<Item = (u32, N)>,
        ids: &Ids,
        interner: &mut Interner,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let set = |label: u32, id| ids[label as usize].set(id);
        let most = values.len();
        let mut leaves = Vec::with_capacity(most.min(1 << 10) + 1);
        leaves.push(N::zero());
        meter.claim::<N>(1)?;
        let others = values.filter(|(label, value)| {
            set(*label, ZERO);
            !value.is_zero()
        });
        interner.intern((most, others), &mut leaves, N::heap_bytes, set, meter)?;
        Ok(Self(Diagram { leaves, nodes: Vec::new(), levels: Vec::new(), memory: None }))
    }

    pub fn leaves(&self) -> &[N] {
        self.0.leaves()
    }

    /// Adds a node that tests `var` for each pair of children, and sets its label's id.
    #[inline]
    pub fn add_level(
        &mut self,
        var: Var,
        nodes: impl ExactSizeIterator<Item = (u32, [Id; 2])>,
        ids: &Ids,
        interner: &mut Interner,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (first, leaves) = (self.0.size(), self.0.leaves.len() as Id);
        let most = nodes.len();
        ensure_ids(first + most)?;
        let needed = nodes.filter_map(|(label, [low, high])| {
            ids[label as usize].set(low);
            (low != high).then_some((label, Pair([low, high])))
        });
        let set = |label: u32, position| ids[label as usize].set(leaves + position);
        interner.intern((most, needed), &mut self.0.nodes, |_| 0, set, meter)?;
        if self.0.size() > first {
            self.0.levels.push(Level { var, first: first as Id });
        }
        Ok(())
    }

    /// Drops what has been built.
    pub fn discard(self, meter: &mut Meter) -> Result<(), Stop> {
        meter.release::<u8>(self.0.leaf_bytes() + size_of_val(&self.0.nodes[..]))
    }

    /// Ends the operation, whose scratch memory must be free by now.
    pub fn finish(self, meter: &mut Meter) -> Result<Diagram<N>, Halt> {
        let mut diagram = self.0;
        let inner = size_of_val(&diagram.nodes[..]) + size_of_val(&diagram.levels[..]);
        diagram.memory = meter.settle(diagram.leaf_bytes() + inner)?;
        if diagram.memory.is_some() {
            diagram.leaves.shrink_to_fit();
            diagram.nodes.shrink_to_fit();
        }
        Ok(diagram)
    }
}

/// Fails if `count` things are too many to number, with a bit to spare.
pub(super) fn ensure_ids(count: usize) -> Result<(), Stop> {
    if count < 1 << 31 { Ok(()) } else { Err(Stop::Memory) }
}
