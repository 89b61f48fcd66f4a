//! A circuit as a straight-line program.
//!
//! Each value has a slot: first the literals' weights, then the constants, and then the result of each
//! operation in turn.

use std::sync::Arc;

use crate::limits::{Limits, Stop};
use crate::number::{Gate, Gates, Node, TableStep, Wide};
use crate::problem::Lit;

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Product([u32; 2]),
    /// The sum of two products, which is what a decision or an entry of a table comes to.
    Dot([[u32; 2]; 2]),
    /// A position among the steps.
    Tables(u32),
}

#[derive(Debug)]
pub struct Tape {
    /// In rising order.
    pub literals: Vec<Lit>,
    pub constants: Vec<Wide>,
    pub operations: Vec<Operation>,
    /// Each with the slots of its operands.
    pub steps: Vec<(Arc<dyn TableStep>, Vec<u32>)>,
    pub root: usize,
}

impl Tape {
    /// The program for `root`, without the gates that it does not need.
    pub fn new(gates: &Gates, root: Gate, limits: &Limits) -> Result<Self, Stop> {
        let _memory =
            limits.reserve((size_of::<Operation>() + 2 * size_of::<u32>()) * gates.len())?;
        let mut uses = gates.uses(root);
        // A product that only one sum uses becomes a part of that.
        for (gate, node) in gates.iter() {
            if let Node::Sum(terms) = node
                && uses[gate.index()] > 0
            {
                let products =
                    terms.into_iter().filter(|&it| matches!(gates.node(it), Node::Product(_)));
                products.for_each(|term| uses[term.index()] -= u32::from(uses[term.index()] == 1));
            }
        }
        uses[Gate::ONE.index()] += 1;
        let needed = || gates.iter().filter(|(gate, _)| uses[gate.index()] > 0);

        let mut inputs = Vec::from_iter(needed().filter_map(|(gate, node)| match node {
            Node::Input(input) => Some((Lit::from_index(input as usize), gate)),
            _ => None,
        }));
        inputs.sort_unstable();
        let constants = Vec::from_iter(needed().filter_map(|(gate, node)| match node {
            Node::Constant(at) => Some((gates.constants[at as usize], gate)),
            _ => None,
        }));
        let mut slots = vec![0; gates.len()];
        let leaves = inputs.iter().map(|input| input.1).chain(constants.iter().map(|it| it.1));
        leaves.zip(0..).for_each(|(gate, slot)| slots[gate.index()] = slot);

        let mut tape = Self {
            literals: inputs.into_iter().map(|(literal, _)| literal).collect(),
            constants: constants.into_iter().map(|(value, _)| value).collect(),
            operations: Vec::new(),
            steps: Vec::new(),
            root: 0,
        };
        for (gate, node) in needed() {
            let slot = |gate: Gate| slots[gate.index()];
            let factors = |term: Gate| match gates.node(term) {
                Node::Product(factors) if uses[term.index()] == 0 => factors.map(slot),
                _ => [term, Gate::ONE].map(slot),
            };
            let operation = match node {
                Node::Input(_) | Node::Constant(_) => continue,
                Node::Product(factors) => Operation::Product(factors.map(slot)),
                Node::Sum(terms) => Operation::Dot(terms.map(factors)),
                Node::Tables(step) => {
                    let (step, operands) = &gates.steps[step as usize];
                    tape.steps
                        .push((Arc::clone(step), operands.iter().copied().map(slot).collect()));
                    Operation::Tables(tape.steps.len() as u32 - 1)
                }
            };
            slots[gate.index()] = tape.slots() as u32;
            tape.operations.push(operation);
        }
        tape.root = slots[root.index()] as usize;
        Ok(tape)
    }

    /// The slot of the first operation's result.
    pub fn leaves(&self) -> usize {
        self.literals.len() + self.constants.len()
    }

    pub fn slots(&self) -> usize {
        self.leaves() + self.operations.len()
    }
}
