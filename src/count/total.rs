//! The count itself, in the cheapest number type that keeps the promised precision.

use super::lower::Lowered;
use super::run::Run;
use crate::engine::Report;
use crate::error::Error;
use crate::number::{Count, Precise, Tagged, Value, Weight, Wide};
use crate::problem::Formula;

/// The relative error that a rounded count stays under, with room for printing.
pub const TOLERANCE: f64 = 9e-10;
/// The relative error of one operation on doubles.
const ROUNDING: f64 = f64::EPSILON / 2.0;
/// The operations that a term passes through in an engine, for each variable and weighted factor.
const ENGINE_ROUNDINGS: usize = 6;

/// A count whose error is at most a share of what its terms would come to if none cancelled.
struct Rounded {
    count: Wide,
    share: f64,
    report: Report,
}

pub fn total(lowered: &Lowered<'_>, run: Run<'_>) -> Result<(Count, Report), Error> {
    if run.options.exact || !lowered.problem.weighted {
        return exact(lowered, run).map(|(count, report)| (Count::from_exact(count), report));
    }
    let Rounded { mut count, share, mut report } = rounded(lowered, Weight::clone, run)?;
    if lowered.numbers().any(Weight::is_negative) {
        let uncancelled = uncancelled(lowered, run)?;
        if uncancelled.times(&Wide::new(share / TOLERANCE, 0)).exceeds(count) {
            let (precise, precise_report) = exact(lowered, run)?;
            (count, report) = (precise.to_wide(), precise_report);
        }
    }
    Ok((Count::from_rounded(count), report))
}

/// What the count's terms would come to if none cancelled.
pub fn uncancelled(lowered: &Lowered<'_>, run: Run<'_>) -> Result<Wide, Error> {
    Ok(rounded(lowered, Weight::abs, run)?.count)
}

/// Whether doubles keep the promise from start to end, if no term cancels another.
pub fn doubles_suffice(lowered: &Lowered<'_>, run: Run<'_>) -> bool {
    lowered.roundings() as f64 * ROUNDING <= TOLERANCE && !run.options.forced.precise
}

/// Counts with `adjust` applied to every number. A large formula is simplified in twice the
/// precision, and counted so too if it stays large.
fn rounded(
    lowered: &Lowered<'_>,
    adjust: fn(&Weight) -> Weight,
    run: Run<'_>,
) -> Result<Rounded, Error> {
    if doubles_suffice(lowered, run) {
        let formula = lowered.formula(|weight| Tagged::from(&adjust(weight)));
        let (count, report) = run.count(formula, |number| number.rounded)?;
        return Ok(Rounded { count, share: lowered.roundings() as f64 * ROUNDING, report });
    }
    let formula = run.prepare(lowered.formula(|weight| Precise::from(&adjust(weight))))?.formula;
    let share = engine_roundings(&formula) as f64 * ROUNDING;
    if share <= TOLERANCE && !run.options.forced.precise {
        let (count, report) = run.execute(formula.map(Precise::rounded))?;
        return Ok(Rounded { count, share, report });
    }
    let (count, report) = run.without_doubles(&formula)?;
    Ok(Rounded { count: count.rounded(), share: f64::EPSILON, report })
}

/// A clause or parity multiplies by 0 or 1, which rounds nothing.
fn engine_roundings<N: Value>(formula: &Formula<N>) -> usize {
    let weighted = formula.factors.iter().filter(|factor| !factor.values().is_empty());
    ENGINE_ROUNDINGS * (formula.weights.len() + weighted.count() + 1)
}

fn exact(lowered: &Lowered<'_>, run: Run<'_>) -> Result<(Weight, Report), Error> {
    let (formula, denominator) = lowered.scaled();
    let limits = &run.limits.scaled(-Wide::from_natural(&denominator).log10());
    let (numerator, report) = Run { limits, ..run }.count(formula, |number| number)?;
    Ok((Weight::from_fraction(numerator, denominator), report))
}
