//! A goal's answers, each with the wire that is true in just the worlds where it holds.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Caller;
use crate::program::Place;
use crate::program::circuit::{Circuit, Gate, Wire};
use crate::program::term::Term;

pub(super) struct Table {
    pub goal: Term,
    /// Where it was first called.
    pub place: Place,
    pub answers: SmallVec<[Answer; 1]>,
    /// Its position among the incomplete tables, while it is one of them.
    pub position: Option<u32>,
    /// The calls that wait for further answers.
    pub consumers: Vec<Rc<Caller>>,
    /// Whether the goal is ground and holds in every world, so that no other proof matters.
    pub is_certain: bool,
    /// The disjunction of all the answers, once a negation has asked for it.
    any: Option<Wire>,
}

pub(super) struct Answer {
    pub term: Term,
    /// While more proofs may come, this is true or a placeholder.
    wire: Option<Wire>,
    proofs: SmallVec<[Wire; 4]>,
}

impl Answer {
    pub fn new(term: Term) -> Self {
        Self { term, wire: None, proofs: SmallVec::new() }
    }

    pub fn wire(&mut self, circuit: &mut Circuit) -> Wire {
        *self.wire.get_or_insert_with(|| circuit.placeholder())
    }

    pub fn prove(&mut self, proof: Wire, circuit: &mut Circuit) {
        match (self.wire, proof) {
            (Some(Wire::TRUE), _) => {}
            (placeholder, Wire::TRUE) => {
                placeholder.inspect(|&placeholder| circuit.define(placeholder, [Wire::TRUE]));
                self.wire = Some(Wire::TRUE);
            }
            _ => self.proofs.push(proof),
        }
    }
}

impl Table {
    pub fn new(goal: Term, place: Place, position: u32) -> Self {
        let (answers, consumers, position) = (SmallVec::new(), Vec::new(), Some(position));
        Self { goal, place, answers, position, consumers, is_certain: false, any: None }
    }

    /// The wire for "the goal has no answer". `place` is that of the negation.
    pub fn negation(&mut self, place: Place, circuit: &mut Circuit) -> Wire {
        if self.is_certain {
            return Wire::FALSE;
        }
        if self.position.is_some() {
            let any = *self.any.get_or_insert_with(|| circuit.placeholder());
            return circuit.push(Gate::Not(any, place));
        }
        let wires = self.answers.iter().filter_map(|answer| answer.wire);
        !*self.any.get_or_insert_with(|| circuit.or(wires))
    }

    pub fn complete(&mut self, circuit: &mut Circuit) {
        (self.position, self.consumers) = (None, Vec::new());
        for answer in &mut self.answers {
            let proofs = std::mem::take(&mut answer.proofs);
            match answer.wire {
                Some(Wire::TRUE) => {}
                Some(placeholder) => circuit.define(placeholder, proofs),
                None => answer.wire = Some(circuit.or(proofs)),
            }
        }
        if let Some(any) = self.any.take() {
            circuit.define(any, self.answers.iter().filter_map(|answer| answer.wire));
        }
    }
}
