//! Marginals, read off a count in traced numbers.

use std::sync::Arc;

use super::lower::Lowered;
use super::recover::Recovery;
use super::run::Run;
use crate::engine::Report;
use crate::error::Error;
use crate::limits::Stop;
use crate::number::{Goal, Tagged, Trace, Traced, Wide};
use crate::problem::{Formula, Var};

/// A rounded count that came with the answer to another question.
pub type Total = (Wide, Report);

/// Each shown variable's number, and its share of the count when it is true.
type Marginals = Vec<(u32, f64)>;

/// The marginals, and the count if it was needed for them.
/// No weight may be negative, and the shares mean nothing if the count is zero.
pub fn of_variables(
    lowered: &Lowered<'_>,
    run: Run<'_>,
) -> Result<(Marginals, Option<Total>), Error> {
    let formula = Arc::new(lowered.formula(|weight| Tagged::from(weight)));
    let recovery = Recovery::new(&formula, run)?;
    let (known, total) = loop {
        let known = recovery.known();
        let is_open = |var: Var| known[var.index()].is_none() && !formula.shape().is_hidden(var);
        if known.iter().any(Option::is_some) && !formula.shape().variables().any(is_open) {
            break (known, None);
        }
        let mut traced = formula.map_ref(|number| Traced::constant(number.rounded));
        let trace = Trace::new(Goal::Shares, run.limits);
        for var in formula.shape().variables().filter(|&var| is_open(var)) {
            trace_weights(&mut traced, var, var, &[false, true], &trace);
        }
        let limits = &run.limits.sharing_with(recovery.clone());
        let (count, report) = match (Run { limits, ..run }).count(traced, |number| number) {
            Err(Error::Stopped(Stop::Cancelled)) if recovery.has_news() => continue,
            outcome => outcome?,
        };
        let shares = count.shares(2 * known.len());
        let either = |(known, shares): (Option<f64>, &[f64])| {
            known.or(Some(shares[1] / (shares[0] + shares[1])))
        };
        break (
            known.into_iter().zip(shares.chunks(2)).map(either).collect(),
            Some((count.value(), report)),
        );
    };
    let idle = lowered.idle_marginal();
    let marginal = |name: Var| {
        (name.number(), lowered.variable(name).and_then(|var| known[var.index()]).unwrap_or(idle))
    };
    Ok((lowered.problem.shown().map(marginal).collect(), total))
}

/// Makes the weights of a variable's `values` the inputs that the literals of `name` index.
pub fn trace_weights(
    formula: &mut Formula<Traced>,
    var: Var,
    name: Var,
    values: &[bool],
    trace: &Arc<Trace>,
) {
    for &value in values {
        let weight = &mut formula.weights[var.index()][usize::from(value)];
        *weight = Traced::input(weight.value(), name.literal(value).index(), trace);
    }
}

/// The share of the count on each entry of some tables, which are named by their position among the
/// factors. There are none if the count is zero.
pub fn of_tables(
    lowered: &Lowered<'_>,
    observed: &[usize],
    run: Run<'_>,
) -> Result<(Vec<Vec<f64>>, Total), Error> {
    let mut formula = lowered.formula(|weight| Traced::constant(weight.to_wide()));
    let (trace, mut inputs, mut ranges) = (Trace::new(Goal::Shares, run.limits), 0, Vec::new());
    for &table in observed {
        let first = inputs;
        for value in formula.factors.values_mut(table) {
            *value = Traced::input(value.value(), inputs, &trace);
            inputs += 1;
        }
        ranges.push(first..inputs);
    }
    let (count, report) = run.count(formula, |number| number)?;
    let shares = count.shares(inputs);
    ranges.retain(|_| count.value() != Wide::ZERO);
    Ok((ranges.into_iter().map(|range| shares[range].to_vec()).collect(), (count.value(), report)))
}
