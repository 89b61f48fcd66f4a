//! A count with complex weights, at the least precision that keeps the promise for both of its parts.
//!
//! A real count of the weights' moduli bounds the rounding error. A first pass is seldom within that
//! bound, but is far better than it, and so tells the next pass how many bits it needs.

use dashu_int::UBig;

use super::lower::{Lowered, common_denominator, whole};
use super::run::Run;
use super::total::{TOLERANCE, uncancelled};
use super::{Answer, Query};
use crate::engine::Report;
use crate::error::Error;
use crate::number::{Count, Gaussian, Int, Value, Weight, Wide};
use crate::problem::{Formula, Problem};

/// The bits of the first pass. Products of such numbers need no allocation.
const FIRST_PRECISION: usize = 62;
/// What a pass gets beyond the bits that the last one seemed to need.
const SPARE_BITS: usize = 8;
/// The least growth of the precision, once a pass has shown that such a guess was wrong.
const GROWTH: usize = 4;
/// Exact numbers are as quick as those of this share of their length, since most of them are shorter.
const EXACT_PART: usize = 2;
/// Makes a modulus in doubles an upper bound.
const MODULUS_MARGIN: f64 = 1.0 + 1e-14;

pub fn answer(query: &Query<'_>) -> Result<Answer, Error> {
    let Query { problem, options, .. } = *query;
    if options.marginals || options.mpe || options.samples.is_some() || options.maximize {
        let fault =
            "complex weights have a count, but no marginals, heaviest model, samples or maximum";
        return Err(Error::Invalid(fault.into()));
    }
    let rest = with_complex_weights(problem, |_, _| Weight::ONE);
    Query { problem: &rest, assumptions: query.assumptions.clone(), ..*query }.with_run(
        None,
        |lowered, run| {
            let (formula, denominator) = scaled(problem, lowered);
            let exact_bits = most_bits(&formula);
            let rounded = match options.exact {
                true => None,
                false => {
                    rounded(query, &formula, &denominator, exact_bits, lowered.roundings(), run)?
                }
            };
            let (parts, report) = match rounded {
                Some((parts, report)) => (parts.map(Count::from_rounded), report),
                None => {
                    let (count, report) = run.count(formula, |number| number)?;
                    let part = |part: Int| match Weight::from_fraction(part, denominator.clone()) {
                        exact if options.exact => Count::from_exact(exact),
                        exact => Count::from_rounded(exact.to_wide()),
                    };
                    (count.into_parts().map(part), report)
                }
            };
            Ok(query.plain_answer(lowered, Count::from_parts(parts), &report)?)
        },
    )
}

/// Nothing if an exact count is as quick, or a part may be zero.
fn rounded(
    query: &Query<'_>,
    formula: &Formula<Gaussian>,
    denominator: &UBig,
    exact_bits: usize,
    roundings: u64,
    run: Run<'_>,
) -> Result<Option<([Wide; 2], Report)>, Error> {
    let (mut precision, mut growth, mut moduli) = (FIRST_PRECISION, 1, None);
    while EXACT_PART * precision < exact_bits {
        let (count, report) =
            run.count(formula.map_ref(|number| number.at_precision(precision)), |number| number)?;
        let parts = count.to_wide().map(|part| part.over(Wide::from_natural(denominator)));
        let smaller = if parts[0].exceeds(parts[1]) { parts[1] } else { parts[0] };
        if smaller.is_zero() {
            break;
        }
        let moduli = match moduli {
            Some(known) => known,
            None => *moduli.insert(sum_of_moduli(query)?),
        };
        let error = moduli
            .times(&Gaussian::rounding(precision))
            .times(&Wide::new(roundings as f64 / TOLERANCE, 0));
        if smaller.exceeds(error) {
            return Ok(Some((parts, report)));
        }
        let lacking = error.over(smaller).exponent() as usize;
        (precision, growth) = ((precision + lacking + SPARE_BITS).max(growth * precision), GROWTH);
    }
    Ok(None)
}

fn sum_of_moduli(query: &Query<'_>) -> Result<Wide, Error> {
    let problem = &with_complex_weights(query.problem, |real, imaginary| {
        let (larger, smaller) = (real.abs().max(imaginary.abs()), real.abs().min(imaginary.abs()));
        if smaller.is_zero() {
            return larger;
        }
        let stretch = MODULUS_MARGIN * smaller.over(&larger).to_f64().hypot(1.0);
        &larger * &Weight::try_from(stretch).expect("it is between 1 and 2")
    });
    Query { problem, assumptions: query.assumptions.clone(), ..*query }.with_run(None, uncancelled)
}

/// A real problem, with a function of each weight's two parts in its place.
fn with_complex_weights(problem: &Problem, real: impl Fn(&Weight, &Weight) -> Weight) -> Problem {
    let mut changed = Problem { imaginary: None, ..problem.clone() };
    for (var, imaginary) in problem.imaginary_parts() {
        changed
            .weights
            .insert(var, [0, 1].map(|side| real(&problem.weights_of(var)[side], &imaginary[side])));
    }
    changed
}

/// The formula in Gaussian integers, and what its count must be divided by. `rest` has ones in place of
/// the complex weights.
fn scaled(problem: &Problem, rest: &Lowered<'_>) -> (Formula<Gaussian>, UBig) {
    let (formula, denominator) = rest.scaled();
    let (mut formula, mut scales) = (formula.map(Gaussian::real), vec![Int::from(denominator)]);
    for (name, imaginary) in problem.imaginary_parts() {
        let (real, var) = (problem.weights_of(name), rest.variable(name).expect("it has weights"));
        let common = common_denominator(&[&real[0], &real[1], &imaginary[0], &imaginary[1]]);
        let weight = |side: usize| {
            Gaussian::new([&real[side], &imaginary[side]].map(|part| whole(part, &common)))
        };
        formula.weights[var.index()] = [0, 1].map(weight);
        scales.push(common.into());
    }
    (formula, Int::product(scales).into_parts().1)
}

/// About how long the exact count may be, if its numbers are what makes it long.
fn most_bits(formula: &Formula<Gaussian>) -> usize {
    let longest = |numbers: &[Gaussian]| {
        numbers.iter().map(Gaussian::bits).max().unwrap_or(0).saturating_sub(1)
    };
    let of_factors = formula.factors.iter().map(|factor| longest(factor.values()));
    formula.weights.iter().map(|weights| longest(weights)).chain(of_factors).sum()
}
