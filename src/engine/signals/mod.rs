//! The marginals of a circuit's gates, from their binary decision diagrams.
//!
//! A count drops the gates that no constraint reads, and may be trivial without them. Their marginals
//! are not, and one plan for all of them is as wide as the whole circuit. But each needs only its own
//! function f of the inputs, and the constraints c that it shares inputs with: it is P(f ∧ c) / P(c).
//!
//! A sweep gives each gate only so many steps. The next takes the gates that are left, in an order that
//! is made for them alone, and with more steps.

mod bdd;
mod circuit;
mod order;
mod sweep;
#[cfg(test)]
mod tests;

use self::bdd::NODE_BYTES;
use self::circuit::Circuit;
use self::sweep::Sweep;
use crate::limits::{Limits, Reservation, Stop};
use crate::simplify::Netlist;
use crate::work::rates::signals as rates;
use crate::work::{Meter, Work};

/// The steps that one task gets in the first sweep. They double every other sweep, up to so many sweeps.
const FIRST_STEPS: usize = 1 << 10;
const MOST_SWEEPS: u32 = 24;
/// The diagrams take at most one part in this many of the memory, and this many nodes.
const MEMORY_PART: usize = 4;
const MOST_NODES: usize = 1 << 30;

pub(crate) struct Signals {
    circuit: Circuit,
    sweep: Option<Sweep>,
    sweeps: u32,
    most_nodes: usize,
    memory: Reservation,
}

impl Signals {
    /// No weight may be negative.
    pub fn new(netlist: Netlist, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self {
            circuit: Circuit::new(netlist),
            sweep: None,
            sweeps: 0,
            most_nodes: (limits.available() / MEMORY_PART / NODE_BYTES).min(MOST_NODES),
            memory: limits.reserve(0)?,
        })
    }

    /// Fills in `marginals`, by variable, for about `work`. Says whether it may find more.
    pub fn resume(
        &mut self,
        marginals: &mut [Option<f64>],
        work: Work,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        let (meter, circuit) = (Meter::new(limits), &self.circuit);
        while meter.spent() < work {
            let Some(sweep) = self.sweep.as_mut().filter(|sweep| !sweep.is_over()) else {
                let is_wanted = |(known, &is_within_reach): (&Option<f64>, _)| {
                    known.is_none() && is_within_reach
                };
                let wanted =
                    Vec::from_iter(marginals.iter().zip(&circuit.is_within_reach).map(is_wanted));
                if self.sweeps == MOST_SWEEPS || !wanted.contains(&true) {
                    return Ok(false);
                }
                meter.spend(rates::SWEEP.of(wanted.len()))?;
                self.sweep = Some(Sweep::new(circuit, wanted, self.sweeps));
                self.sweeps += 1;
                continue;
            };
            let steps = FIRST_STEPS << ((self.sweeps - 1) / 2);
            let nodes = sweep.bdd.len() + steps;
            if nodes > self.most_nodes || self.memory.resize(NODE_BYTES * nodes).is_err() {
                self.sweep = None;
                self.memory.release();
                continue;
            }
            sweep.bdd.steps = steps;
            sweep.step(circuit, marginals);
            meter.spend(rates::TASK.of(steps - sweep.bdd.steps))?;
        }
        Ok(true)
    }
}
