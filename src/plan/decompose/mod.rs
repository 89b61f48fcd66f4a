//! Elimination orders, found in stages.
//!
//! The first order is by minimum degree. On request the graph is cut down to its kernel, whose order
//! is then sought in rounds: by minimum fill, by sweeps, by annealing and by `goatd`.

mod anneal;
mod bits;
mod contraction;
mod degree;
mod fill;
mod frontier;
mod kernel;
mod portfolio;
mod rounds;

use kernel::Kernel;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rounds::Rounds;

use super::JoinTree;
use super::graph::{Graph, variables};
use super::measure::{Skeleton, entries};
use crate::limits::{Limits, Stop};
use crate::problem::{Shape, Var};
use crate::work::rates::plan as rates;
use crate::work::{Meter, Work};

/// An elimination order and what running it on tables would take.
#[derive(Clone, Debug)]
pub(crate) struct Elimination {
    /// Each mentioned variable once, the hidden ones first.
    pub order: Vec<Var>,
    /// By position in `order`: the variables in the bag, the eliminated one included.
    pub bags: Vec<u32>,
    /// The sum of 2^bag.
    pub cost: f64,
}

impl Elimination {
    /// Measures a given order.
    pub fn of(shape: &Shape, order: Vec<Var>) -> Self {
        let mut bags = Skeleton::of_order(shape, &order).bags(shape, |_| 1);
        bags.pop();
        let cost = bags.iter().map(|&bag| entries(bag as usize)).sum();
        Self { order, bags, cost }
    }

    /// The order in which a valid tree eliminates. Its bags are no larger than the tree's.
    pub fn along(shape: &Shape, tree: &JoinTree) -> Self {
        let mut order: Vec<Var> =
            tree.nodes.iter().flat_map(|node| &node.eliminated).copied().collect();
        shape.put_hidden_first(&mut order);
        Self::of(shape, order)
    }

    /// The order that a part of a formula takes over from the whole, in which each variable has a `place`.
    pub fn inherited(shape: &Shape, place: impl Fn(Var) -> usize) -> Self {
        let mut order: Vec<Var> = shape.variables().collect();
        order.sort_by_key(|&var| (!shape.is_hidden(var), place(var)));
        Self::of(shape, order)
    }

    /// By variable of its shape, the position in the order.
    pub fn places(&self, shape: &Shape) -> Vec<usize> {
        let mut places = vec![0; shape.variable_count()];
        self.order.iter().zip(0..).for_each(|(var, place)| places[var.index()] = place);
        places
    }

    /// The most variables in a bag.
    pub fn width(&self) -> u32 {
        self.bags.iter().copied().max().unwrap_or(0)
    }
}

/// Holds the best order so far, and looks for better ones on request.
pub(crate) struct Planner<'a> {
    shape: &'a Shape,
    best: Elimination,
    seed: u64,
    /// Over all threads.
    spent: Work,
    rounds: Option<Rounds>,
}

impl<'a> Planner<'a> {
    /// Makes a first, greedy order in near-linear time.
    pub fn new(shape: &'a Shape, seed: u64, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self::within(usize::MAX, shape, seed, limits)?.expect("no bag is that wide"))
    }

    /// Like [`new`](Self::new), but it may give up at the first bag of over `widest` variables.
    /// Those are where a hopeless formula takes nearly all the time.
    pub fn within(
        widest: usize,
        shape: &'a Shape,
        seed: u64,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        let meter = &Meter::new(limits);
        let graph = Graph::primal(shape, meter)?;
        let budget = rates::FIRST_ORDER.of(shape.size());
        let Some((order, finished)) = degree::order(&graph, budget, widest, meter)? else {
            return Ok(None);
        };
        let mut best = measure(shape, order, limits)?;
        if !finished {
            // Unless the formula is hopeless, it is a long band, which is what a sweep is best at.
            let order = frontier::order(&graph, &mut ChaCha8Rng::seed_from_u64(seed), meter)?;
            let swept = measure(shape, order, limits)?;
            if swept.cost < best.cost {
                best = swept;
            }
        }
        Ok(Some(Self { shape, best, seed, spent: meter.spent(), rounds: None }))
    }

    /// Searches on until the work spent in all reaches `allowance(best cost)`, or until it stops
    /// paying. A seed always gives the same order.
    pub fn improve(
        &mut self,
        allowance: impl Fn(f64) -> Work,
        limits: &Limits,
    ) -> Result<(), Stop> {
        match self.search(allowance, limits) {
            // The order in hand may still run in the memory that the search lacked.
            Err(Stop::Memory) => Ok(()),
            outcome => outcome,
        }
    }

    fn search(&mut self, allowance: impl Fn(f64) -> Work, limits: &Limits) -> Result<(), Stop> {
        let (allowed, before) = (allowance(self.best.cost), self.spent);
        let rounds = match &mut self.rounds {
            Some(rounds) => rounds,
            // The kernel and a first round take a few times what the first order did.
            None if allowed < self.spent * 3 => return Ok(()),
            None => {
                let meter = &Meter::new(limits);
                let few = (self.best.width() / 2).min(12);
                let kernel =
                    Kernel::new(&Graph::primal(self.shape, meter)?, few, allowed / 3, meter)?;
                self.spent += meter.spent();
                self.rounds.insert(Rounds::new(kernel, &self.best.order, self.seed))
            }
        };
        let outcome = loop {
            let allowed = allowance(rounds.cost().min(self.best.cost)).scaled(rounds.hope());
            match rounds.play(allowed - self.spent, limits) {
                Ok(Some(spent)) => self.spent += spent,
                done => break done,
            }
        };
        if self.spent == before {
            return outcome.map(drop);
        }
        let found = measure(self.shape, rounds.order(), limits)?;
        // A long factor's bag can drown the rest, which diagrams still gain from.
        if found.cost <= self.best.cost * (1.0 + 1e-9) {
            self.best = found;
        }
        outcome.map(drop)
    }

    pub fn shape(&self) -> &'a Shape {
        self.shape
    }

    pub fn best(&self) -> &Elimination {
        &self.best
    }
}

/// Measures an order of the primal graph, in which no shown vertex goes before a hidden neighbour.
fn measure(shape: &Shape, order: Vec<u32>, limits: &Limits) -> Result<Elimination, Stop> {
    limits.check()?;
    let _memory = limits.reserve(56 * shape.variable_count() + 12 * shape.size())?;
    let mentioned = shape.mentioned();
    let mut order: Vec<Var> = variables(order).filter(|var| mentioned[var.index()]).collect();
    if shape.has_hidden() {
        shape.put_hidden_first(&mut order);
    }
    Ok(Elimination::of(shape, order))
}

#[cfg(test)]
mod tests;
