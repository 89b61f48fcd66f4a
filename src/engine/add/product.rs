//! Multiplies two diagrams and eliminates variables in one sweep, so the product never exists.
//!
//! The sweep is breadth-first: it lists the reachable states from the top down, then reduces them
//! from the bottom up, as breadth-first BDD packages do. That takes no recursion,
//! and each step is a batch whose cache misses overlap.
//!
//! Below an eliminated variable, a state is the sum of two products, one for each of its values.
//! Variables at the very bottom need no such states, so any number of those go in one sweep.

use super::builder::{Ids, ensure_ids, shared};
use super::descent::{Descent, Frontier, NOTHING, Request, Stage, cofactors};
use super::diagram::{Diagram, Graph, Id, Pair, ZERO};
use super::intern::Interner;
use super::meter::{BYTES_A_UNIT, Halt, Meter};
use super::order::Ranks;
use super::storage::{make_room, recycle};
use super::weights::Weights;
use crate::number::Value;
use crate::problem::Var;

/// The variables that a sweep eliminates, by their stages.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cut {
    None,
    /// The one at this stage, which is not the lowest.
    Inner(usize),
    /// Those of this many lowest stages.
    Bottom(usize),
}

/// The scratch arrays of a sweep. They are empty again after one that succeeds.
#[derive(Default)]
pub(super) struct Sweep {
    pub interner: Interner,
    stages: Vec<Stage>,
    products: Frontier<1>,
    sums: Frontier<2>,
    edges: Vec<u32>,
    /// By state, what it became.
    ids: Vec<Id>,
}

impl Sweep {
    /// Lays out the stages for these operands, and returns their variables from the bottom up.
    pub fn prepare(
        &mut self,
        operands: [&Graph; 2],
        ranks: &Ranks,
    ) -> impl Iterator<Item = Var> + Clone {
        let mut rest = operands.map(|operand| &operand.levels[..]);
        self.stages.clear();
        self.stages.push(Stage { var: Var::new(0), firsts: [ZERO; 2], states: 0..0 });
        loop {
            let next = rest.iter().filter_map(|levels| Some(levels.first()?.var));
            let Some(var) = next.min_by_key(|&var| ranks.of(var)) else { break };
            let first = |side: usize| rest[side].first().map_or(Id::MAX, |level| level.first);
            self.stages.push(Stage { var, firsts: [first(0), first(1)], states: 0..0 });
            rest = rest.map(|levels| match levels {
                [level, above @ ..] if level.var == var => above,
                _ => levels,
            });
        }
        self.stages[1..].iter().map(|stage| stage.var)
    }

    /// `scale` times the product of the operands that were prepared, with `cut` eliminated.
    /// Neither is zero, and the second should be the one with fewer leaves.
    pub fn run<N: Value>(
        &mut self,
        operands: [&Diagram<N>; 2],
        scale: &N,
        cut: Cut,
        weights: &Weights<N>,
        meter: &mut Meter,
    ) -> Result<Diagram<N>, Halt> {
        let mut diagram = self.descend(operands, scale, cut, weights, meter)?;
        let summed = if let Cut::Bottom(count) = cut { count } else { 0 };
        for Stage { var, states, .. } in self.stages[..=summed].iter().skip(2) {
            let ([if_false, if_true], leaves) = (weights.of(*var), diagram.leaves());
            let (merge, ids) = (weights.merger(*var), shared(&mut self.ids));
            let value = |state| {
                let [low, high] = children(state, &self.edges, ids).map(|id| &leaves[id as usize]);
                merge(&low.times(if_false), &high.times(if_true))
            };
            let above = Diagram::start(states.clone(), value, ids, &mut self.interner, meter)?;
            meter.release::<u8>(std::mem::replace(&mut diagram, above).leaf_bytes())?;
        }
        self.reduce(&mut diagram.graph, summed + 1, cut, meter)?;
        diagram.finish(meter)
    }

    /// Makes nodes of the states from stage `lowest` up.
    fn reduce(
        &mut self,
        graph: &mut Graph,
        lowest: usize,
        cut: Cut,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let ids = shared(&mut self.ids);
        make_room(
            &mut graph.nodes,
            self.stages[lowest..].iter().map(|stage| stage.states.len()).sum(),
        );
        for (height, Stage { var, states, .. }) in self.stages.iter().enumerate().skip(lowest) {
            let children = |state| children(state, &self.edges, ids);
            if cut == Cut::Inner(height) {
                states.clone().for_each(|state| ids[state].set(children(state)[0]));
            } else {
                graph.add_level(*var, states.clone(), children, ids, &mut self.interner, meter)?;
            }
        }
        recycle(&mut self.edges);
        recycle(&mut self.ids);
        Ok(())
    }

    /// Lists the states, and makes leaves of the lowest.
    fn descend<N: Value>(
        &mut self,
        operands: [&Diagram<N>; 2],
        scale: &N,
        cut: Cut,
        weights: &Weights<N>,
        meter: &mut Meter,
    ) -> Result<Diagram<N>, Halt> {
        let Self { interner, stages, products, sums, edges, ids } = self;
        let (top, graphs) = (stages.len() - 1, operands.map(|operand| &operand.graph));
        if products.queues.len() <= top {
            products.queues.resize_with(top + 1, Vec::new);
            sums.queues.resize_with(top + 1, Vec::new);
        }
        edges.extend([0, 0]);
        meter.claim::<Request<1>>(1)?;
        products.queues[top].push(Request { terms: [Pair(graphs.map(Graph::root))], edge: 0 });

        let lowest = match cut {
            Cut::None => 0,
            Cut::Inner(height) => height,
            Cut::Bottom(_) => 1,
        };
        let Stage { var, firsts, .. } = stages[lowest];
        let mut descent = Descent { operands: graphs, stages, edges, interner };
        for height in (lowest + 1..=top).rev() {
            // An edge that skipped an eliminated variable would miss its weights.
            let floor = if let Cut::Bottom(count) = cut { count.min(height - 1) } else { lowest };
            descent.expand(products, height, floor, meter)?;
        }

        let [left, right] = operands.map(Diagram::leaves);
        let product = |right: &[N], Pair([a, b]): Pair| left[a as usize].times(&right[b as usize]);
        let mut scaled = |weight: &N| {
            let (bytes, factor) = (operands[1].leaf_bytes(), weight.times(scale));
            meter.claim::<u8>(bytes)?;
            meter.spend(bytes / BYTES_A_UNIT)?;
            Ok::<Vec<N>, Halt>(right.iter().map(|leaf| leaf.times(&factor)).collect())
        };
        if let Cut::None = cut {
            let right = scaled(&N::one())?;
            return leaves(descent, products, 0, |[term]| product(&right, term), ids, meter);
        }
        let (merge, weights) = (weights.merger(var), weights.of(var));
        let (low, high) = (scaled(&weights[0])?, scaled(&weights[1])?);
        let sum = |terms: [Pair; 2]| match terms {
            [term, NOTHING] => product(&low, term),
            [NOTHING, term] => product(&high, term),
            _ => merge(&product(&low, terms[0]), &product(&high, terms[1])),
        };
        if let Cut::Bottom(_) = cut {
            let value = |[term]: [Pair; 1]| sum(cofactors(graphs, firsts, term));
            return leaves(descent, products, 1, value, ids, meter);
        }
        let wanted = weights.each_ref().map(|weight| !weight.is_zero());
        descent.split(products, sums, lowest, wanted, meter)?;
        for height in (1..lowest).rev() {
            descent.expand(sums, height, 0, meter)?;
        }
        leaves(descent, sums, 0, sum, ids, meter)
    }
}

/// What the two edges of a state lead to.
#[inline(always)]
fn children(state: usize, edges: &[u32], ids: &Ids) -> [Id; 2] {
    [ids[edges[2 * state] as usize].get(), ids[edges[2 * state + 1] as usize].get()]
}

/// Makes a leaf for each request at the lowest stage, and sizes `ids` for all the states.
fn leaves<N: Value, const TERMS: usize>(
    mut descent: Descent<'_>,
    frontier: &mut Frontier<TERMS>,
    height: usize,
    value: impl Fn([Pair; TERMS]) -> N,
    ids: &mut Vec<Id>,
    meter: &mut Meter,
) -> Result<Diagram<N>, Halt> {
    let first = descent.edges.len() / 2;
    // Merging requests first is a second pass, which pays only if it saves much arithmetic.
    let operand_leaves: usize = descent.operands.iter().map(|operand| operand.leaf_count).sum();
    let merged = frontier.queues[height].len() > 16 * operand_leaves;
    if merged {
        descent.merge(frontier, height, meter)?;
    }
    let (queue, states) = (&mut frontier.queues[height], &mut frontier.states);
    let end = first + queue.len() + states.len();
    ensure_ids(end)?;
    meter.claim::<Id>(end)?;
    make_room(ids, end);
    ids.resize(end, ZERO);
    for (request, state) in queue.iter().zip(first as u32..) {
        descent.edges[request.edge as usize] = state;
    }
    let value = |state: usize| {
        value(if merged { states[state - first] } else { queue[state - first].terms })
    };
    let diagram = Diagram::start(first..end, value, shared(ids), descent.interner, meter)?;
    meter.release::<u8>(size_of_val(&queue[..]) + size_of_val(&states[..]))?;
    recycle(queue);
    recycle(states);
    Ok(diagram)
}
