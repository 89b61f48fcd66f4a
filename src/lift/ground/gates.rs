//! Clauses that define gates. Each gate is determined by its inputs, so the models stay as many.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::lift::range::Set;
use crate::limits::{Limits, Stop};

/// A literal, as in DIMACS, or one of the two constants.
pub type Signal = i32;
pub const TRUE: Signal = i32::MAX;
pub const FALSE: Signal = -TRUE;

pub fn constant(value: bool) -> Signal {
    if value { TRUE } else { FALSE }
}

#[derive(Default)]
pub struct Gates {
    pub variables: i32,
    /// Each ends in a zero.
    pub clauses: Vec<i32>,
    conjunctions: FxHashMap<Vec<Signal>, Signal>,
    choices: FxHashMap<[Signal; 3], Signal>,
}

impl Gates {
    pub fn variable(&mut self) -> Signal {
        self.variables += 1;
        self.variables
    }

    pub fn require(&mut self, clause: &[Signal]) {
        if !clause.contains(&TRUE) {
            self.clauses.extend(clause.iter().filter(|&&signal| signal != FALSE).chain(&[0]));
        }
    }

    pub fn and(&mut self, mut inputs: Vec<Signal>) -> Signal {
        inputs.retain(|&input| input != TRUE);
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => return TRUE,
            [only] | [only @ FALSE, ..] => return only,
            _ => {}
        }
        if let Some(&known) = self.conjunctions.get(&inputs) {
            return known;
        }
        let gate = self.variable();
        inputs.iter().for_each(|&input| self.require(&[-gate, input]));
        self.require(&inputs.iter().map(|input| -input).chain([gate]).collect::<Vec<_>>());
        self.conjunctions.insert(inputs, gate);
        gate
    }

    pub fn or(&mut self, inputs: Vec<Signal>) -> Signal {
        -self.and(inputs.into_iter().map(|input| -input).collect())
    }

    pub fn ite(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        match [condition, then, otherwise] {
            [TRUE, only, _] | [FALSE, _, only] => only,
            _ if then == otherwise => then,
            [_, TRUE, _] => self.or(vec![condition, otherwise]),
            [_, FALSE, _] => self.and(vec![-condition, otherwise]),
            [_, _, TRUE | FALSE] => self.ite(-condition, otherwise, then),
            inputs => self.choices.get(&inputs).copied().unwrap_or_else(|| {
                let gate = self.variable();
                for (unless, value) in [(-condition, then), (condition, otherwise)] {
                    self.require(&[unless, -gate, value]);
                    self.require(&[unless, gate, -value]);
                }
                self.choices.insert(inputs, gate);
                gate
            }),
        }
    }

    /// Whether the weighted sum of the true signals is in the set: a decision diagram on its prefixes.
    pub fn sum_is_in(
        &mut self,
        terms: &[(i64, Signal)],
        set: Set,
        limits: &Limits,
    ) -> Result<Signal, Stop> {
        let (mut fall, mut rise) =
            terms.iter().fold((0, 0), |(fall, rise), &(c, _)| (fall + c.min(0), rise + c.max(0)));
        // What is still to be found after each prefix, and the least and most that the rest can add.
        let mut layers = vec![(BTreeSet::from([set]), fall, rise)];
        for &(coefficient, _) in terms {
            limits.check()?;
            let open = layers[layers.len() - 1]
                .0
                .iter()
                .filter(|&&set| decided(set, fall, rise).is_none());
            let next = open.flat_map(|&set| [set, set.less(coefficient)]).collect();
            (fall, rise) = (fall - coefficient.min(0), rise - coefficient.max(0));
            layers.push((next, fall, rise));
        }
        let mut later = BTreeMap::<Set, Signal>::new();
        for (place, (sets, fall, rise)) in layers.into_iter().enumerate().rev() {
            let mut signal = |set: Set| match decided(set, fall, rise) {
                Some(value) => constant(value),
                None => self.ite(terms[place].1, later[&set.less(terms[place].0)], later[&set]),
            };
            later = sets.into_iter().map(|set| (set, signal(set))).collect();
        }
        Ok(later[&set])
    }
}

/// Whether the set holds all sums from `fall` to `rise`, or none, if either is plain to see.
fn decided(set: Set, fall: i64, rise: i64) -> Option<bool> {
    match set {
        _ if fall == rise => Some(set.contains(fall)),
        Set::Between { least, most } if most < fall || rise < least => Some(false),
        Set::Between { least, most } if least <= fall && rise <= most => Some(true),
        _ => None,
    }
}
