//! The count itself, in the cheapest number type that keeps the promised precision.

use super::lower::Lowered;
use super::run::Run;
use crate::engine::Report;
use crate::error::Error;
use crate::number::{Count, Tagged, Value, Weight, Wide};

/// The relative error that a rounded count stays under, with room for printing.
const TOLERANCE: f64 = 5e-10;

pub fn total(lowered: &Lowered<'_>, run: Run<'_>) -> Result<(Count, Report), Error> {
    if run.options.exact || !lowered.problem.weighted {
        return exact(lowered, run).map(|(count, report)| (Count::from_exact(count), report));
    }
    let formula = lowered.formula(|weight| Tagged::from(weight));
    let roundings = formula.shape().roundings();
    let (mut count, mut report) = run.count(formula, |number| number.rounded)?;
    if lowered.numbers().any(Weight::is_negative) {
        // The error is at most a share of what the terms would come to if none cancelled.
        let (uncancelled, _) = run
            .count(lowered.formula(|weight| Tagged::from(&weight.abs())), |number| {
                number.rounded
            })?;
        let error = uncancelled.times(&Wide::new(roundings as f64 * f64::EPSILON / TOLERANCE, 0));
        if error.exceeds(count) {
            let (precise, precise_report) = exact(lowered, run)?;
            (count, report) = (precise.to_wide(), precise_report);
        }
    }
    Ok((Count::from_rounded(count), report))
}

fn exact(lowered: &Lowered<'_>, run: Run<'_>) -> Result<(Weight, Report), Error> {
    let (formula, denominator) = lowered.scaled();
    let (numerator, report) = run.count(formula, |number| number)?;
    Ok((Weight::from_fraction(numerator, denominator), report))
}
