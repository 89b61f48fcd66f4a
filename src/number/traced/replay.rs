//! A history as the gates of a circuit.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Traced;
use super::history::{Origin, Step};
use crate::limits::{Limits, Stop};
use crate::number::{Gate, Gates};

/// Steps between two looks at the limits.
const POLLED_STEPS: usize = 1 << 12;

enum Visit<'a> {
    Enter(&'a Arc<Origin>),
    /// Its parts' gates are on the stack, from this height on.
    Leave(&'a Arc<Origin>, usize),
}

impl Traced {
    /// Makes the gates that compute this number from any inputs. `input` gives the gate of each.
    pub fn replay(
        &self,
        gates: &mut Gates,
        input: impl Fn(&mut Gates, usize) -> Gate,
        limits: &Limits,
    ) -> Result<Gate, Stop> {
        let Some(root) = &self.origin else { return Ok(gates.constant(self.value)) };
        let (mut visits, mut stack) = (vec![Visit::Enter(root)], Vec::new());
        // A node with one owner is met once, and need not be remembered.
        let is_shared = |origin| Arc::strong_count(origin) > 1;
        let mut known = FxHashMap::<*const Origin, Gate>::default();
        for step in 0_usize.. {
            if step % POLLED_STEPS == 0 {
                gates.poll(limits)?;
            }
            match visits.pop() {
                None => break,
                Some(Visit::Enter(origin)) => {
                    if is_shared(origin)
                        && let Some(&gate) = known.get(&Arc::as_ptr(origin))
                    {
                        stack.push(gate);
                        continue;
                    }
                    visits.push(Visit::Leave(origin, stack.len()));
                    let first = visits.len();
                    origin.step.for_each_part(|part| visits.push(Visit::Enter(part)));
                    visits[first..].reverse();
                }
                Some(Visit::Leave(origin, height)) => {
                    let gate = match origin.step {
                        Step::Input(position) => input(gates, position as usize),
                        ref step => gate_of(step, &stack[height..], gates, limits)?,
                    };
                    stack.truncate(height);
                    stack.push(gate);
                    if is_shared(origin) {
                        known.insert(Arc::as_ptr(origin), gate);
                    }
                }
            }
        }
        Ok(stack[0])
    }
}

fn gate_of(step: &Step, parts: &[Gate], gates: &mut Gates, limits: &Limits) -> Result<Gate, Stop> {
    Ok(match step {
        Step::Product(_) => gates.product(parts[0], parts[1]),
        Step::Sum(..) => gates.sum(parts[0], parts[1]),
        &Step::Scaled(_, constant) => {
            let constant = gates.constant(constant);
            gates.product(parts[0], constant)
        }
        &Step::Shifted(_, constant) => {
            let constant = gates.constant(constant);
            gates.sum(parts[0], constant)
        }
        Step::Deferred(count) => {
            let mut parts = parts.iter();
            let gate = |operand: &Traced| match operand.is_traced() {
                true => *parts.next().expect("each traced operand is a part"),
                false => gates.constant(operand.value),
            };
            count.compile(&Vec::from_iter(count.operands().map(gate)), gates, limits)?
        }
        Step::Input(_) | Step::Shares(_) | Step::Drawn(_) => unreachable!("no circuit's step"),
    })
}
