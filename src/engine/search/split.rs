//! Splits a component into what is left of it after a branch.
//!
//! The component was connected, so each new part has a seed: a neighbour of a node that went. A
//! flood from a seed either runs dry, and has found a part, or meets the bulk, which is the first
//! flood that grew large. Whatever no flood reached belongs to the bulk, so the work follows the
//! size of the change and not that of the component.

use std::ops::Range;

use super::graph::Graph;
use super::sets::{Chunk, size};
use crate::number::Value;
use crate::problem::Lit;

/// How many nodes a flood expands before it is taken for the bulk.
const BULK: usize = if cfg!(test) { 3 } else { 12 };

/// A connected set of open variables and of clauses that are not yet satisfied.
#[derive(Clone, Debug)]
pub(super) struct Component {
    /// Where [`Splitter::nodes`] keeps it.
    chunks: Range<usize>,
    pub variables: usize,
}

/// The state of 64 nodes during a split, and all zero between splits.
#[derive(Clone, Copy, Debug, Default)]
struct Word {
    unreached: u64,
    bulk: u64,
    seeds: u64,
    gathered: u64,
}

pub(super) struct Splitter {
    /// A stack of the nodes of all components that are being counted or wait their turn.
    chunks: Vec<Chunk>,
    words: Vec<Word>,
    /// The nodes that a branch removed, and then those of each flood in turn.
    queue: Vec<Chunk>,
    pub work: u64,
}

impl Splitter {
    /// Also returns the whole graph, which need not be connected.
    pub fn new<N: Value>(graph: &Graph<N>) -> (Self, Component) {
        let chunks: Vec<Chunk> = graph.all_nodes().collect();
        let whole = Component { chunks: 0..chunks.len(), variables: graph.variables.len() };
        let words = vec![Word::default(); graph.words()];
        (Self { chunks, words, queue: Vec::new(), work: 0 }, whole)
    }

    #[inline]
    pub fn nodes(&self, component: &Component) -> &[Chunk] {
        &self.chunks[component.chunks.clone()]
    }

    pub fn height(&self) -> usize {
        self.chunks.len()
    }

    /// Forgets the components made since the stack had this height.
    pub fn truncate(&mut self, height: usize) {
        self.chunks.truncate(height);
    }

    /// Sets the `assigned` literals that lie in `parent`, and pushes the parts that remain. The
    /// literals' weights and the values of lone nodes go to `factors`.
    pub fn split<N: Value>(
        &mut self,
        graph: &Graph<N>,
        (parent, connected): (&Component, bool),
        assigned: &[Lit],
        factors: &mut Vec<N>,
        parts: &mut Vec<Component>,
    ) {
        self.work += 40 + 5 * parent.chunks.len() as u64;
        for chunk in &self.chunks[parent.chunks.clone()] {
            self.words[chunk.word].unreached = chunk.bits;
        }
        self.remove(graph, assigned, factors);
        if connected && 2 * size(&self.queue) < parent.variables {
            self.sow_around_removed(graph);
        } else {
            for chunk in &self.chunks[parent.chunks.clone()] {
                self.words[chunk.word].seeds = graph.separable[chunk.word];
            }
        }

        let mut has_bulk = false;
        for at in parent.chunks.clone() {
            let word = self.chunks[at].word;
            loop {
                let Word { seeds, unreached, .. } = self.words[word];
                let Some(seed) = Chunk { word, bits: seeds & unreached }.next() else { break };
                if !self.flood(graph, seed, if has_bulk { usize::MAX } else { BULK }) {
                    has_bulk = true;
                    self.queue.iter().for_each(|chunk| self.words[chunk.word].bulk |= chunk.bits);
                } else if self.queue.len() > 1 {
                    parts.push(self.gather_flood(graph));
                } else if !graph.alone[seed].is_one() {
                    factors.push(graph.alone[seed].clone());
                }
            }
        }

        let start = self.chunks.len();
        for at in parent.chunks.clone() {
            let word = self.chunks[at].word;
            let Word { unreached, bulk, .. } = std::mem::take(&mut self.words[word]);
            if unreached | bulk != 0 {
                self.chunks.push(Chunk { word, bits: unreached | bulk });
            }
        }
        if has_bulk {
            parts.push(self.component_from(graph, start));
        }
    }

    /// Takes out the assigned variables and the clauses that they satisfy, and queues them.
    fn remove<N: Value>(&mut self, graph: &Graph<N>, assigned: &[Lit], factors: &mut Vec<N>) {
        self.queue.clear();
        for &literal in assigned {
            // A learnt clause can set a variable of another component.
            if self.reach(Chunk::of(literal.var().index())) {
                let satisfied = graph.satisfied.row(literal.index());
                satisfied.iter().for_each(|&clauses| _ = self.reach(clauses));
                self.work += 10 + 3 * satisfied.len() as u64;
                if graph.weighted[literal.index()] {
                    factors.push(graph.weight(literal).clone());
                }
            }
        }
    }

    /// Queues those of the nodes that are unreached, and says whether there were any.
    #[inline]
    fn reach(&mut self, nodes: Chunk) -> bool {
        let unreached = &mut self.words[nodes.word].unreached;
        let new = nodes.within(*unreached);
        *unreached ^= new.bits;
        if new.bits != 0 {
            self.queue.push(new);
        }
        new.bits != 0
    }

    fn sow_around_removed<N: Value>(&mut self, graph: &Graph<N>) {
        for node in self.queue.iter().copied().flatten() {
            let neighbours = graph.neighbours.row(node);
            self.work += 6 + neighbours.len() as u64;
            for chunk in neighbours {
                let word = &mut self.words[chunk.word];
                word.seeds |= chunk.bits & word.unreached;
            }
        }
    }

    /// Queues what `seed` is connected to, and says whether that is all of its part. It gives up
    /// on meeting the bulk, or after expanding `limit` nodes.
    #[inline]
    fn flood<N: Value>(&mut self, graph: &Graph<N>, seed: usize, mut limit: usize) -> bool {
        self.queue.clear();
        self.reach(Chunk::of(seed));
        let mut at = 0;
        while let Some(&nodes) = self.queue.get(at) {
            at += 1;
            for node in nodes {
                let neighbours = graph.neighbours.row(node);
                self.work += 8 + 3 * neighbours.len() as u64;
                let mut met = 0;
                for &chunk in neighbours {
                    met |= chunk.bits & self.words[chunk.word].bulk;
                    self.reach(chunk);
                }
                limit -= 1;
                if met != 0 || limit == 0 {
                    return false;
                }
            }
        }
        true
    }

    fn gather_flood<N: Value>(&mut self, graph: &Graph<N>) -> Component {
        let start = self.chunks.len();
        for &chunk in &self.queue {
            let gathered = &mut self.words[chunk.word].gathered;
            if *gathered == 0 {
                self.chunks.push(chunk);
            }
            *gathered |= chunk.bits;
        }
        self.chunks[start..].sort_unstable_by_key(|chunk| chunk.word);
        for chunk in &mut self.chunks[start..] {
            chunk.bits = std::mem::take(&mut self.words[chunk.word].gathered);
        }
        self.component_from(graph, start)
    }

    fn component_from<N: Value>(&self, graph: &Graph<N>, start: usize) -> Component {
        let variables = size(graph.divide(&self.chunks[start..]).0);
        Component { chunks: start..self.chunks.len(), variables }
    }
}
