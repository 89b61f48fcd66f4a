//! A choice that is best in exact numbers, from choices that are best up to rounding.
//!
//! Doubles choose again, with a small bonus for each literal that the first choice lacks. A variable that
//! the bonus cannot move has that value in every best choice, and exact integers decide among the near
//! ties that are left.

use super::lower::Lowered;
use crate::error::Error;
use crate::number::{Count, Int, Tagged, Value, Weight};
use crate::problem::{Formula, Lit, Var};

/// How often the bonus is offered before integers take over with no variable settled.
const MOST_CHALLENGES: usize = 8;
/// The bonus for each rounding, in parts of 2^52. It outweighs all that rounding can do to two choices.
const BONUS: i64 = 4;

/// By the formula's variable.
pub type Values = Vec<bool>;

pub trait Chooser {
    fn in_doubles(&self, formula: Formula<Tagged>) -> Result<Values, Error>;
    fn in_integers(&self, formula: Formula<Int>) -> Result<Values, Error>;
}

/// `values` are best in doubles, and only those of the `weighty` variables matter.
pub fn certified(
    lowered: &Lowered<'_>,
    values: Values,
    weighty: impl Iterator<Item = Var>,
    chooser: &impl Chooser,
) -> Result<Values, Error> {
    let mut settled = Vec::from_iter(weighty.map(|var| var.literal(values[var.index()])));
    let weighty = settled.len();
    for _ in 0..MOST_CHALLENGES {
        let (rival, before) = (chooser.in_doubles(challenging(lowered, &settled))?, settled.len());
        settled.retain(|literal| rival[literal.var().index()] == literal.value());
        match settled.len() {
            left if left == weighty => return Ok(values),
            left if left == before => return chooser.in_integers(under(lowered, &settled)),
            _ => {}
        }
    }
    chooser.in_integers(under(lowered, &[]))
}

/// Whether rounding is too small for a whole number above `sum` to have lost to it.
pub fn tells_integers_apart(lowered: &Lowered<'_>, sum: &Count) -> bool {
    sum.to_f64() * (BONUS as f64 * lowered.roundings() as f64 * f64::EPSILON) < 0.5
}

/// The formula with a bonus for leaving each of these literals.
fn challenging(lowered: &Lowered<'_>, literals: &[Lit]) -> Formula<Tagged> {
    let mut formula = lowered.formula(|weight| Tagged::from(weight));
    let (roundings, one) =
        (formula.shape().roundings() as i64, 1_i64 << (f64::MANTISSA_DIGITS - 1));
    let bonus = Tagged::from(&Weight::from(one + BONUS * roundings).over(&one.into()));
    for literal in literals {
        let weight = &mut formula.weights[literal.var().index()][usize::from(!literal.value())];
        *weight = weight.times(&bonus);
    }
    formula
}

/// The formula in integers, where these literals hold. All rivals share their weights, and leaving those
/// out keeps the integers short.
fn under(lowered: &Lowered<'_>, literals: &[Lit]) -> Formula<Int> {
    let (mut formula, _) = lowered.scaled();
    for literal in literals {
        let holds = [!literal.value(), literal.value()];
        formula.weights[literal.var().index()] = holds.map(|holds| u8::from(holds).into());
    }
    formula
}
