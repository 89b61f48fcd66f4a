//! Orders of a circuit's inputs for diagrams of its gates.
//!
//! Each output is searched depth first, and the inputs go in the order of meeting them (Malik, Wang,
//! Brayton and Sangiovanni-Vincentelli, 1988). Or they interleave: a new one goes next to the last that the
//! search met (Fujii, Ootomo and Hori, 1993). Deep outputs go first, and so do a gate's deep inputs.
//! Either way can be the better by far, and so can either end at the top.

use std::cmp::Reverse;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::circuit::Circuit;
use crate::problem::Var;

/// Two ways to search, and two ends.
const KINDS: u32 = 4;
/// After one order of each kind, a depth is replaced by a random number up to this many times as large.
const BLUR: u32 = 4;

/// The `needed` inputs that are not fixed, from the bottom of the diagrams up.
pub fn inputs(circuit: &Circuit, needed: &[bool], attempt: u32) -> Vec<Var> {
    let (turns_over, interleaves) = (attempt & 1 == 0, attempt & 2 != 0);
    let rng = &mut ChaCha8Rng::seed_from_u64(attempt.into());
    let blurred = |&depth: &u32| {
        if attempt < KINDS { depth } else { rng.random_range(0..BLUR * (depth + 1)) }
    };
    let depths = Vec::from_iter(circuit.depths.iter().map(blurred));
    let mut outputs = Vec::from_iter(
        (0..needed.len()).filter(|&var| needed[var] && circuit.fixed[var].is_none()),
    );
    outputs.sort_by_key(|&var| Reverse(circuit.depths[var]));

    // A linked list of the inputs from `head` on, and by variable the last input that its search met.
    let head = needed.len();
    let (mut next, mut last_met) = (vec![None; head + 1], vec![None; head]);
    let (mut stack, mut last) = (Vec::new(), head);
    for output in outputs {
        last = if interleaves { head } else { last };
        stack.push((output, false));
        while let Some((var, is_leaving)) = stack.pop() {
            if let Some(met) = last_met[var] {
                last = if interleaves { met } else { last };
            } else if is_leaving {
                last_met[var] = Some(last);
            } else if circuit.gate(Var::new(var)).is_none() {
                next[var] = next[last].replace(var);
                (last, last_met[var]) = (var, Some(var));
            } else {
                stack.push((var, true));
                let first = stack.len();
                stack.extend(circuit.inputs_of(Var::new(var)).map(|input| (input, false)));
                stack[first..].sort_by_key(|&(input, _)| depths[input]);
            }
        }
    }
    let mut order =
        Vec::from_iter(std::iter::successors(next[head], |&var| next[var]).map(Var::new));
    if turns_over {
        order.reverse();
    }
    order
}
