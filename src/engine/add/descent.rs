//! The first half of a sweep: from the roots down, lists the states that the operands can reach.
//!
//! A state is a sum of terms, and a term is a node of each operand, to be multiplied. Requests for
//! states wait in a queue for each stage, so all the equal ones meet and are expanded once.

use std::ops::Range;

use super::builder::ensure_ids;
use super::diagram::{Graph, Id, Pair, ZERO};
use super::intern::Interner;
use super::meter::{Halt, Meter};
use super::storage::{make_room, recycle};
use crate::problem::Var;

/// A product that is zero. No other term has a zero in it.
pub(super) const NOTHING: Pair = Pair([ZERO; 2]);

/// One variable of a sweep. Stages are numbered by height, and stage 0 stands for the leaves.
#[derive(Clone)]
pub(super) struct Stage {
    pub var: Var,
    /// For each operand, the first id at this stage or above.
    pub firsts: [Id; 2],
    /// The numbers of its states, once they are known.
    pub states: Range<usize>,
}

/// Asks that `edge` lead to the state with these terms. 12 bytes for one term, and 20 for two.
#[derive(Clone, Copy)]
pub(super) struct Request<const TERMS: usize> {
    pub terms: [Pair; TERMS],
    pub edge: u32,
}

/// The requests and states with one number of terms.
#[derive(Default)]
pub(super) struct Frontier<const TERMS: usize> {
    /// By stage.
    pub queues: Vec<Vec<Request<TERMS>>>,
    /// Those of the stage in hand.
    pub states: Vec<[Pair; TERMS]>,
}

/// The diagram of states, before it is reduced.
pub(super) struct Descent<'a> {
    pub operands: [&'a Graph; 2],
    pub stages: &'a mut [Stage],
    /// State `s` leads to states `edges[2s]` and `edges[2s + 1]`. State 0 is zero, and its first
    /// edge leads to the root.
    pub edges: &'a mut Vec<u32>,
    pub interner: &'a mut Interner,
}

/// What a term becomes when a stage's variable is false, and when it is true.
#[inline(always)]
pub(super) fn cofactors(operands: [&Graph; 2], firsts: [Id; 2], Pair(term): Pair) -> [Pair; 2] {
    let children = |side: usize| match term[side] >= firsts[side] {
        true => operands[side].children(term[side]),
        false => [term[side]; 2],
    };
    let (left, right) = (children(0), children(1));
    let product = |left, right| match left == ZERO || right == ZERO {
        true => NOTHING,
        false => Pair([left, right]),
    };
    [product(left[0], right[0]), product(left[1], right[1])]
}

impl<const TERMS: usize> Frontier<TERMS> {
    /// Queues a request at the highest of `heights` whose variable it tests, or else the lowest.
    #[inline(always)]
    fn request(
        &mut self,
        request: Request<TERMS>,
        stages: &[Stage],
        heights: Range<usize>,
    ) -> bool {
        let top = |side: usize| request.terms.iter().fold(ZERO, |top, term| top.max(term.0[side]));
        let (left, right) = (top(0), top(1));
        if left == ZERO {
            return false;
        }
        let reaches = |stage: &Stage| (left >= stage.firsts[0]) | (right >= stage.firsts[1]);
        let height = match &stages[heights.start + 1..heights.end] {
            [.., next] if reaches(next) => heights.end - 1,
            above_lowest => heights.start + above_lowest.partition_point(reaches),
        };
        self.queues[height].push(request);
        true
    }
}

impl Descent<'_> {
    /// Expands the states of one stage. No edge passes the stage `floor`.
    pub fn expand<const TERMS: usize>(
        &mut self,
        frontier: &mut Frontier<TERMS>,
        height: usize,
        floor: usize,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (operands, firsts) = (self.operands, self.stages[height].firsts);
        let first_edge = self.merge(frontier, height, meter)?;
        let mut states = std::mem::take(&mut frontier.states);
        make_room(&mut frontier.queues[height - 1], 2 * states.len());
        let stages = &*self.stages;
        each_state(&mut states, first_edge, meter, |terms: [Pair; TERMS], edge, queued| {
            let (mut low, mut high) = (terms, terms);
            for term in 0..TERMS {
                [low[term], high[term]] = cofactors(operands, firsts, terms[term]);
            }
            for request in [Request { terms: low, edge }, Request { terms: high, edge: edge + 1 }] {
                if frontier.request(request, stages, floor..height) {
                    *queued += size_of_val(&request);
                }
            }
        })?;
        frontier.states = states;
        Ok(())
    }

    /// Turns each product at the stage of an eliminated variable into the sum of its two
    /// cofactors, less any that is not `wanted`. Only the first edge of such a state is set.
    pub fn split(
        &mut self,
        products: &mut Frontier<1>,
        sums: &mut Frontier<2>,
        height: usize,
        wanted: [bool; 2],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (operands, firsts) = (self.operands, self.stages[height].firsts);
        let first_edge = self.merge(products, height, meter)?;
        make_room(&mut sums.queues[height - 1], products.states.len());
        each_state(&mut products.states, first_edge, meter, |[term], edge, queued| {
            let branches = cofactors(operands, firsts, term);
            let terms = [0, 1].map(|value| if wanted[value] { branches[value] } else { NOTHING });
            if sums.request(Request { terms, edge }, self.stages, 0..height) {
                *queued += size_of::<Request<2>>();
            }
        })
    }

    /// Makes a state of each distinct request at a stage. Returns the first state's first edge.
    pub fn merge<const TERMS: usize>(
        &mut self,
        frontier: &mut Frontier<TERMS>,
        height: usize,
        meter: &mut Meter,
    ) -> Result<u32, Halt> {
        let (queue, edges) = (&mut frontier.queues[height], &mut *self.edges);
        ensure_ids(edges.len() / 2 + queue.len())?;
        let first = edges.len() / 2;
        let terms = |at: usize| Some(queue[at].terms);
        let point = |at: usize, state| edges[queue[at].edge as usize] = first as u32 + state;
        self.interner.intern(0..queue.len(), terms, &mut frontier.states, |_| 0, point, meter)?;
        meter.release::<Request<TERMS>>(queue.len())?;
        recycle(queue);

        let count = frontier.states.len();
        meter.claim::<Pair>(count)?;
        make_room(edges, 2 * count);
        edges.resize(edges.len() + 2 * count, 0);
        self.stages[height].states = first..first + count;
        Ok(2 * first as u32)
    }
}

/// Uses up `states`. `visit` gets each one's terms and first edge, and adds up the bytes it queues.
#[inline(always)]
fn each_state<const TERMS: usize>(
    states: &mut Vec<[Pair; TERMS]>,
    mut edge: u32,
    meter: &mut Meter,
    mut visit: impl FnMut([Pair; TERMS], u32, &mut usize),
) -> Result<(), Halt> {
    for chunk in states.chunks(1 << 10) {
        let mut queued = 0;
        for &terms in chunk {
            visit(terms, edge, &mut queued);
            edge += 2;
        }
        meter.claim::<u8>(queued)?;
        meter.spend(chunk.len())?;
    }
    meter.release::<[Pair; TERMS]>(states.len())?;
    recycle(states);
    Ok(())
}
