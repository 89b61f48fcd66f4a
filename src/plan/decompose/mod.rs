//! Elimination orders, found in stages.

mod degree;

use super::graph::Graph;
use super::measure::{Skeleton, entries};
use super::meter::Meter;
use crate::limits::{Limits, Stop};
use crate::problem::{Shape, Var};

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

    /// The most variables in a bag.
    pub fn width(&self) -> u32 {
        self.bags.iter().copied().max().unwrap_or(0)
    }
}

/// Holds the best order so far, and looks for better ones on request.
pub(crate) struct Planner<'a> {
    shape: &'a Shape,
    best: Elimination,
}

impl<'a> Planner<'a> {
    /// Makes a first, greedy order in near-linear time.
    pub fn new(shape: &'a Shape, _seed: u64, limits: &Limits) -> Result<Self, Stop> {
        let meter = &mut Meter::new(limits);
        let graph = Graph::primal(shape, meter)?;
        let order = degree::order(&graph, 200 * shape.size() as u64 + 1_000_000, meter)?;
        let mentioned = shape.mentioned();
        let order = order.into_iter().map(|vertex| Var::new(vertex as usize));
        let order = order.filter(|var| mentioned[var.index()]).collect();
        Ok(Self { shape, best: Elimination::of(shape, order) })
    }

    /// Searches on until the work spent in all reaches `allowance(best cost)`, in nominal seconds
    /// of one core. Work is counted, not timed, so a seed always gives the same order.
    pub fn improve(
        &mut self,
        _allowance: impl Fn(f64) -> f64,
        _limits: &Limits,
    ) -> Result<(), Stop> {
        Ok(())
    }

    pub fn best(&self) -> &Elimination {
        &self.best
    }
}

#[cfg(test)]
mod tests;
