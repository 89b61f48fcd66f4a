//! Random models from a circuit: its tape runs in traced numbers, as a count would.

use super::position;
use super::tape::{Operation, Tape};
use crate::count::{Options, Samples, Undefined};
use crate::error::Error;
use crate::limits::{Limits, Stop, on_threads};
use crate::number::{Trace, Traced, Value, Wide};
use crate::problem::Var;

/// Operations between two looks at the limits.
const POLLED_OPERATIONS: usize = 1 << 12;
const REFUSAL: &str = "models cannot be sampled";

pub fn draw(
    tape: &Tape,
    row: &[Wide],
    shown: &[Var],
    len: usize,
    options: &Options,
) -> Result<Samples, Error> {
    let limits = &options.limits();
    let weights = tape.literals.iter().map(|&literal| row[position(literal)]);
    if weights.clone().chain(tape.constants.iter().copied()).any(Wide::is_negative) {
        return Err(Undefined::NegativeWeight.refusal(REFUSAL));
    }
    let _memory = Samples::reserve(len, shown.len(), limits)?;
    let trace = Trace::sampling(len, options.seed, limits);
    // A sample needs only its true literals.
    let inputs = tape.literals.iter().zip(weights).map(|(literal, weight)| match literal.value() {
        true => Traced::input(weight, literal.var().index(), &trace),
        false => Traced::constant(weight),
    });
    let leaves = inputs.chain(tape.constants.iter().copied().map(Traced::constant)).collect();
    on_threads(options.threads, || {
        let count = run(tape, leaves, limits)?;
        if count.is_zero() {
            return Err(Undefined::ZeroTotal.refusal(REFUSAL));
        }
        let columns = count.samples()?;
        let truths = |var: &Var, block: usize| columns.get(var.index())?.get(block).copied();
        let block = |at| shown.iter().map(|var| truths(var, at).unwrap_or(0)).collect();
        Ok(Samples::from_blocks(shown, len, block, limits)?)
    })?
}

fn run(tape: &Tape, mut values: Vec<Traced>, limits: &Limits) -> Result<Traced, Stop> {
    let mut memory = limits.reserve(0)?;
    for (at, &operation) in tape.operations.iter().enumerate() {
        if at % POLLED_OPERATIONS == 0 {
            memory.resize(size_of::<Traced>() * values.capacity())?;
            limits.check()?;
        }
        let product =
            |[left, right]: [u32; 2]| values[left as usize].times(&values[right as usize]);
        let value = match operation {
            Operation::Product(factors) => product(factors),
            Operation::Dot([left, right]) => product(left).plus(&product(right)),
            Operation::Tables(step) => {
                let (tables, operands) = &tape.steps[step as usize];
                let operands = operands.iter().map(|&slot| values[slot as usize].clone());
                tables.trace(&Vec::from_iter(operands), limits)?
            }
        };
        values.push(value);
    }
    Ok(values.swap_remove(tape.root))
}
