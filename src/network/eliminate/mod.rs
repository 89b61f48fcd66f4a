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

use std::collections::{BTreeMap, BTreeSet, VecDeque};

pub use order::{Last, Order, Planner};
pub use table::Unfit;

use super::model::Network;
use super::restrict::Slice;
use crate::limits::Limits;
use crate::number::{Value, Wide};
use contract::contract;
use table::{Spares, Table};

/// More tables over one scope are multiplied a few at a time. That keeps a backward pass linear in a
/// hub's neighbours, and lets their product be rescaled on the way.
const MAX_ALIKE: usize = 4;

/// Multiplies some tables, and eliminates a variable or none. Tables are numbered as they come about:
/// the network's, and then each step's result.
struct Step {
    inputs: Vec<usize>,
    variable: Option<usize>,
    scope: Vec<usize>,
}

/// The network's tables, and the steps that sum their product.
pub struct Elimination<'a> {
    /// Of each variable, in the order of elimination. Tables number the variables so too.
    states: Vec<usize>,
    given: Vec<Table>,
    /// The last gives a table over the variables that are kept.
    steps: Vec<Step>,
    /// The tables over no variable, which no step takes.
    constants: Vec<usize>,
    order: &'a Order,
    limits: &'a Limits,
}

/// What a forward pass leaves.
pub struct Pass {
    pub total: Wide,
    /// By step, its result if that is still needed.
    results: Vec<Option<Table>>,
}

impl Pass {
    /// The distribution of the kept variables. The pass summed, and its total is not zero.
    pub fn joint(&self) -> Vec<f64> {
        self.results
            .last()
            .into_iter()
            .flatten()
            .flat_map(|last| normalised(&last.entries))
            .collect()
    }
}

impl<'a> Elimination<'a> {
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
        let table = |Slice { scope, entries }: &Slice| {
            limits.check()?;
            let scope: Vec<usize> = scope.iter().map(|node| places[node.index()]).collect();
            Table::new(
                &scope,
                entries.iter().map(|entry| weights[entry.0 as usize]),
                &states,
                limits,
            )
        };
        let given = slices.iter().map(table).collect::<Result<_, Unfit>>()?;
        let mut elimination =
            Self { states, given, steps: Vec::new(), constants: Vec::new(), order, limits };
        elimination.plan_steps();
        Ok(elimination)
    }

    /// Each table goes to the bucket of its first variable. The kept ones share a bucket.
    fn plan_steps(&mut self) {
        let kept = self.states.len() - self.order.kept;
        let mut buckets = vec![Vec::new(); kept + 1];
        let mut placed = 0;
        for variable in 0..=kept {
            for table in placed..self.given.len() + self.steps.len() {
                match self.scope(table).first() {
                    Some(&first) => buckets[first.min(kept)].push(table),
                    None => self.constants.push(table),
                }
            }
            let inputs = self.merge_alike(std::mem::take(&mut buckets[variable]));
            placed = self.given.len() + self.steps.len();
            let scope: BTreeSet<usize> = match variable < kept {
                true => inputs.iter().flat_map(|&input| &self.scope(input)[1..]).copied().collect(),
                false => (kept..self.states.len()).collect(),
            };
            let variable = Some(variable).filter(|&variable| variable < kept);
            self.steps.push(Step { inputs, variable, scope: scope.into_iter().collect() });
        }
    }

    fn merge_alike(&mut self, tables: Vec<usize>) -> Vec<usize> {
        let mut by_scope = BTreeMap::<Vec<usize>, VecDeque<usize>>::new();
        tables.into_iter().for_each(|table| {
            by_scope.entry(self.scope(table).into()).or_default().push_back(table)
        });
        for (scope, alike) in &mut by_scope {
            while alike.len() > MAX_ALIKE {
                let inputs = alike.drain(..MAX_ALIKE).collect();
                alike.push_back(self.given.len() + self.steps.len());
                self.steps.push(Step { inputs, variable: None, scope: scope.clone() });
            }
        }
        by_scope.into_values().flatten().collect()
    }

    /// The step that made a table.
    fn maker(&self, table: usize) -> Option<usize> {
        table.checked_sub(self.given.len())
    }

    fn scope(&self, table: usize) -> &[usize] {
        self.maker(table).map_or_else(|| &self.given[table].scope, |step| &self.steps[step].scope)
    }

    fn tables<'t>(&'t self, tables: &[usize], results: &'t [Option<Table>]) -> Vec<&'t Table> {
        let table = |&table: &usize| match self.maker(table) {
            Some(step) => results[step].as_ref().expect("a result is kept until its last use"),
            None => &self.given[table],
        };
        tables.iter().map(table).collect()
    }

    /// Sums over each variable in turn, but maximises over the last so many. Only a pass that `keeps` has a
    /// way back.
    pub fn forward(&self, maximised: usize, keeps: bool) -> Result<Pass, Unfit> {
        let (mut results, mut total) = (Vec::<Option<Table>>::new(), Wide::one());
        let spares = &mut Spares::default();
        for Step { inputs, variable, scope } in &self.steps {
            self.limits.check()?;
            let sums = variable.is_none_or(|variable| variable + maximised < self.states.len());
            let contract = if sums { contract::<false> } else { contract::<true> };
            let result = contract(
                &self.tables(inputs, &results),
                scope.clone(),
                &self.states,
                spares,
                self.limits,
            )?;
            let states = variable.map_or(0, |variable| self.states[variable]);
            self.limits
                .progress
                .advance((result.entries.len() * states) as f64 / self.order.products);
            // A variable that is in no table is free.
            if inputs.is_empty() && states > 0 && sums {
                total = total.times(&Wide::new(states as f64, 0));
            }
            inputs
                .iter()
                .filter_map(|&input| self.maker(input))
                .filter(|_| !keeps)
                .filter_map(|step| results[step].take())
                .for_each(|spent| spares.give(spent));
            results.push(Some(result));
        }
        let last = self.given.len() + self.steps.len() - 1;
        for factor in self.tables(&[&self.constants[..], &[last]].concat(), &results) {
            total = total.times(&Wide::new(pairwise_sum(&factor.entries), factor.exponent));
        }
        Ok(Pass { total, results })
    }

    /// By the network's variable, its distribution. The pass summed, and its total is not zero.
    pub fn marginals(&self, Pass { mut results, .. }: Pass) -> Result<Vec<Vec<f64>>, Unfit> {
        let Self { states, limits, .. } = self;
        let (mut marginals, spares) = (vec![Vec::new(); states.len()], &mut Spares::default());
        // For each step, all that its result is multiplied by, summed down to the same scope.
        let mut outsides: Vec<Option<Table>> = self.steps.iter().map(|_| None).collect();
        for (step, Step { inputs, variable, .. }) in self.steps.iter().enumerate().rev() {
            limits.check()?;
            results.drain(step..).flatten().for_each(|spent| spares.give(spent));
            let (outside, mut tables) = (outsides[step].take(), self.tables(inputs, &results));
            tables.extend(&outside);
            let made = || {
                inputs
                    .iter()
                    .enumerate()
                    .filter_map(|(place, &input)| Some((place, self.maker(input)?)))
            };
            for (place, maker) in made() {
                let mut others = tables.clone();
                let scope = others.remove(place).scope.clone();
                outsides[maker] = Some(contract::<false>(&others, scope, states, spares, limits)?);
            }
            let Some(variable) = *variable else { continue };
            // An input and its outside have the same product as all the inputs, in fewer entries.
            if let Some((place, maker)) =
                made().min_by_key(|&(place, _)| tables[place].entries.len())
            {
                tables = outsides[maker].iter().chain([tables[place]]).collect();
            }
            let weights = contract::<false>(&tables, vec![variable], states, spares, limits)?;
            marginals[self.order.variables[variable]] = normalised(&weights.entries);
            outside.into_iter().for_each(|spent| spares.give(spent));
        }
        Ok(marginals)
    }

    /// By the network's variable, its state in a heaviest assignment, if the pass maximised over it.
    pub fn heaviest(&self, pass: &Pass, maximised: usize) -> Vec<usize> {
        let mut assignment = vec![0; self.states.len()];
        let mut by_variable = assignment.clone();
        for step in self.steps.iter().rev() {
            let is_maximised = |variable: &usize| variable + maximised >= self.states.len();
            let Some(variable) = step.variable.filter(is_maximised) else { continue };
            let (inputs, mut best) = (self.tables(&step.inputs, &pass.results), (0, Wide::ZERO));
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
