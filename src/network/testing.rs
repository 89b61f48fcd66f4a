//! Seeded random networks, and the direct summation that they are tested against.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::{Builder, Kind, Network, Node, Variable};
use crate::number::{Value, Weight};
use crate::testing::rng;

pub fn weights(text: &str) -> Vec<Weight> {
    text.split(' ').map(|word| word.parse().unwrap()).collect()
}

/// The example of Dilkas's thesis.
pub fn figure_3_1() -> Network {
    let mut builder = Builder::new(Kind::Bayesian);
    builder.add_variable("W", &["0", "1"]).unwrap();
    builder.add_variable("F", &["0", "1"]).unwrap();
    builder.add_variable("T", &["l", "m", "h"]).unwrap();
    builder.add_table(&["W"], weights("0.5 0.5")).unwrap();
    builder.add_table(&["W", "F"], weights("0.9 0.1 0.4 0.6")).unwrap();
    builder.add_table(&["W", "T"], weights("0.6 0.3 0.1 0.2 0.4 0.4")).unwrap();
    builder.build().unwrap()
}

/// A small network of either kind, often with evidence, zeros, tiny numbers, variables of one
/// state, tables that ignore a variable and rows that do not sum to 1.
pub fn random_network(seed: u64) -> Network {
    let rng = &mut rng(seed);
    let kind = if rng.random_bool(0.7) { Kind::Bayesian } else { Kind::Markov };
    let palettes = ["1 2 3 7", "0 1 1 2 0.5", "0 0 0 1 3", "1", "0 1 1 0.3 1e-400"];
    let palette = weights(palettes.choose(rng).unwrap());
    let mut builder = Builder::new(kind);
    let mut nodes: Vec<Node> = (0..rng.random_range(1..=5)).map(Node::new).collect();
    for node in &nodes {
        let states = *[1, 2, 2, 2, 3, 3, 4, 5].choose(rng).unwrap();
        builder.push_variable(Variable::numbered(node.index().to_string(), states)).unwrap();
    }
    nodes.shuffle(rng);
    for position in 0..nodes.len() {
        let (mut scope, child) = match kind {
            Kind::Bayesian => (nodes[..position].to_vec(), Some(nodes[position])),
            Kind::Markov => (nodes.clone(), None),
        };
        scope.shuffle(rng);
        scope.truncate(rng.random_range(0..=3 - usize::from(child.is_some())));
        scope.extend(child);
        let size = builder.table_size(&scope).unwrap();
        let mut values: Vec<_> = (0..size).map(|_| palette.choose(rng).unwrap().clone()).collect();
        if let Some(child) = child.filter(|_| rng.random_bool(0.8)) {
            values.chunks_mut(builder.partial().variable(child).states()).for_each(normalise);
        }
        let entries = values.into_iter().map(|value| builder.entry(value).unwrap()).collect();
        builder.push_table(scope, entries).unwrap();
    }
    let mut network = builder.build().unwrap();
    for node in nodes {
        if rng.random_bool(0.25) {
            let state = rng.random_range(0..network.variable(node).states());
            network.observe(&node.index().to_string(), &state.to_string()).unwrap();
        }
    }
    network
}

fn normalise(row: &mut [Weight]) {
    let sum = row.iter().fold(Weight::ZERO, |sum, value| &sum + value);
    if sum.is_zero() {
        row[0] = Weight::ONE;
    } else {
        row.iter_mut().for_each(|value| *value = value.over(&sum));
    }
}

/// Every assignment that agrees with the evidence, with its weight.
#[derive(Debug, PartialEq)]
pub struct Joint(Vec<(Vec<usize>, Weight)>);

impl Joint {
    pub fn of(network: &Network) -> Self {
        let mut assignments = vec![Vec::new()];
        for variable in network.variables() {
            let agrees = |state: &usize| variable.observed().is_none_or(|seen| seen == *state);
            let extend = |start: Vec<usize>| {
                (0..variable.states())
                    .filter(agrees)
                    .map(move |state| [&start[..], &[state]].concat())
            };
            assignments = assignments.into_iter().flat_map(extend).collect();
        }
        let weigh = |states: Vec<usize>| {
            let step = |position, node: &Node| {
                position * network.variable(*node).states() + states[node.index()]
            };
            let weight = network.tables.iter().chain(&network.likelihoods).fold(
                Weight::ONE,
                |product, table| {
                    &product * network.weight(table.entries[table.scope.iter().fold(0, step)])
                },
            );
            (states, weight)
        };
        Self(assignments.into_iter().map(weigh).collect())
    }

    pub fn sum_where(&self, holds: impl Fn(&[usize]) -> bool) -> Weight {
        let chosen = self.0.iter().filter(|(states, _)| holds(states));
        chosen.fold(Weight::ZERO, |sum, (_, weight)| &sum + weight)
    }

    pub fn assignments(&self) -> impl Iterator<Item = &[usize]> {
        self.0.iter().map(|(states, _)| &states[..])
    }

    pub fn total(&self) -> Weight {
        self.sum_where(|_| true)
    }

    pub fn heaviest(&self) -> Weight {
        self.0.iter().map(|(_, weight)| weight).max().unwrap().clone()
    }
}

/// Like [`random_network`], often with soft evidence.
pub fn with_likelihoods(seed: u64) -> Network {
    let (mut network, rng, palette) =
        (random_network(seed), &mut rng(!seed), weights("0 1 0.2 0.9 3"));
    while rng.random_bool(0.4) {
        let variable = network.variables.choose(rng).unwrap().clone();
        let weights = (0..variable.states()).map(|_| palette.choose(rng).unwrap().clone());
        network.add_likelihood(variable.name(), weights.collect()).unwrap();
    }
    network
}
