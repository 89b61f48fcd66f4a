//! The Boolean variables that stand for a network's states.
//!
//! With the clauses from here, their assignments and the network's correspond one to one.

use std::ops::Range;

use super::Output;
use crate::error::Error;
use crate::network::model::{Network, Node, Variable};
use crate::problem::{Lit, Var};

/// ⌈log2 states⌉.
pub(in crate::network) fn bits_for(states: usize) -> usize {
    states.next_power_of_two().ilog2() as usize
}

/// One variable's Boolean variables.
#[derive(Debug)]
struct Block {
    indices: Range<usize>,
    /// Whether they spell the state's number, least significant bit first, or are one a state.
    binary: bool,
}

/// A block for each variable, in order, from the first Boolean variable on.
#[derive(Debug)]
pub(super) struct Indicators(Vec<Block>);

impl Indicators {
    pub fn new(network: &Network, always_binary: bool) -> Self {
        let mut end = 0;
        let block = |variable: &Variable| {
            let (start, binary) = (end, always_binary || variable.states() == 2);
            end += if binary { bits_for(variable.states()) } else { variable.states() };
            Block { indices: start..end, binary }
        };
        Self(network.variables.iter().map(block).collect())
    }

    pub fn count(&self) -> usize {
        self.0.last().map_or(0, |block| block.indices.end)
    }

    /// The literals that all hold just when the variable is in this state.
    pub fn literals(&self, node: Node, state: usize) -> impl Iterator<Item = Lit> + use<> {
        let Block { ref indices, binary } = self.0[node.index()];
        let chosen = indices.start + state;
        let (indices, code) =
            if binary { (indices.clone(), state) } else { (chosen..chosen + 1, 1) };
        indices.enumerate().map(move |(bit, index)| Var::new(index).literal(code >> bit & 1 == 1))
    }

    pub fn cube(&self, states: impl Iterator<Item = (Node, usize)>) -> Vec<Lit> {
        states.flat_map(|(node, state)| self.literals(node, state)).collect()
    }

    /// Puts each variable in exactly one state, which is the observed one if there is any.
    pub fn add_clauses(&self, network: &Network, output: &mut Output) -> Result<(), Error> {
        for ((node, variable), block) in network.nodes().zip(&network.variables).zip(&self.0) {
            if block.binary {
                forbid_greater(self.literals(node, variable.states() - 1).collect(), output)?;
            } else {
                require_one(block.indices.clone(), output)?;
            }
            for literal in
                variable.observed().into_iter().flat_map(|state| self.literals(node, state))
            {
                output.add_clause([literal])?;
            }
        }
        Ok(())
    }
}

/// A greater number has a 1 where `greatest` has a 0, and all of its higher 1s.
fn forbid_greater(greatest: Vec<Lit>, output: &mut Output) -> Result<(), Error> {
    let mut higher_ones = Vec::new();
    for bit in greatest.into_iter().rev() {
        match bit.value() {
            true => higher_ones.push(bit),
            false => output.add_implication(&higher_ones, Some(bit))?,
        }
    }
    Ok(())
}

fn require_one(indices: Range<usize>, output: &mut Output) -> Result<(), Error> {
    let chosen: Vec<Lit> = indices.map(|index| Var::new(index).literal(true)).collect();
    output.add_clause(chosen.iter().copied())?;
    for (position, &first) in chosen.iter().enumerate() {
        for &second in &chosen[position + 1..] {
            output.add_implication(&[first, second], None)?;
        }
    }
    Ok(())
}
