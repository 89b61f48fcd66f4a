//! Computes amplitudes of a quantum circuit as counts with complex weights:
//! `cargo run --example quantum`.
//!
//! An amplitude is a sum over paths. A variable stands for a qubit's value between two gates, and each
//! gate weighs the values that it connects.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4};

use dpcount::{Count, Error, Options, Problem, Weight, count};

#[derive(Clone, Copy)]
enum Gate {
    Hadamard(usize),
    /// Turns the phase of |1⟩ by an angle. That of T is π/4.
    Phase(usize, f64),
    /// The control, and the target.
    Cnot(usize, usize),
}

use Gate::{Cnot, Hadamard, Phase};

const QUBITS: usize = 3;
const CIRCUIT: &[Gate] = &[
    Hadamard(0),
    Hadamard(1),
    Phase(0, FRAC_PI_4),
    Cnot(0, 2),
    Cnot(1, 0),
    Phase(0, 0.3),
    Hadamard(2),
    Phase(2, FRAC_PI_2),
    Cnot(2, 1),
    Hadamard(0),
    Phase(1, FRAC_PI_4),
    Hadamard(1),
];

/// The circuit on |0…0⟩, and the variable of each qubit at its end.
fn encode(circuit: &[Gate]) -> Result<(Problem, [i32; QUBITS]), Error> {
    let mut problem = Problem::new((QUBITS + circuit.len()) as u32)?;
    let mut wires: [i32; QUBITS] = std::array::from_fn(|qubit| qubit as i32 + 1);
    wires.iter().try_for_each(|wire| problem.add_clause(&[-wire]))?;
    for (&gate, next) in circuit.iter().zip(QUBITS as i32 + 1..) {
        let (Hadamard(qubit) | Phase(qubit, _) | Cnot(_, qubit)) = gate;
        let last = std::mem::replace(&mut wires[qubit], next);
        match gate {
            Hadamard(_) => {
                problem.add_cube(&[last, next], Weight::from(-1), Weight::ONE)?;
                problem.multiply(&FRAC_1_SQRT_2.try_into()?);
            }
            Phase(_, angle) => {
                problem.add_xor(&[last, -next])?;
                let turned = [angle.cos().try_into()?, angle.sin().try_into()?];
                problem.set_complex_weights(next as u32, turned, [Weight::ONE, Weight::ZERO])?;
            }
            Cnot(control, _) => problem.add_xor(&[wires[control], last, -next])?,
        }
    }
    Ok((problem, wires))
}

/// The amplitude of the state in which qubit `i` is bit `i`.
fn amplitude(circuit: &[Gate], state: usize) -> Result<Count, Error> {
    let (problem, wires) = encode(circuit)?;
    let mut options = Options::default();
    let literal = |(qubit, wire): (usize, i32)| if state >> qubit & 1 == 1 { wire } else { -wire };
    options.assumptions = wires.into_iter().enumerate().map(literal).collect();
    Ok(count(&problem, &options)?.count)
}

fn main() -> Result<(), Error> {
    for state in 0..1 << QUBITS {
        println!("|{state:03b}⟩  {}", amplitude(CIRCUIT, state)?);
    }
    Ok(())
}

#[test]
fn amplitudes_are_those_of_the_state_vector() {
    let mut vector = [[0.0; 2]; 1 << QUBITS];
    vector[0][0] = 1.0;
    for &gate in CIRCUIT {
        vector = std::array::from_fn(|state| {
            let (has, [re, im]) = (|qubit: usize| state >> qubit & 1 == 1, vector[state]);
            match gate {
                Hadamard(qubit) => {
                    let (other, sign) =
                        (vector[state ^ 1 << qubit], if has(qubit) { -1.0 } else { 1.0 });
                    [other[0] + sign * re, other[1] + sign * im].map(|part| part * FRAC_1_SQRT_2)
                }
                Phase(qubit, by) if has(qubit) => {
                    [re * by.cos() - im * by.sin(), re * by.sin() + im * by.cos()]
                }
                Cnot(control, target) if has(control) => vector[state ^ 1 << target],
                _ => [re, im],
            }
        });
    }
    assert!(vector.iter().filter(|[re, im]| re.abs() > 0.01 && im.abs() > 0.01).count() >= 4);
    for (state, expected) in vector.into_iter().enumerate() {
        let parts = amplitude(CIRCUIT, state).unwrap().parts().unwrap().map(|part| part.to_f64());
        approx::assert_abs_diff_eq!(&parts[..], &expected[..], epsilon = 1e-12);
    }
}
