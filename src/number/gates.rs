//! An arithmetic circuit while it is built. Equal gates are made once, and constants are folded.

use std::fmt::Debug;
use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Traced, Value, Wide};
use crate::limits::{Limits, Reservation, Stop};

/// A node and its place in the index, with the room that both take to grow.
const GATE_BYTES: usize = 40;
/// A circuit of this size takes about a gigabyte to differentiate.
const MOST_UNFOLDED: usize = 1 << 23;
/// Positions are 32 bits wide, and this leaves room for the gates made between two polls.
const MOST_GATES: usize = 1 << 31;

/// A gate's position, which is after those of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Gate(u32);

impl Gate {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Input(u32),
    /// A position in [`Gates::constants`].
    Constant(u32),
    Sum([Gate; 2]),
    Product([Gate; 2]),
    /// A position in [`Gates::steps`].
    Tables(u32),
}

/// A count on tables, where a gate for each entry would be too many.
pub(crate) trait TableStep: Debug + Send + Sync {
    /// For each row of operands the count, and if asked its derivative by each operand.
    fn evaluate(
        &self,
        rows: &[Vec<Wide>],
        differentiates: bool,
        limits: &Limits,
    ) -> Result<Vec<(Wide, Vec<Wide>)>, Stop>;

    fn trace(&self, operands: &[Traced], limits: &Limits) -> Result<Traced, Stop>;
}

pub(crate) struct Gates {
    nodes: Vec<Node>,
    pub constants: Vec<Wide>,
    /// Each with its operands.
    pub steps: Vec<(Arc<dyn TableStep>, Vec<Gate>)>,
    /// Counts on tables stay steps once there are this many gates.
    pub most_unfolded: usize,
    index: HashTable<Gate>,
    by_value: FxHashMap<Wide, Gate>,
    step_bytes: usize,
    memory: Reservation,
}

impl Gates {
    pub fn new(limits: &Limits) -> Result<Self, Stop> {
        let mut gates = Self {
            nodes: Vec::new(),
            constants: Vec::new(),
            steps: Vec::new(),
            most_unfolded: MOST_UNFOLDED,
            index: HashTable::new(),
            by_value: FxHashMap::default(),
            step_bytes: 0,
            memory: limits.reserve(0)?,
        };
        let first = [Wide::ZERO, Wide::one()].map(|value| gates.constant(value));
        debug_assert_eq!(first, [Gate::ZERO, Gate::ONE]);
        Ok(gates)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, gate: Gate) -> Node {
        self.nodes[gate.index()]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Gate, Node)> {
        self.nodes.iter().enumerate().map(|(at, &node)| (Gate(at as u32), node))
    }

    pub fn operands(&self, gate: Gate) -> &[Gate] {
        match &self.nodes[gate.index()] {
            Node::Input(_) | Node::Constant(_) => &[],
            Node::Sum(operands) | Node::Product(operands) => operands,
            &Node::Tables(step) => &self.steps[step as usize].1,
        }
    }

    /// By gate, how often `root` and the gates below it use it. The root has one use.
    pub fn uses(&self, root: Gate) -> Vec<u32> {
        let mut uses = vec![0; self.len()];
        uses[root.index()] = 1;
        for (gate, _) in self.iter().rev() {
            if uses[gate.index()] > 0 {
                self.operands(gate).iter().for_each(|operand| uses[operand.index()] += 1);
            }
        }
        uses
    }

    /// Claims the memory of the gates so far. Making one cannot fail, so a maker calls this often.
    pub fn poll(&mut self, limits: &Limits) -> Result<(), Stop> {
        if self.len() > MOST_GATES {
            return Err(Stop::Memory);
        }
        self.memory.resize(GATE_BYTES * self.len() + self.step_bytes)?;
        limits.check()
    }

    pub fn input(&mut self, input: usize) -> Gate {
        self.intern(Node::Input(input as u32))
    }

    pub fn constant(&mut self, value: Wide) -> Gate {
        *self.by_value.entry(value).or_insert_with(|| {
            self.nodes.push(Node::Constant(self.constants.len() as u32));
            self.constants.push(value);
            Gate(self.nodes.len() as u32 - 1)
        })
    }

    pub fn sum(&mut self, left: Gate, right: Gate) -> Gate {
        match [left.min(right), left.max(right)] {
            [Gate::ZERO, other] => other,
            terms => self.fold(terms, Wide::plus).unwrap_or_else(|| self.intern(Node::Sum(terms))),
        }
    }

    pub fn product(&mut self, left: Gate, right: Gate) -> Gate {
        match [left.min(right), left.max(right)] {
            [Gate::ZERO, _] => Gate::ZERO,
            [Gate::ONE, other] => other,
            both => {
                self.fold(both, Wide::times).unwrap_or_else(|| self.intern(Node::Product(both)))
            }
        }
    }

    pub fn tables(&mut self, step: Arc<dyn TableStep>, operands: Vec<Gate>, bytes: usize) -> Gate {
        self.step_bytes += bytes;
        self.steps.push((step, operands));
        self.intern(Node::Tables(self.steps.len() as u32 - 1))
    }

    fn fold(&mut self, operands: [Gate; 2], operation: fn(&Wide, &Wide) -> Wide) -> Option<Gate> {
        let [Node::Constant(left), Node::Constant(right)] = operands.map(|gate| self.node(gate))
        else {
            return None;
        };
        let value = operation(&self.constants[left as usize], &self.constants[right as usize]);
        Some(self.constant(value))
    }

    fn intern(&mut self, node: Node) -> Gate {
        let Self { nodes, index, .. } = self;
        let is_equal = |gate: &Gate| nodes[gate.index()] == node;
        let rehash = |gate: &Gate| FxBuildHasher.hash_one(nodes[gate.index()]);
        match index.entry(FxBuildHasher.hash_one(node), is_equal, rehash) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                nodes.push(node);
                *place.insert(Gate(nodes.len() as u32 - 1)).get()
            }
        }
    }
}
