//! The search for a cheap order of the kernel, in rounds of growing effort.
//!
//! A round is a fixed set of attempts, each with its own random stream and an equal budget. They may
//! run on any number of threads, and the result is the same.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::kernel::Kernel;
use super::{Elimination, anneal, fill, frontier, portfolio};
use crate::limits::{Limits, Stop};
use crate::plan::graph::{variables, vertices};
use crate::problem::{Kind, Shape, Var};
use crate::work::rates::plan as rates;
use crate::work::{Meter, Work};

/// Where an attempt gets the order that it anneals.
#[derive(Clone, Copy)]
enum Start {
    Fill,
    Sweep,
    Portfolio,
    Best,
}

const ATTEMPTS: usize = 4;
/// A round gives each attempt up to this many times what the last one did, and at least half of that.
const GROWTH: usize = 3;

/// A width that no search will bring within reach.
const HOPELESS: u32 = 2000;

/// Sweeps in one attempt. The cheapest is annealed.
const MOST_SWEEPS: usize = 16;

pub(super) struct Rounds {
    kernel: Kernel,
    /// The kernel's edges as factors, to measure its orders by.
    edges: Shape,
    best: Elimination,
    seed: u64,
    played: usize,
    /// The work that each attempt had in the last round.
    effort: Work,
    /// How many of the last rounds gained next to nothing.
    stalls: i32,
}

impl Rounds {
    /// Starts from an order of the whole graph.
    pub fn new(kernel: Kernel, order: &[Var], seed: u64) -> Self {
        let graph = &kernel.graph;
        let mut edges = Shape::new(graph.len());
        let literal = |vertex: u32| Var::new(vertex as usize).literal(true);
        for a in graph.vertices() {
            edges.push(Kind::Clause, [literal(a)]);
            for &b in graph.around(a).iter().filter(|&&b| a < b) {
                edges.push(Kind::Clause, [literal(a), literal(b)]);
            }
        }
        let mut order = kernel.restrict(vertices(order));
        graph.sort_by_grade(&mut order);
        let best = Elimination::of(&edges, variables(order).collect());
        Self { kernel, edges, best, seed, played: 0, effort: Work::ZERO, stalls: 0 }
    }

    /// The cost of the kernel's best order, which bounds what more search can save.
    pub fn cost(&self) -> f64 {
        self.best.cost
    }

    /// The share of an allowance that is worth spending. It halves with each fruitless round.
    pub fn hope(&self) -> f64 {
        0.5f64.powi(self.stalls)
    }

    /// The best order, for the whole graph.
    pub fn order(&self) -> Vec<u32> {
        self.kernel.extend(&vertices(&self.best.order).collect::<Vec<_>>())
    }

    /// Plays a round of at most about `left` and returns its work, unless that would be of
    /// no use.
    pub fn play(&mut self, left: Work, limits: &Limits) -> Result<Option<Work>, Stop> {
        let share = left / ATTEMPTS;
        let least = rates::LEAST_ATTEMPT.of(self.edges.size());
        // The first round only builds orders. Annealing needs some fifty passes to be of use.
        let useful = least * 2 + rates::USEFUL_ANNEALING.of(self.kernel.graph.len());
        let wanted = if self.played == 0 { least * 2 } else { useful.max(self.effort * GROWTH) };
        if !(1..=HOPELESS).contains(&self.best.width()) || share < wanted / 2 {
            return Ok(None);
        }
        self.effort = share.min(wanted);
        let starts = match self.played {
            0 => [Start::Fill, Start::Sweep, Start::Fill, Start::Sweep],
            _ if self.effort >= portfolio::WORK / 2 => {
                [Start::Portfolio, Start::Sweep, Start::Fill, Start::Best]
            }
            _ => [Start::Fill, Start::Sweep, Start::Best, Start::Best],
        };
        let attempts = starts.into_par_iter().enumerate().map(|(lane, start)| {
            let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
            rng.set_stream((self.played * ATTEMPTS + lane) as u64);
            let meter = Meter::new(limits);
            let found = self.attempt(start, share, &mut rng, &meter)?;
            Ok((found, meter.spent()))
        });
        let results = attempts.collect::<Result<Vec<_>, Stop>>()?;

        let before = self.best.cost;
        let spent = results.iter().map(|&(_, spent)| spent).sum();
        for found in results.into_iter().filter_map(|(found, _)| found) {
            if found.cost < self.best.cost {
                self.best = found;
            }
        }
        self.stalls = if self.best.cost < 0.9 * before { 0 } else { self.stalls + 1 };
        self.played += 1;
        Ok(Some(spent))
    }

    fn attempt(
        &self,
        start: Start,
        share: Work,
        rng: &mut ChaCha8Rng,
        meter: &Meter,
    ) -> Result<Option<Elimination>, Stop> {
        let graph = &self.kernel.graph;
        let built = match start {
            Start::Fill if self.played == 0 => fill::order(graph, share * 3 / 2, rng, meter)?,
            Start::Fill => fill::order(graph, self.effort, rng, meter)?,
            Start::Portfolio => portfolio::order(graph, rng.next_u64(), meter)?,
            Start::Sweep | Start::Best => None,
        };
        let mut found = built.map(|order| self.measure(order, meter)).transpose()?;
        if matches!(start, Start::Sweep) {
            let budget = if self.played == 0 { self.effort } else { self.effort / 4 };
            for _ in 0..MOST_SWEEPS {
                let order = frontier::order(graph, rng, meter)?;
                found = cheaper(found, self.measure(order, meter)?);
                if meter.spent() > budget {
                    break;
                }
            }
        }
        if self.played == 0 {
            return Ok(found);
        }
        let order = vertices(&found.as_ref().unwrap_or(&self.best).order).collect();
        let budget = (self.effort - meter.spent()).max(self.effort / 2);
        let order = anneal::improve(graph, order, budget, rng, meter)?;
        Ok(cheaper(found, self.measure(order, meter)?))
    }

    fn measure(&self, order: Vec<u32>, meter: &Meter) -> Result<Elimination, Stop> {
        meter.spend(rates::MEASURE.of(self.edges.size()))?;
        let _memory = meter.limits.reserve(56 * order.len() + 12 * self.edges.size())?;
        Ok(Elimination::of(&self.edges, variables(order).collect()))
    }
}

fn cheaper(old: Option<Elimination>, new: Elimination) -> Option<Elimination> {
    old.filter(|old| old.cost <= new.cost).or(Some(new))
}
