//! A ground program, as gates over independent coins. Equal gates are shared.
//!
//! Only a gate from [`Circuit::placeholder`] can close a cycle, and a cycle means its least fixed
//! point. A negated wire never lies on a cycle: a negation that might is a [`Gate::Not`].

use std::ops::Not;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Place;
use crate::number::Weight;

/// About what a gate takes, with its entry in a hash table.
const GATE_BYTES: usize = 96;

/// Twice a gate's index, plus 1 if negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Wire(u32);

impl Wire {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn from_gate(gate: usize) -> Self {
        Self(2 * gate as u32)
    }

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Gate {
    True,
    /// With the index of its probability.
    Coin(u32),
    And([Wire; 2]),
    Or(Arc<[Wire]>),
    Not(Wire, Place),
}

impl Gate {
    pub fn inputs(&self) -> &[Wire] {
        match self {
            Self::True | Self::Coin(_) => &[],
            Self::And(inputs) => inputs,
            Self::Or(inputs) => inputs,
            Self::Not(input, _) => std::slice::from_ref(input),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Circuit {
    pub gates: Vec<Gate>,
    pub probabilities: Vec<Weight>,
    pub may_have_cycles: bool,
    conjunctions: FxHashMap<[Wire; 2], Wire>,
    disjunctions: FxHashMap<Arc<[Wire]>, Wire>,
}

impl Circuit {
    pub fn new() -> Self {
        Self {
            gates: vec![Gate::True],
            probabilities: Vec::new(),
            may_have_cycles: false,
            conjunctions: FxHashMap::default(),
            disjunctions: FxHashMap::default(),
        }
    }

    /// Past any budget once wires are about to run out.
    pub fn bytes(&self) -> usize {
        const MOST_GATES: usize = 1 << 30;
        if self.gates.len() > MOST_GATES { usize::MAX / 2 } else { self.gates.len() * GATE_BYTES }
    }

    pub fn push(&mut self, gate: Gate) -> Wire {
        self.gates.push(gate);
        Wire::from_gate(self.gates.len() - 1)
    }

    pub fn coin(&mut self, probability: Weight) -> Wire {
        if probability == Weight::ONE {
            return Wire::TRUE;
        }
        self.probabilities.push(probability);
        self.push(Gate::Coin(self.probabilities.len() as u32 - 1))
    }

    pub fn and(&mut self, one: Wire, other: Wire) -> Wire {
        match [one.min(other), one.max(other)] {
            [Wire::TRUE, only] => only,
            [Wire::FALSE, _] => Wire::FALSE,
            _ if one == other => one,
            _ if one == !other => Wire::FALSE,
            inputs => *self.conjunctions.entry(inputs).or_insert_with(|| {
                self.gates.push(Gate::And(inputs));
                Wire::from_gate(self.gates.len() - 1)
            }),
        }
    }

    pub fn or(&mut self, inputs: impl IntoIterator<Item = Wire>) -> Wire {
        let inputs = distinct(inputs);
        match inputs[..] {
            [] => Wire::FALSE,
            [only] | [only @ Wire::TRUE, ..] => only,
            _ if inputs.windows(2).any(|pair| pair[0] == !pair[1]) => Wire::TRUE,
            _ => self.disjunctions.get(&inputs[..]).copied().unwrap_or_else(|| {
                let wire = self.push(Gate::True);
                self.define(wire, inputs);
                wire
            }),
        }
    }

    /// A disjunction that can be used before its inputs are known.
    pub fn placeholder(&mut self) -> Wire {
        self.may_have_cycles = true;
        self.push(Gate::Or(Arc::default()))
    }

    pub fn define(&mut self, placeholder: Wire, inputs: impl IntoIterator<Item = Wire>) {
        let inputs: Arc<[Wire]> = distinct(inputs)[..].into();
        self.disjunctions.entry(Arc::clone(&inputs)).or_insert(placeholder);
        self.gates[placeholder.gate()] = Gate::Or(inputs);
    }

    /// The gates that the roots depend on, by way of those that `enters` accepts.
    pub fn reached(
        &self,
        roots: impl IntoIterator<Item = Wire>,
        enters: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let (mut seen, mut left) = (vec![false; self.gates.len()], Vec::from_iter(roots));
        while let Some(gate) = left.pop().map(Wire::gate) {
            if enters(gate) && !std::mem::replace(&mut seen[gate], true) {
                left.extend(self.gates[gate].inputs());
            }
        }
        (0..seen.len()).filter(|&gate| seen[gate]).collect()
    }
}

/// In order, and without those that are false.
fn distinct(inputs: impl IntoIterator<Item = Wire>) -> smallvec::SmallVec<[Wire; 4]> {
    let mut inputs =
        smallvec::SmallVec::from_iter(inputs.into_iter().filter(|&wire| wire != Wire::FALSE));
    inputs.sort_unstable();
    inputs.dedup();
    inputs
}
