//! Simulated annealing on a tree of joins, as Kalachev, Panteleev and Yung (2021) do for tensor
//! networks.
//!
//! A move turns `(a ⋈ b) ⋈ c` into `(a ⋈ c) ⋈ b`. It changes two bags and one border, so it takes one
//! pass over four rows of bits. It is judged by the logarithm of those two joins' cost alone, which
//! lets cheap parts of the tree settle as well as costly ones.

use std::array;

use fearless_simd::{Level, dispatch};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::bits::Block;
use super::contraction::{Contraction, Join, cover};
use super::kernel::Kernel;
use crate::limits::Stop;
use crate::plan::graph::Graph;
use crate::plan::measure::entries;
use crate::work::rates::plan as rates;
use crate::work::{Meter, Work};

/// Of a larger graph, only this many vertices at the end of the order are annealed.
const MOST_VERTICES: usize = 3072;

/// The temperature at the first pass and at the last, in doublings of cost.
const HOT: f32 = 0.7;
const COLD: f32 = 0.08;

/// An order that is usually cheaper than `order`, after about `budget`.
pub(super) fn improve(
    graph: &Graph,
    order: Vec<u32>,
    budget: Work,
    rng: &mut ChaCha8Rng,
    meter: &Meter,
) -> Result<Vec<u32>, Stop> {
    let end = meter.spent() + budget;
    if graph.len() > MOST_VERTICES {
        let (prefix, rest) = order.split_at(graph.len() - MOST_VERTICES);
        let Some(tail) = Kernel::after(graph, prefix, budget / 4, meter)? else { return Ok(order) };
        let (start, left) = (tail.restrict(rest.iter().copied()), end - meter.spent());
        return Ok(tail.extend(&improve(&tail.graph, start, left, rng, meter)?));
    }
    // With less, setting up would take most of the budget.
    if budget
        < rates::ANNEALING_EDGES.of(graph.neighbours.size())
            + rates::ANNEALING_VERTICES.of(graph.len())
    {
        return Ok(order);
    }
    let cliques = cover(graph, meter)?;
    if cliques.len() < 3 {
        return Ok(order);
    }
    let (mut tree, _memory) = Contraction::new(graph, &cliques, &order, meter)?;
    let pass_work = rates::ANNEALING_MOVE.of(tree.borders.stride) * tree.joins.len();
    let passes = (end - meter.spent()).ratio(pass_work) as u64;

    let mut annealer = Annealer::new(&tree);
    let mut best = (f64::INFINITY, tree.clone());
    let level = Level::new();
    for pass in 1..=passes {
        let temperature = HOT + (COLD - HOT) * (pass as f32 / passes as f32).sqrt();
        // The dispatch lets the compiler count bits with the processor's own instruction.
        let cost = dispatch!(level, _ => annealer.pass(&mut tree, temperature, rng));
        if 2 * pass > passes && cost < best.0 {
            best = (cost, tree.clone());
        }
        meter.spend(pass_work)?;
    }
    let mut order = best.1.order();
    graph.sort_by_grade(&mut order);
    Ok(order)
}

struct Annealer {
    /// By `d`: log2(1 + 2^-d).
    carries: [f32; 16],
    /// Evenly spaced quantiles of the exponential distribution.
    chances: [f32; 256],
    border: Vec<Block>,
    /// The nodes that are joins.
    nodes: Vec<u32>,
}

impl Annealer {
    fn new(tree: &Contraction) -> Self {
        Self {
            carries: array::from_fn(|d| (1.0 + (-(d as f32)).exp2()).log2()),
            chances: array::from_fn(|at| -((at as f32 + 0.5) / 256.0).ln()),
            border: vec![Block::default(); tree.borders.stride],
            nodes: (0..=tree.root())
                .rev()
                .filter(|&at| tree.joins[at as usize].is_some())
                .collect(),
        }
    }

    /// Tries one move at each join. Returns about the cost of the tree after that.
    #[inline(always)]
    fn pass(&mut self, tree: &mut Contraction, temperature: f32, rng: &mut ChaCha8Rng) -> f64 {
        let mut cost = 0.0;
        for at in 0..self.nodes.len() {
            let node = self.nodes[at];
            let Some(join) = tree.joins[node as usize] else { continue };
            let join = self.try_move(tree, node, join, temperature, rng.next_u32() as usize);
            cost += entries(join.bag as usize);
        }
        cost
    }

    /// Returns the join that is at `node` afterwards.
    #[inline(always)]
    fn try_move(
        &mut self,
        tree: &mut Contraction,
        node: u32,
        upper: Join,
        temperature: f32,
        dice: usize,
    ) -> Join {
        let loose = |side: usize| tree.joins[upper.inputs[side] as usize].filter(|join| join.loose);
        let side = (dice & 1) ^ usize::from(loose(dice & 1).is_none());
        let Some(lower) = loose(side) else { return upper };
        let (inner, c) = (upper.inputs[side], upper.inputs[side ^ 1]);
        let (a, b) = (lower.inputs[dice >> 1 & 1], lower.inputs[!dice >> 1 & 1]);

        let rows = &tree.borders;
        let blocks = rows[a].iter().zip(&rows[b]).zip(rows[c].iter().zip(&rows[node]));
        let (mut lower_bag, mut upper_bag) = (0, 0);
        for (border, ((a, b), (c, above))) in self.border.iter_mut().zip(blocks) {
            for at in 0..border.len() {
                border[at] = (a[at] | c[at]) & (b[at] | above[at]);
                lower_bag += (a[at] | c[at]).count_ones();
                upper_bag += (border[at] | b[at]).count_ones();
            }
        }
        let rise = self.log_cost(lower_bag, upper_bag) - self.log_cost(lower.bag, upper.bag);
        if rise > temperature * self.chances[dice >> 2 & 255] {
            return upper;
        }
        tree.borders[inner].copy_from_slice(&self.border);
        tree.joins[inner as usize] = Some(Join { inputs: [a, c], bag: lower_bag, ..lower });
        *tree.joins[node as usize].insert(Join { inputs: [inner, b], bag: upper_bag, ..upper })
    }

    /// log2(2^a + 2^b).
    #[inline(always)]
    fn log_cost(&self, a: u32, b: u32) -> f32 {
        a.max(b) as f32 + self.carries[a.abs_diff(b).min(15) as usize]
    }
}
