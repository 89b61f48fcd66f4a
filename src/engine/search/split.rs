//! Splits a component into what is left of it after a branch.
//!
//! The component was connected, so each new part has a seed: a neighbour of a node that went. The
//! flood from the first seed is the bulk. The flood from each later seed races it until the two
//! meet and merge, or one runs dry and has found a part. Whatever no flood reached belongs to the
//! bulk, so the work follows the size of the change and of the smaller parts.

use std::ops::Range;

use super::graph::Graph;
use crate::engine::chunks::{Chunk, members, size};
use crate::number::Value;
use crate::problem::Lit;
use crate::work::Work;
use crate::work::rates::search as rates;

/// The two floods, as indices.
const BULK: usize = 0;
const RIVAL: usize = 1;
/// How many chunks a flood expands in its first turn of a race.
const FIRST_TURN: usize = 2;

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
    /// By flood.
    reached: [u64; 2],
    seeds: u64,
}

/// The nodes that a breadth-first search has reached. Its buffer has room for all nodes and one more.
struct Flood {
    buffer: Vec<Chunk>,
    length: usize,
    expanded: usize,
}

/// Why a flood paused.
enum Pause {
    Met,
    Dry,
    TurnOver,
}

impl Flood {
    fn chunks(&self) -> &[Chunk] {
        &self.buffer[..self.length]
    }

    fn clear(&mut self) {
        (self.length, self.expanded) = (0, 0);
    }

    /// Takes those of the nodes that are unreached, and returns them. It does not branch.
    #[inline]
    fn take(&mut self, nodes: Chunk, word: &mut Word) -> u64 {
        let new = nodes.within(word.unreached);
        word.unreached ^= new.bits;
        self.buffer[self.length] = new;
        self.length += usize::from(new.bits != 0);
        new.bits
    }
}

pub(super) struct Splitter {
    /// A stack of the nodes of all components that are being counted or wait their turn.
    chunks: Vec<Chunk>,
    words: Vec<Word>,
    floods: [Flood; 2],
    pub work: Work,
}

impl Splitter {
    /// Also returns the whole graph, which need not be connected.
    pub fn new<N: Value>(graph: &Graph<N>) -> (Self, Component) {
        let chunks: Vec<Chunk> = graph.all_nodes().collect();
        let whole = Component { chunks: 0..chunks.len(), variables: graph.variables.len() };
        let words = vec![Word::default(); graph.words()];
        let buffer = vec![Chunk::default(); graph.alone.len() + 1];
        let floods =
            [buffer.clone(), buffer].map(|buffer| Flood { buffer, length: 0, expanded: 0 });
        (Self { chunks, words, floods, work: Work::ZERO }, whole)
    }

    /// Forgets every component, and takes on one that another splitter made.
    pub fn restart_with<N: Value>(&mut self, graph: &Graph<N>, nodes: Vec<Chunk>) -> Component {
        let variables = size(graph.divide(&nodes).0);
        self.chunks = nodes;
        Component { chunks: 0..self.chunks.len(), variables }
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
    /// literals' weights and the values of lone nodes go to `factors`. Only the whole graph may not
    /// be `connected`.
    pub fn split<N: Value>(
        &mut self,
        graph: &Graph<N>,
        (parent, connected): (&Component, bool),
        assigned: &[Lit],
        factors: &mut Vec<N>,
        parts: &mut Vec<Component>,
    ) {
        self.work += rates::SPLIT.of(parent.chunks.len());
        for chunk in &self.chunks[parent.chunks.clone()] {
            self.words[chunk.word].unreached = chunk.bits;
        }
        self.remove(graph, assigned, factors);
        // After a large change it is quicker to take every variable for a seed.
        if connected && 3 * self.floods[RIVAL].length < parent.variables {
            self.sow_around_removed(graph);
        } else {
            for chunk in &self.chunks[parent.chunks.clone()] {
                self.words[chunk.word].seeds = graph.separable[chunk.word];
            }
        }

        self.floods.iter_mut().for_each(Flood::clear);
        for at in parent.chunks.clone() {
            let word = self.chunks[at].word;
            loop {
                let Word { seeds, unreached, .. } = self.words[word];
                let Some(seed) = Chunk { word, bits: seeds & unreached }.next() else { break };
                let start = self.chunks.len();
                self.race(graph, seed);
                self.emit(graph, start, factors, parts);
            }
        }

        let start = self.chunks.len();
        for at in parent.chunks.clone() {
            let word = self.chunks[at].word;
            let Word { unreached, reached, .. } = std::mem::take(&mut self.words[word]);
            if unreached | reached[BULK] != 0 {
                self.chunks.push(Chunk { word, bits: unreached | reached[BULK] });
            }
        }
        self.emit(graph, start, factors, parts);
    }

    /// Takes out the assigned variables and the clauses that they satisfy, into the rival's buffer.
    fn remove<N: Value>(&mut self, graph: &Graph<N>, assigned: &[Lit], factors: &mut Vec<N>) {
        let removed = &mut self.floods[RIVAL];
        removed.clear();
        // The solver has one more variable, whose number may be that of a clause node.
        for &literal in assigned.iter().filter(|it| it.var().index() < graph.variables.len()) {
            let var = Chunk::of(literal.var().index());
            // A learnt clause can set a variable of another component.
            if removed.take(var, &mut self.words[var.word]) != 0 {
                let satisfied = &graph.satisfied[literal.index()];
                for &clauses in satisfied {
                    removed.take(clauses, &mut self.words[clauses.word]);
                }
                self.work += rates::EXPAND.of(satisfied.len());
                if graph.weighted[literal.index()] {
                    factors.push(graph.weight(literal).clone());
                }
            }
        }
    }

    fn sow_around_removed<N: Value>(&mut self, graph: &Graph<N>) {
        for node in members(self.floods[RIVAL].chunks()) {
            let neighbours = &graph.neighbours[node];
            self.work += rates::SOW.of(neighbours.len());
            for chunk in neighbours {
                let word = &mut self.words[chunk.word];
                word.seeds |= chunk.bits & word.unreached;
            }
        }
    }

    /// Floods from `seed` until it joins the bulk, or a part is found and its chunks are pushed.
    fn race<N: Value>(&mut self, graph: &Graph<N>, seed: usize) {
        let seed = Chunk::of(seed);
        let word = &mut self.words[seed.word];
        word.reached[RIVAL] |= self.floods[RIVAL].take(seed, word);
        let mut turn = FIRST_TURN;
        while self.floods[BULK].length > 0 {
            match self.expand::<N, RIVAL>(graph, turn) {
                Pause::Met => break,
                Pause::Dry => return self.gather(RIVAL),
                Pause::TurnOver => {}
            }
            match self.expand::<N, BULK>(graph, turn) {
                Pause::Met => break,
                Pause::Dry => self.gather(BULK),
                Pause::TurnOver => turn += turn / 2,
            }
        }
        self.merge();
    }

    /// Empties the rival into the bulk, keeping the expanded chunks first.
    fn merge(&mut self) {
        let [bulk, rival] = &mut self.floods;
        for (at, &chunk) in rival.chunks().iter().enumerate() {
            let reached = &mut self.words[chunk.word].reached;
            *reached = [reached[BULK] | reached[RIVAL], 0];
            bulk.buffer[bulk.length] = chunk;
            if at < rival.expanded {
                bulk.buffer.swap(bulk.expanded, bulk.length);
                bulk.expanded += 1;
            }
            bulk.length += 1;
        }
        rival.clear();
    }

    /// Lets one flood reach the neighbours of up to `turn` of its chunks.
    #[inline]
    fn expand<N: Value, const SIDE: usize>(&mut self, graph: &Graph<N>, turn: usize) -> Pause {
        let (flood, words) = (&mut self.floods[SIDE], &mut self.words[..]);
        for _ in 0..turn {
            let Some(&nodes) = flood.chunks().get(flood.expanded) else { return Pause::Dry };
            for node in nodes {
                let neighbours = &graph.neighbours[node];
                self.work += rates::EXPAND.of(neighbours.len());
                let mut met = 0;
                for &chunk in neighbours {
                    let word = &mut words[chunk.word];
                    met |= chunk.bits & word.reached[1 - SIDE];
                    word.reached[SIDE] |= flood.take(chunk, word);
                }
                if met != 0 {
                    return Pause::Met;
                }
            }
            flood.expanded += 1;
        }
        Pause::TurnOver
    }

    /// Empties a flood onto the stack, as a set.
    fn gather(&mut self, side: usize) {
        let start = self.chunks.len();
        for &Chunk { word, .. } in self.floods[side].chunks() {
            let bits = std::mem::take(&mut self.words[word].reached[side]);
            if bits != 0 {
                self.chunks.push(Chunk { word, bits });
            }
        }
        self.chunks[start..].sort_unstable_by_key(|chunk| chunk.word);
        self.floods[side].clear();
    }

    /// Makes a part, or a factor if it is a lone node, of the chunks from `start` on.
    #[inline]
    fn emit<N: Value>(
        &mut self,
        graph: &Graph<N>,
        start: usize,
        factors: &mut Vec<N>,
        parts: &mut Vec<Component>,
    ) {
        match self.chunks[start..] {
            [] => {}
            [lone] if lone.bits.is_power_of_two() => {
                factors
                    .extend(lone.map(|node| &graph.alone[node]).filter(|v| !v.is_one()).cloned());
                self.chunks.pop();
            }
            ref nodes => {
                let variables = size(graph.divide(nodes).0);
                parts.push(Component { chunks: start..self.chunks.len(), variables });
            }
        }
    }
}
