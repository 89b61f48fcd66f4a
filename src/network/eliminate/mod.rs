//! Bucket elimination over whole variables, with their true numbers of states.
//!
//! Coding 11 states in 4 bits makes a table over 7 such variables 14 times too large, and lets a plan
//! tear a variable apart. So dense tables run here on the states themselves. Marginals come from a
//! backward pass, as in Shafer and Shenoy's propagation, which needs no division.

mod contract;
mod layout;
mod order;
mod table;
#[cfg(test)]
mod tests;

pub use order::{Order, Planner};
pub use table::Unfit;

use super::model::Network;
use super::restrict::Slice;
use crate::limits::Limits;
use crate::number::{Value, Wide};
use contract::contract;
use table::Table;

/// The network's tables, each in the bucket of its first variable to go.
pub struct Buckets<'a> {
    /// Of each variable, in the order of elimination. Tables number the variables so too.
    states: Vec<usize>,
    /// The last has the constants.
    tables: Vec<Vec<Table>>,
    order: &'a Order,
    limits: &'a Limits,
}

/// What a forward pass leaves.
pub struct Pass {
    pub total: Wide,
    /// The weights of the kept variables' joint states, up to a factor.
    joint: Vec<f64>,
    /// For each bucket, the messages that it got, each with the bucket that sent it.
    messages: Vec<Vec<(usize, Table)>>,
}

impl Pass {
    /// The distribution of the kept variables. The pass summed, and its total is not zero.
    pub fn joint(&self) -> Vec<f64> {
        normalised(&self.joint)
    }
}

impl<'a> Buckets<'a> {
    /// `states` are by the network's variable.
    pub fn new(
        network: &Network,
        slices: &[Slice],
        states: &[usize],
        order: &'a Order,
        limits: &'a Limits,
    ) -> Result<Self, Unfit> {
        let mut places = vec![0; states.len()];
        order.variables.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
        let states: Vec<usize> = order.variables.iter().map(|&variable| states[variable]).collect();
        let weights: Vec<Wide> = network.weights.iter().map(|weight| weight.to_wide()).collect();
        let mut tables: Vec<Vec<Table>> = (0..=states.len()).map(|_| Vec::new()).collect();
        for Slice { scope, entries } in slices {
            limits.check()?;
            let scope: Vec<usize> = scope.iter().map(|node| places[node.index()]).collect();
            let values = entries.iter().map(|entry| weights[entry.0 as usize]);
            let table = Table::new(&scope, values, &states, limits)?;
            tables[table.scope.first().copied().unwrap_or(states.len())].push(table);
        }
        Ok(Self { states, tables, order, limits })
    }

    /// Sums, or maximises, over each variable in turn. Only a pass that `keeps` has a way back.
    pub fn forward<const MAX: bool>(&self, keeps: bool) -> Result<Pass, Unfit> {
        let last = self.states.len();
        let mut pass = Pass {
            total: Wide::one(),
            joint: Vec::new(),
            messages: (0..=last).map(|_| Vec::new()).collect(),
        };
        let kept = last - self.order.kept..last;
        for variable in 0..kept.start {
            let inputs = self.inputs(variable, &pass);
            if inputs.is_empty() {
                let ways = if MAX { 1 } else { self.states[variable] };
                pass.total = pass.total.times(&Wide::new(ways as f64, 0));
                continue;
            }
            let mut scope: Vec<usize> =
                inputs.iter().flat_map(|input| &input.scope[1..]).copied().collect();
            scope.sort_unstable();
            scope.dedup();
            let message = contract::<MAX>(&inputs, scope, &self.states, self.limits)?;
            self.limits.progress.advance(
                (message.entries.len() * self.states[variable]) as f64 / self.order.products,
            );
            if !keeps {
                pass.messages[variable].clear();
            }
            pass.messages[message.scope.first().copied().unwrap_or(last)].push((variable, message));
        }
        let inputs: Vec<&Table> =
            kept.clone().flat_map(|bucket| self.inputs(bucket, &pass)).collect();
        let joint = contract::<MAX>(&inputs, kept.collect(), &self.states, self.limits)?;
        pass.total = pass.total.times(&Wide::new(pairwise_sum(&joint.entries), joint.exponent));
        pass.joint = joint.entries;
        let constants =
            self.inputs(last, &pass).into_iter().map(|table| table.at(&[], &self.states));
        pass.total = constants.fold(pass.total, |total, constant| total.times(&constant));
        Ok(pass)
    }

    fn inputs<'t>(&'t self, bucket: usize, pass: &'t Pass) -> Vec<&'t Table> {
        self.tables[bucket]
            .iter()
            .chain(pass.messages[bucket].iter().map(|(_, message)| message))
            .collect()
    }

    /// By the network's variable, its distribution. The pass summed, and its total is not zero.
    pub fn marginals(&self, mut pass: Pass) -> Result<Vec<Vec<f64>>, Unfit> {
        let Self { states, limits, .. } = self;
        let mut marginals = vec![Vec::new(); states.len()];
        // For each bucket, all that lies outside it and its senders, as a table like its message.
        let mut outsides: Vec<Option<Table>> = states.iter().map(|_| None).collect();
        for variable in (0..states.len()).rev() {
            let (outside, mut inputs) = (outsides[variable].take(), self.inputs(variable, &pass));
            inputs.extend(&outside);
            for (place, (sender, message)) in pass.messages[variable].iter().enumerate() {
                let mut others = inputs.clone();
                others.remove(self.tables[variable].len() + place);
                outsides[*sender] =
                    Some(contract::<false>(&others, message.scope.clone(), states, limits)?);
            }
            // A message and its outside have the same product as the bucket, in fewer entries.
            let smallest =
                pass.messages[variable].iter().min_by_key(|(_, message)| message.entries.len());
            if let Some((sender, message)) = smallest {
                inputs = outsides[*sender].iter().chain([message]).collect();
            }
            let weights = contract::<false>(&inputs, vec![variable], states, limits)?.entries;
            marginals[self.order.variables[variable]] = normalised(&weights);
            pass.messages[variable].clear();
        }
        Ok(marginals)
    }

    /// By the network's variable, its state in a heaviest assignment. The pass maximised.
    pub fn heaviest(&self, pass: &Pass) -> Vec<usize> {
        let (mut assignment, mut by_variable) =
            (vec![0; self.states.len()], vec![0; self.states.len()]);
        for variable in (0..self.states.len()).rev() {
            let (inputs, mut best) = (self.inputs(variable, pass), (0, Wide::ZERO));
            for state in 0..self.states[variable] {
                assignment[variable] = state;
                let entries = inputs.iter().map(|input| input.at(&assignment, &self.states));
                let weight = entries.fold(Wide::one(), |product, entry| product.times(&entry));
                best = if weight.exceeds(best.1) { (state, weight) } else { best };
            }
            (assignment[variable], by_variable[self.order.variables[variable]]) = (best.0, best.0);
        }
        by_variable
    }
}

fn normalised(weights: &[f64]) -> Vec<f64> {
    let total = pairwise_sum(weights);
    weights.iter().map(|weight| weight / total).collect()
}

/// Its rounding grows only with the logarithm of the length.
fn pairwise_sum(terms: &[f64]) -> f64 {
    const SHORT: usize = 256;
    match terms.split_at(terms.len() / 2) {
        _ if terms.len() <= SHORT => terms.iter().sum(),
        (left, right) => pairwise_sum(left) + pairwise_sum(right),
    }
}
