//! Evaluates `is` and the comparisons. Where Prologs differ, this follows ProbLog: `/` always gives
//! a float, and `//` rounds down.

use std::cmp::Ordering;
use std::f64::consts;

use smallvec::{SmallVec, smallvec};

use super::budget::{Budget, Fallible, refuse};
use super::term::Number::{self, Float, Integer};
use super::term::{Term, Terms, View};

impl Number {
    pub(super) fn to_f64(self) -> f64 {
        match self {
            Integer(value) => value as f64,
            Float(value) => value,
        }
    }

    /// By value, and exactly even past 2^53.
    pub(super) fn compare(self, other: Self) -> Ordering {
        let whole = |number| match number {
            Integer(value) => i128::from(value),
            Float(value) => value as i128,
        };
        let rounded = self.to_f64().partial_cmp(&other.to_f64()).unwrap_or(Ordering::Equal);
        rounded.then_with(|| whole(self).cmp(&whole(other)))
    }
}

/// The value of a term whose bindings have been applied.
pub(super) fn evaluate(term: Term, terms: &Terms, budget: &mut Budget) -> Fallible<Number> {
    fold(term, terms, budget, Ok, |term, name, operands| call(term, name, operands, terms))
}

/// Works out an expression from its numbers upwards. `apply` gets a subterm, its name and its
/// operands' values.
pub(super) fn fold<T>(
    term: Term,
    terms: &Terms,
    budget: &mut Budget,
    value_of: impl Fn(Number) -> Fallible<T>,
    apply: impl Fn(Term, Term, &[T]) -> Fallible<T>,
) -> Fallible<T> {
    let mut left: SmallVec<[(Term, bool); 8]> = smallvec![(term, false)];
    let mut values: SmallVec<[T; 4]> = SmallVec::new();
    while let Some((part, has_operands)) = left.pop() {
        match terms.view(part) {
            View::Number(number) => values.push(value_of(number)?),
            View::Compound(name, operands) if has_operands => {
                let first = values.len() - operands.len();
                let value = apply(part, name, &values[first..])?;
                values.truncate(first);
                values.push(value);
            }
            View::Compound(_, operands) => {
                budget.spend(operands.len() as u64)?;
                left.push((part, true));
                left.extend(operands.iter().rev().map(|&operand| (operand, false)));
            }
            View::Variable(_) => {
                return refuse(format!(
                    "a variable is unbound in the number {}",
                    terms.quote(term)
                ));
            }
            View::String(_) => return refuse(format!("{} is not a number", terms.quote(part))),
        }
    }
    Ok(values.swap_remove(0))
}

/// Applies the function that `term` names to the values of its operands.
pub(super) fn call(term: Term, name: Term, operands: &[Number], terms: &Terms) -> Fallible<Number> {
    let letters = terms.name(name);
    let on_floats = || {
        let floats: SmallVec<[f64; 2]> = operands.iter().map(|number| number.to_f64()).collect();
        let cannot_be_zero = ["*", "/", "**", "^", "exp"].contains(&letters)
            && floats.first().is_some_and(|&first| first != 0.0)
            && !(letters == "*" && floats.contains(&0.0));
        let fits = |value: &f64| if cannot_be_zero { value.is_normal() } else { value.is_finite() };
        Some(Some(on_floats(letters, &floats)?).filter(fits).map(Float))
    };
    let cause = match exactly(letters, operands).or_else(on_floats) {
        Some(Some(value)) => return Ok(value),
        Some(None) => "has no value: it divides by zero, does not fit 64 bits, or is undefined",
        None if operands.is_empty() => "is not a number",
        None if exactly(letters, &vec![Integer(1); operands.len()]).is_some() => "needs integers",
        None => "is not an arithmetic function that is supported",
    };
    refuse(format!("{} {cause}", terms.quote(term)))
}

/// Nothing if no such function applies, and `Some(None)` if it has no value.
fn exactly(name: &str, operands: &[Number]) -> Option<Option<Number>> {
    let whole = |value: f64| i64::try_from(value as i128).ok();
    let integer = match (name, operands) {
        ("+", &[number]) => return Some(Some(number)),
        ("min", &[a, b]) => return Some(Some(if b.compare(a).is_lt() { b } else { a })),
        ("max", &[a, b]) => return Some(Some(if b.compare(a).is_gt() { b } else { a })),
        ("sign", &[number]) => Some(number.compare(Integer(0)) as i64),
        ("integer" | "truncate" | "round" | "floor" | "ceiling", &[Integer(a)]) => Some(a),
        ("integer" | "truncate", &[Float(a)]) => whole(a),
        ("round", &[Float(a)]) => whole(a.round_ties_even()),
        ("floor", &[Float(a)]) => whole(a.floor()),
        ("ceiling", &[Float(a)]) => whole(a.ceil()),
        ("-", &[Integer(a)]) => a.checked_neg(),
        ("abs", &[Integer(a)]) => a.checked_abs(),
        ("\\", &[Integer(a)]) => Some(!a),
        (_, &[Integer(a), Integer(b)]) => {
            on_two_integers(name, a.into(), b.into())?.and_then(|value| i64::try_from(value).ok())
        }
        _ => return None,
    };
    Some(integer.map(Integer))
}

fn on_two_integers(name: &str, a: i128, b: i128) -> Option<Option<i128>> {
    let floor = || Some(a.checked_div(b)? - i128::from(a % b != 0 && (a < 0) != (b < 0)));
    let shift = u32::try_from(b).ok().map(|bits| bits.min(i64::BITS));
    Some(match name {
        "+" => Some(a + b),
        "-" => Some(a - b),
        "*" => Some(a * b),
        "//" | "div" => floor(),
        "mod" | "rem" => floor().map(|quotient| a - quotient * b),
        "**" | "^" if b >= 0 => u32::try_from(b).ok().and_then(|power| a.checked_pow(power)),
        "/\\" => Some(a & b),
        "\\/" => Some(a | b),
        "xor" => Some(a ^ b),
        "<<" => shift.map(|bits| a << bits),
        ">>" => shift.map(|bits| a >> bits),
        _ => return None,
    })
}

fn on_floats(name: &str, operands: &[f64]) -> Option<f64> {
    Some(match (name, operands) {
        ("pi", []) => consts::PI,
        ("e", []) => consts::E,
        ("epsilon", []) => f64::EPSILON,
        ("float", &[a]) => a,
        ("-", &[a]) => -a,
        ("abs", &[a]) => a.abs(),
        ("sqrt", &[a]) => a.sqrt(),
        ("exp", &[a]) => a.exp(),
        ("log", &[a]) => a.ln(),
        ("log10", &[a]) => a.log10(),
        ("sin", &[a]) => a.sin(),
        ("cos", &[a]) => a.cos(),
        ("tan", &[a]) => a.tan(),
        ("asin", &[a]) => a.asin(),
        ("acos", &[a]) => a.acos(),
        ("atan", &[a]) => a.atan(),
        ("sinh", &[a]) => a.sinh(),
        ("cosh", &[a]) => a.cosh(),
        ("tanh", &[a]) => a.tanh(),
        ("+", &[a, b]) => a + b,
        ("-", &[a, b]) => a - b,
        ("*", &[a, b]) => a * b,
        ("/", &[a, b]) => a / b,
        ("**" | "^" | "exp", &[a, b]) => a.powf(b),
        ("atan" | "atan2", &[a, b]) => a.atan2(b),
        _ => return None,
    })
}
