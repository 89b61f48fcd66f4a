//! Puts a network together, and checks its sizes, its numbers and that it has no cycle.

use std::collections::HashMap;

use rustc_hash::FxHashMap;

use super::model::{Entry, Kind, MAX_STATES, Network, Node, Potential, Variable, listed};
use crate::error::{Error, printable, quoted};
use crate::number::Weight;

const MAX_VARIABLES: usize = 2_000_000;
const MAX_TABLE_ENTRIES: usize = 1 << 24;
/// Bounds the states of all variables and the entries of all tables together.
const MAX_SIZE: usize = 50_000_000;
/// A row whose sum is this near to 1 is taken to have been rounded, as 0.333 three times is.
const ROUNDING: f64 = 1.000_001e-3;

/// Makes a [`Network`]: add the variables, then their tables.
#[derive(Clone, Debug)]
pub struct Builder {
    network: Network,
    entries: FxHashMap<Weight, Entry>,
    /// By variable, the position of its conditional table.
    conditionals: Vec<Option<usize>>,
    size: usize,
}

impl Builder {
    /// Starts a network with no variables.
    pub fn new(kind: Kind) -> Self {
        let weights = vec![Weight::ZERO, Weight::ONE];
        Self {
            entries: weights.iter().cloned().zip([Entry::ZERO, Entry::ONE]).collect(),
            network: Network {
                kind,
                variables: Vec::new(),
                by_name: HashMap::new(),
                tables: Vec::new(),
                likelihoods: Vec::new(),
                weights,
            },
            conditionals: Vec::new(),
            size: 0,
        }
    }

    /// Adds a variable with a new name and at least one state.
    pub fn add_variable(&mut self, name: &str, states: &[&str]) -> Result<(), Error> {
        self.push_variable(Variable::labelled(name.into(), states)?)
    }

    /// Adds a table, in which the last variable changes fastest. In a Bayesian network that one is
    /// the child and the others are its parents. A row that does not sum to 1 is used as it is.
    pub fn add_table(&mut self, variables: &[&str], values: Vec<Weight>) -> Result<(), Error> {
        let scope = variables.iter().map(|name| self.network.node(name));
        let scope = scope.collect::<Result<_, _>>()?;
        let entries = values.into_iter().map(|value| self.entry(value));
        let entries = entries.collect::<Result<_, _>>()?;
        self.push_table(scope, entries).map(drop)
    }

    /// The network. It fails if a Bayesian one has a cycle, or a variable without a table.
    pub fn build(self) -> Result<Network, Error> {
        self.finish().map_err(|(_, message)| Error::Invalid(message))
    }

    /// The network so far, to look up its variables.
    pub(crate) fn partial(&self) -> &Network {
        &self.network
    }

    pub(crate) fn push_variable(&mut self, variable: Variable) -> Result<(), Error> {
        let refuse =
            |cause: &str| Err(Error::Invalid(format!("{} {cause}", quoted(variable.name()))));
        let node = Node::new(self.conditionals.len());
        if self.network.by_name.contains_key(variable.name()) {
            return refuse("is declared twice");
        } else if variable.states() == 0 {
            return refuse("has no states");
        } else if variable.states() > MAX_STATES {
            return refuse("has more states than the limit of 65,536");
        } else if node.index() == MAX_VARIABLES {
            return refuse("is past the limit of 2 million variables");
        }
        self.grow(variable.states())?;
        self.network.by_name.insert(variable.name().into(), node);
        self.network.variables.push(variable);
        self.conditionals.push(None);
        Ok(())
    }

    pub(crate) fn entry(&mut self, weight: Weight) -> Result<Entry, Error> {
        if weight.is_negative() {
            let weight = quoted(&weight.to_string());
            return Err(Error::Invalid(format!("{weight} is negative, which no probability is")));
        }
        Ok(*self.entries.entry(weight).or_insert_with_key(|weight| {
            self.network.weights.push(weight.clone());
            Entry(self.network.weights.len() as u32 - 1)
        }))
    }

    /// The number of entries in a table over `scope`, if that is within the limit.
    pub(crate) fn table_size(&self, scope: &[Node]) -> Result<usize, Error> {
        let states = scope.iter().map(|&node| self.network.variable(node).states());
        match states.fold(1, usize::saturating_mul) {
            size @ ..=MAX_TABLE_ENTRIES => Ok(size),
            _ => Err(self.table_error(scope, "has more entries than the limit of 2^24")),
        }
    }

    /// Adds a table, with a warning if some row's sum is further from 1 than rounding explains.
    pub(crate) fn push_table(
        &mut self,
        scope: Vec<Node>,
        entries: Vec<Entry>,
    ) -> Result<Option<String>, Error> {
        let mut sorted = scope.clone();
        sorted.sort_unstable();
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            let name = quoted(self.network.variable(pair[0]).name());
            return Err(self.table_error(&scope, &format!("names {name} twice")));
        }
        let (size, given) = (self.table_size(&scope)?, entries.len());
        if size != given {
            return Err(self.table_error(&scope, &format!("needs {size} numbers, not {given}")));
        }
        self.grow(size)?;
        let mut table = Potential { scope, entries, normalised: false };
        let warning = match self.network.kind {
            Kind::Bayesian => self.make_conditional(&mut table)?,
            Kind::Markov => None,
        };
        self.network.tables.push(table);
        Ok(warning)
    }

    /// Whether the entries are a distribution, up to rounding.
    pub(crate) fn sum_to_one(&self, entries: &[Entry]) -> bool {
        is_near_one(&self.network.sum(entries))
    }

    /// Records the table as its child's, and sums its rows.
    fn make_conditional(&mut self, table: &mut Potential) -> Result<Option<String>, Error> {
        let Some((&child, parents)) = table.scope.split_last() else {
            return Err(Error::Invalid("a table of a Bayesian network needs a variable".into()));
        };
        if self.conditionals[child.index()].is_some() {
            return Err(self.table_error(&table.scope, "is given twice"));
        }
        let network = &self.network;
        self.conditionals[child.index()] = Some(network.tables.len());
        table.normalised = true;
        for (row, entries) in table.entries.chunks(network.variable(child).states()).enumerate() {
            let sum = network.sum(entries);
            table.normalised &= sum == Weight::ONE;
            if !table.normalised && !is_near_one(&sum) {
                let row = network.describe_row(child, parents, row);
                let sum = printable(&sum.to_string());
                return Ok(Some(format!(
                    "the probabilities of {row} sum to {sum}, not 1; they are used as written"
                )));
            }
        }
        Ok(None)
    }

    fn table_error(&self, scope: &[Node], cause: &str) -> Error {
        let name = |&node: &Node| self.network.variable(node).name();
        Error::Invalid(match (self.network.kind, scope.last()) {
            (Kind::Bayesian, Some(child)) => {
                format!("the table of {} {cause}", quoted(name(child)))
            }
            _ => format!("the table over {} {cause}", listed(scope.iter().map(name))),
        })
    }

    fn grow(&mut self, size: usize) -> Result<(), Error> {
        if self.size + size > MAX_SIZE {
            let message = "the network has more states and entries than the limit of 50 million";
            return Err(Error::Invalid(message.into()));
        }
        self.size += size;
        Ok(())
    }

    /// Like [`build`](Self::build), with the variable at fault if there is one.
    pub(crate) fn finish(self) -> Result<Network, (Option<Node>, String)> {
        let network = self.network;
        if network.variables.is_empty() {
            return Err((None, "the network has no variables".into()));
        }
        if network.kind == Kind::Markov {
            return Ok(network);
        }
        let name = |node| quoted(network.variable(node).name());
        let parents = |(node, table): (Node, Option<usize>)| match table {
            Some(table) => {
                Ok(network.tables[table].scope.split_last().map_or(&[][..], |(_, rest)| rest))
            }
            None => Err((Some(node), format!("{} has no table", name(node)))),
        };
        let parents = network.nodes().zip(self.conditionals).map(parents);
        let Some(cycle) = find_cycle(&parents.collect::<Result<Vec<_>, _>>()?) else {
            return Ok(network);
        };
        let path = listed(cycle.iter().map(|&node| network.variable(node).name()));
        let message = format!(
            "the network has a cycle through {path}: each is a parent of the next, and the last of \
             the first"
        );
        Err((Some(cycle[0]), message))
    }
}

fn is_near_one(sum: &Weight) -> bool {
    (sum.to_f64() - 1.0).abs() <= ROUNDING
}

/// A cycle, in the direction from parent to child, found by a depth-first search.
fn find_cycle(parents: &[&[Node]]) -> Option<Vec<Node>> {
    // By variable, the parents that are still to be visited.
    let mut pending: Vec<_> = parents.iter().map(|parents| parents.iter()).collect();
    let mut on_path = vec![false; parents.len()];
    let mut path = Vec::new();
    for start in 0..parents.len() {
        path.push(Node::new(start));
        while let Some(&node) = path.last() {
            on_path[node.index()] = true;
            match pending[node.index()].next() {
                Some(&parent) if on_path[parent.index()] => {
                    let between = path.into_iter().rev().take_while(|&node| node != parent);
                    return Some(std::iter::once(parent).chain(between).collect());
                }
                Some(&parent) => path.push(parent),
                None => {
                    on_path[node.index()] = false;
                    path.pop();
                }
            }
        }
    }
    None
}
