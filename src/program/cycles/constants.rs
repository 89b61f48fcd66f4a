//! Finds the gates that grounding left open but that are the same in every world. They may be all
//! that closes a negative cycle.

use crate::lists::Lists;
use crate::program::circuit::{Circuit, Gate, Wire};

/// By gate, its constant value if it has one.
pub(super) fn propagate(circuit: &Circuit) -> Vec<Option<Wire>> {
    let gates = &circuit.gates;
    // A use is twice the user, plus 1 if it negates the input.
    let uses = gates.iter().enumerate().flat_map(|(user, gate)| {
        let code = move |input: &Wire| 2 * user as u32 + u32::from(input.is_negated());
        gate.inputs().iter().map(move |input| (input.gate(), code(input)))
    });
    let users = Lists::grouping(gates.len(), uses);
    let mut open_inputs = Vec::from_iter(gates.iter().map(|gate| gate.inputs().len()));
    let mut decided =
        Vec::from_iter(gates.iter().enumerate().filter_map(|(at, gate)| match gate {
            Gate::True => Some((at, true)),
            Gate::Or(inputs) if inputs.is_empty() => Some((at, false)),
            _ => None,
        }));

    let mut values = vec![None; gates.len()];
    while let Some((gate, value)) = decided.pop() {
        if values[gate].is_some() {
            continue;
        }
        values[gate] = Some(Wire::TRUE.negated_if(!value));
        for &code in &users[gate] {
            let (user, input) = (code as usize / 2, value != (code % 2 == 1));
            open_inputs[user] -= 1;
            let deciding = matches!(gates[user], Gate::Or(_));
            match gates[user] {
                Gate::Not(..) => decided.push((user, !input)),
                _ if input == deciding => {
                    open_inputs[user] = usize::MAX;
                    decided.push((user, input));
                }
                _ if open_inputs[user] == 0 => decided.push((user, input)),
                _ => {}
            }
        }
    }
    values
}
