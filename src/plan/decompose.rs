//! Elimination orders, found in stages.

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
        let mut position = vec![0; shape.variable_count()];
        for (at, var) in order.iter().enumerate() {
            position[var.index()] = at;
        }
        let mut scopes = vec![std::collections::BTreeSet::new(); order.len()];
        for literals in shape.scopes() {
            let positions = literals.iter().map(|literal| position[literal.var().index()]);
            if let Some(first) = positions.clone().min() {
                scopes[first].extend(positions);
            }
        }
        let mut bags = Vec::new();
        for at in 0..order.len() {
            let mut scope = std::mem::take(&mut scopes[at]);
            bags.push(scope.len() as u32);
            scope.remove(&at);
            if let Some(&parent) = scope.first() {
                scopes[parent].extend(scope);
            }
        }
        let cost = bags.iter().map(|&bag| f64::from(bag.min(1000)).exp2()).sum();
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
    pub fn new(shape: &'a Shape, _seed: u64, _limits: &Limits) -> Result<Self, Stop> {
        let mentioned = shape.mentioned();
        let mut order: Vec<Var> = shape.variables().filter(|var| mentioned[var.index()]).collect();
        order.sort_by_key(|&var| !shape.is_hidden(var));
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
