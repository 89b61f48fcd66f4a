//! Rewrites a ground program so that it has no cycles, one strongly connected component at a time.
//!
//! A component with no negation is a [`System`] of monotone equations, whose least solution is
//! written out as gates. Every gate is then a function of the coins, so each world is one model.

mod constants;
mod eliminate;
mod system;
#[cfg(test)]
mod tests;
mod unroll;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::Place;
use super::circuit::{Circuit, Gate, Wire};
use super::ground::Questions;
use crate::limits::{Limits, Reservation, Stop};
use system::System;

/// Elimination is kept if it makes at most this many products for each that unrolling would. With
/// several atoms in a product, its formula is the harder one at equal size.
const LINEAR_ALLOWANCE: f64 = 4.0;
const NONLINEAR_ALLOWANCE: f64 = 0.25;
/// Gates between looks at the limits.
const POLL_INTERVAL: usize = 1 << 10;

pub(super) enum Failure {
    /// With the place of a negation on the cycle.
    NegativeCycle(Place),
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// A circuit that grows under the limits.
struct Builder<'a> {
    circuit: &'a mut Circuit,
    limits: &'a Limits,
    memory: Reservation,
    calls: usize,
}

impl Builder<'_> {
    fn and(&mut self, one: Wire, other: Wire) -> Result<Wire, Stop> {
        self.calls += 1;
        if self.calls.is_multiple_of(POLL_INTERVAL) {
            self.limits.check()?;
            self.memory.resize(self.circuit.bytes())?;
        }
        Ok(self.circuit.and(one, other))
    }
}

/// By gate, the wire that takes its place, once that is known.
struct Replacements(Vec<Option<Wire>>);

impl Replacements {
    fn get(&self, wire: Wire) -> Option<Wire> {
        self.0[wire.gate()].map(|new| new.negated_if(wire.is_negated()))
    }

    fn of(&self, wire: Wire) -> Wire {
        self.get(wire).expect("inputs are replaced first")
    }

    fn rebuild(&mut self, gate: usize, builder: &mut Builder<'_>) -> Result<(), Stop> {
        self.0[gate] = Some(match builder.circuit.gates[gate].clone() {
            Gate::True | Gate::Coin(_) => Wire::from_gate(gate),
            Gate::And([one, other]) => builder.and(self.of(one), self.of(other))?,
            Gate::Or(inputs) => builder.circuit.or(inputs.iter().map(|&input| self.of(input))),
            Gate::Not(input, _) => !self.of(input),
        });
        Ok(())
    }
}

pub(super) fn break_cycles(questions: &mut Questions, limits: &Limits) -> Result<(), Failure> {
    if !questions.circuit.may_have_cycles {
        return Ok(());
    }
    let mut new = Replacements(constants::propagate(&questions.circuit));
    let (components, is_used_outside) = components(questions, &new);
    let memory = limits.reserve(0)?;
    let builder = &mut Builder { circuit: &mut questions.circuit, limits, memory, calls: 0 };

    for gates in components {
        let is_cycle = |gate: usize| {
            builder.circuit.gates[gate].inputs().iter().any(|input| input.gate() == gate)
        };
        if gates.len() > 1 || is_cycle(gates[0]) {
            let system = System::of(&gates, &new, builder)?;
            let wanted = Vec::from_iter(system.atoms.iter().map(|&gate| is_used_outside[gate]));
            let schedule = unroll::Schedule::of(&system);
            let share = if system.is_linear() { LINEAR_ALLOWANCE } else { NONLINEAR_ALLOWANCE };
            let allowance = (share * schedule.size(&system) as f64) as usize;
            let solution = match eliminate::solve(&system, &wanted, allowance, builder)? {
                Some(solution) => solution,
                None => schedule.solve(&system, builder)?,
            };
            for (&gate, wire) in system.atoms.iter().zip(solution) {
                new.0[gate] = Some(wire);
            }
        }
        for gate in gates {
            if new.0[gate].is_none() {
                new.rebuild(gate, builder)?;
            }
        }
    }
    let queries = questions.queries.iter_mut().map(|query| &mut query.1);
    queries.chain(&mut questions.evidence).for_each(|root| *root = new.of(*root));
    Ok(())
}

/// The components of the gates that matter, inputs first and each in ascending order; and by gate,
/// whether anything outside its component uses it.
fn components(questions: &Questions, known: &Replacements) -> (Vec<Vec<usize>>, Vec<bool>) {
    let circuit = &questions.circuit;
    // A negative cycle is an error even where its value cancels out.
    let negations = circuit.gates.iter().enumerate().filter(|gate| matches!(gate.1, Gate::Not(..)));
    let roots = questions.roots().chain(negations.map(|(gate, _)| Wire::from_gate(gate)));
    let gates = circuit.reached(roots, |gate| known.0[gate].is_none());

    let mut graph = DiGraph::<usize, ()>::new();
    let mut vertex_of = vec![None; circuit.gates.len()];
    for &gate in &gates {
        vertex_of[gate] = Some(graph.add_node(gate));
    }
    let edges = || {
        let inputs =
            |&gate: &usize| circuit.gates[gate].inputs().iter().map(move |it| (gate, it.gate()));
        gates.iter().flat_map(inputs)
    };
    graph.extend_with_edges(
        edges().filter_map(|(gate, input)| vertex_of[gate].zip(vertex_of[input])),
    );

    let (mut components, mut component_of) = (Vec::new(), vec![usize::MAX; circuit.gates.len()]);
    for vertices in kosaraju_scc(&graph) {
        let mut gates = Vec::from_iter(vertices.into_iter().map(|vertex| graph[vertex]));
        gates.sort_unstable();
        gates.iter().for_each(|&gate| component_of[gate] = components.len());
        components.push(gates);
    }
    let mut is_used_outside = vec![false; circuit.gates.len()];
    let crossing = edges().filter(|&(gate, input)| component_of[gate] != component_of[input]);
    for gate in crossing.map(|edge| edge.1).chain(questions.roots().map(Wire::gate)) {
        is_used_outside[gate] = true;
    }
    (components, is_used_outside)
}
