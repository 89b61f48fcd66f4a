//! Shared binary decision diagrams with complement edges, in which each node knows its probability.
//!
//! Nothing is collected. An operation that runs out of steps leaves its nodes and cached results, so a
//! second try goes on about where the first stopped.

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::number::{Value, Wide};

/// A node, its probabilities, and its share of the unique table and of the cache, as they grow.
pub const NODE_BYTES: usize = 128;
const FEWEST_CACHED: usize = 1 << 10;
/// A full unique table makes room for this many times its nodes.
const GROWTH: usize = 3;
/// An operation that would recurse deeper than this fails, which spares the stack.
const DEEPEST: u32 = 2000;

/// Twice a node's number, plus 1 for its complement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(u32);

impl Edge {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    #[inline]
    fn node(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    fn is_complement(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn negated_if(self, negates: bool) -> Self {
        Self(self.0 ^ u32::from(negates))
    }
}

impl Not for Edge {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// Its edge for false is no complement. Levels count up from the constant, which has level 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: u32,
    children: [Edge; 2],
}

pub struct Bdd {
    nodes: Vec<Node>,
    /// By edge. A complement has its own, since one minus the other could lose every digit.
    probabilities: Vec<Wide>,
    /// By level, those of false and of true.
    inputs: Vec<[Wide; 2]>,
    unique: HashTable<u32>,
    /// Two operands and their result. They rise for an AND, and fall for an XOR.
    cache: Vec<([Edge; 2], Edge)>,
    /// Each makes at most one node. With none left, operations fail.
    pub steps: usize,
}

impl Bdd {
    pub fn new() -> Self {
        Self {
            nodes: vec![Node { level: 0, children: [Edge::FALSE; 2] }],
            probabilities: vec![Wide::ZERO, Wide::one()],
            inputs: vec![[Wide::ZERO; 2]],
            unique: HashTable::new(),
            cache: vec![Default::default(); FEWEST_CACHED],
            steps: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A variable above all earlier ones, with the probabilities of false and of true.
    pub fn add_input(&mut self, probabilities: [Wide; 2]) -> Edge {
        self.inputs.push(probabilities);
        self.make(self.inputs.len() as u32 - 1, [Edge::FALSE, Edge::TRUE])
    }

    pub fn probability(&self, edge: Edge) -> Wide {
        self.probabilities[edge.0 as usize]
    }

    pub fn level(&self, edge: Edge) -> u32 {
        self.nodes[edge.node()].level
    }

    pub fn and(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        self.apply::<false>(a, b, DEEPEST)
    }

    pub fn or(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        self.and(!a, !b).map(Not::not)
    }

    pub fn xor(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        self.apply::<true>(a, b, DEEPEST)
    }

    fn apply<const XOR: bool>(&mut self, a: Edge, b: Edge, depth: u32) -> Option<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        match (XOR, a) {
            (false, Edge::TRUE) => return Some(b),
            (false, _) if a == Edge::FALSE || a == !b => return Some(Edge::FALSE),
            (false, _) if a == b => return Some(a),
            (true, Edge::FALSE | Edge::TRUE) => return Some(b.negated_if(a == Edge::TRUE)),
            (true, _) if a.node() == b.node() => return Some(Edge::FALSE.negated_if(a != b)),
            _ => {}
        }
        let key = if XOR { [b, a] } else { [a, b] };
        let (known, result) = self.cache[self.slot(key)];
        if known == key {
            return Some(result);
        }
        self.steps = self.steps.checked_sub(1)?;
        let (level, depth) = (self.level(a).max(self.level(b)), depth.checked_sub(1)?);
        let [a, b] = [a, b].map(|edge| self.cofactors(edge, level));
        let low = self.apply::<XOR>(a[0], b[0], depth)?;
        let high = self.apply::<XOR>(a[1], b[1], depth)?;
        let result = self.make(level, [low, high]);
        let slot = self.slot(key);
        self.cache[slot] = (key, result);
        Some(result)
    }

    #[inline]
    fn cofactors(&self, edge: Edge, level: u32) -> [Edge; 2] {
        let node = self.nodes[edge.node()];
        match node.level == level {
            true => node.children.map(|child| child.negated_if(edge.is_complement())),
            false => [edge; 2],
        }
    }

    #[inline]
    fn slot(&self, key: [Edge; 2]) -> usize {
        FxBuildHasher.hash_one(key) as usize & (self.cache.len() - 1)
    }

    fn make(&mut self, level: u32, [low, high]: [Edge; 2]) -> Edge {
        if low == high {
            return low;
        }
        let negates = low.is_complement();
        let node = Node { level, children: [low, high].map(|child| child.negated_if(negates)) };
        let hash = FxBuildHasher.hash_one(node);
        let known = self.unique.find(hash, |&number| self.nodes[number as usize] == node).copied();
        Edge(2 * known.unwrap_or_else(|| self.add(node))).negated_if(negates)
    }

    fn add(&mut self, node: Node) -> u32 {
        let (number, [if_false, if_true]) =
            (self.nodes.len() as u32, self.inputs[node.level as usize]);
        for negates in [false, true] {
            let [low, high] =
                node.children.map(|child| self.probability(child.negated_if(negates)));
            self.probabilities.push(low.times(&if_false).plus(&high.times(&if_true)));
        }
        self.nodes.push(node);
        if self.unique.len() < self.unique.capacity() {
            self.index(number);
        } else {
            // The table's own growth would read the nodes at random.
            self.unique = HashTable::with_capacity(GROWTH * self.nodes.len());
            (1..=number).for_each(|number| self.index(number));
        }
        if self.nodes.len() > self.cache.len() {
            // A key's slot is one of two, and a copy in the other is harmless.
            self.cache.extend_from_within(..);
        }
        number
    }

    fn index(&mut self, number: u32) {
        let hash = |&number: &u32| FxBuildHasher.hash_one(self.nodes[number as usize]);
        self.unique.insert_unique(hash(&number), number, hash);
    }
}
