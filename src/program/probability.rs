//! The probabilities before `::`, as exact fractions.

use dashu_base::BitTest;

use super::arithmetic::{call, fold};
use super::budget::{Budget, Fallible, Fault, refuse};
use super::term::{Number, Term, Terms};
use crate::number::{Value as _, Weight};

/// Rounded decimals may carry a probability this far below 0, or a sum this far past 1. The last heads
/// then lose the excess.
const ROUNDING: f64 = 1e-6;
/// A fraction with more bits than this goes on as a float.
const MOST_BITS: usize = 1 << 12;
const MOST_POWER: i64 = 64;

/// An expression's value as Prolog has it, and as a fraction, so that `1/3` is a third.
struct Value {
    number: Number,
    exact: Weight,
}

fn value_of(number: Number) -> Fallible<Value> {
    let exact = match number {
        Number::Integer(value) => value.into(),
        Number::Float(value) => {
            Weight::try_from(value).map_err(|error| Fault::Input(error.to_string()))?
        }
    };
    Ok(Value { number, exact })
}

fn evaluate(term: Term, terms: &Terms, budget: &mut Budget) -> Fallible<Weight> {
    let is_short = |exact: &Weight| {
        exact.denominator().bit_len().max(exact.numerator().bit_len()) <= MOST_BITS
    };
    let value = fold(term, terms, budget, value_of, |term, name, operands: &[Value]| {
        let numbers = Vec::from_iter(operands.iter().map(|operand| operand.number));
        let number = call(term, name, &numbers, terms)?;
        let exact = match (terms.name(name), operands) {
            ("+", [a, b]) => Some(&a.exact + &b.exact),
            ("-", [a, b]) => Some(&a.exact - &b.exact),
            ("*", [a, b]) => Some(&a.exact * &b.exact),
            ("/", [a, b]) if b.exact != Weight::ZERO => Some(a.exact.over(&b.exact)),
            ("**" | "^", [a, Value { number: Number::Integer(power @ 0..=MOST_POWER), .. }]) => {
                Some(a.exact.power(*power as u64))
            }
            _ => None,
        };
        exact.filter(is_short).map_or_else(|| value_of(number), |exact| Ok(Value { number, exact }))
    })?;
    Ok(value.exact)
}

/// For each head of a clause, its probability given that no earlier head was chosen. The arguments
/// of `labels` are what stands before each `::`.
pub(super) fn conditional(
    labels: Term,
    terms: &Terms,
    budget: &mut Budget,
) -> Fallible<Vec<Weight>> {
    let labels = terms.parts(labels).map_or(&[][..], |parts| parts.1);
    let (mut left, mut chances) = (Weight::ONE, Vec::new());
    for &label in labels {
        let probability = evaluate(label, terms, budget)?;
        if !(-ROUNDING..=1.0 + ROUNDING).contains(&probability.to_f64()) {
            return refuse(format!("the probability {} is not from 0 to 1", terms.quote(label)));
        }
        let probability = probability.max(Weight::ZERO);
        chances.push(match &left {
            _ if probability == Weight::ZERO => Weight::ZERO,
            left if probability >= *left => Weight::ONE,
            left => probability.over(left),
        });
        left = &left - &probability;
    }
    match (&Weight::ONE - &left).to_f64() {
        sum if sum > 1.0 + ROUNDING => {
            refuse(format!("the probabilities of the heads sum to {sum}, which is over 1"))
        }
        _ => Ok(chances),
    }
}
