//! Rewrites a formula into a smaller one with the same count.

mod clausal;
mod components;
mod tabular;

pub(crate) use components::components;
pub(crate) use tabular::reduce;

use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::plan::Planner;
use crate::problem::{Formula, Shape};

/// The most variables in a table: at first, and once the formula is known to be costly.
const WIDEST_TABLES: [usize; 2] = [5, 12];

/// Simplifies with effort in proportion to the cost of what is left, so easy files stay instant.
pub(crate) fn simplify<N: Value>(formula: Formula<N>, limits: &Limits) -> Result<Formula<N>, Stop> {
    let t = std::time::Instant::now();
    let knob = crate::engine::branch::knob;
    let cost_of = |formula: &Formula<N>| {
        Planner::new(formula.shape(), 0, limits).map(|planner| planner.best().cost)
    };
    let (quick, _) = reduce(&formula, &[], WIDEST_TABLES[0], limits)?;
    let cost = cost_of(&quick)?;
    let v = std::env::var_os("V").is_some();
    if v {
        eprintln!(
            "quick {:?} vars {} size {} cost 2^{:.1}",
            t.elapsed(),
            quick.weights.len(),
            quick.shape().size(),
            cost.log2()
        );
    }
    // A tenth of what tables would take, and no less than a few passes over the formula.
    let work = (cost * 0.04).min(most_work(formula.shape()));
    if work < 300.0 * formula.shape().size() as f64 {
        return Ok(quick);
    }
    let pre = match knob("S", 0.0) as u32 {
        0 => clausal::preprocess(formula, work as u64, limits)?,
        1 => clausal::preprocess(quick.clone(), work as u64, limits)?,
        _ => quick.clone(),
    };
    if v {
        eprintln!("pre {:?} vars {} size {}", t.elapsed(), pre.weights.len(), pre.shape().size());
    }
    let (thorough, _) = reduce(&pre, &[], knob("W", 12.0) as usize, limits)?;
    if v {
        eprintln!(
            "thorough {:?} vars {} size {} cost 2^{:.1}",
            t.elapsed(),
            thorough.weights.len(),
            thorough.shape().size(),
            cost_of(&thorough)?.log2()
        );
    }
    Ok(thorough)
}

/// Shows the hidden variables that the shown ones define, so that a plan need not put them first.
pub(crate) fn reveal_defined(shape: &mut Shape, limits: &Limits) -> Result<(), Stop> {
    clausal::reveal_defined(shape, most_work(shape) as u64, limits)
}

/// The nanoseconds that clause-level steps may take at most.
fn most_work(shape: &Shape) -> f64 {
    2e9 + 2000.0 * shape.size() as f64
}
