//! Takes a problem through simplification, planning and an engine to its answer.

mod answer;
pub mod cubes;
mod explain;
mod forced;
mod lower;
mod mpe;
mod options;
mod resimplify;
mod run;
#[cfg(test)]
mod tests;
mod total;

pub use answer::{Answer, Mpe, Undefined};
pub use forced::Forced;
use lower::Lowered;
pub use options::{Engine, Options};
use run::Run;

use crate::error::Error;
use crate::limits::{Limits, on_threads};
use crate::number::{Count, Value, Weight};
use crate::problem::{Lit, Problem, Var};
use crate::sat;

/// Counts the problem's models, or sums their weights.
///
/// It fails with [`Error::Stopped`] when a limit is reached, with [`Error::Options`] when the
/// options contradict each other, and with [`Error::Invalid`] (or [`Error::Input`], for a plan from a file) when the plan or an assumption does
/// not fit the problem.
pub fn count(problem: &Problem, options: &Options) -> Result<Answer, Error> {
    Ok(count_observing(problem, options, &[])?.0)
}

/// Like [`count`], with the share of the count that falls on each entry of the `observed` tables,
/// named by their position among the factors. There are no shares if the count is zero.
pub(crate) fn count_observing(
    problem: &Problem,
    options: &Options,
    observed: &[usize],
) -> Result<(Answer, Vec<Vec<f64>>), Error> {
    options.validate()?;
    let limits = options.limits();
    let assumptions = problem.literals(&options.assumptions)?;
    on_threads(options.threads, || {
        Query { problem, options, limits: &limits, assumptions }.answer(observed)
    })?
}

struct Query<'a> {
    problem: &'a Problem,
    options: &'a Options,
    limits: &'a Limits,
    assumptions: Vec<Lit>,
}

impl Query<'_> {
    /// Lowers the problem under one more assumption, if any, and hands it to `pass`.
    fn with_run<T>(
        &self,
        also: Option<Lit>,
        pass: impl FnOnce(&Lowered<'_>, Run<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self { problem, options, limits, .. } = *self;
        let lowered = Lowered::new(problem, &[&self.assumptions, also.as_slice()].concat())?;
        let tree = options.plan.as_ref().map(|plan| plan.checked(problem.shape())).transpose()?;
        let tree = tree.map(|tree| lowered.adapt(tree));
        pass(&lowered, Run { options, tree: tree.as_ref(), limits })
    }

    fn answer(&self, observed: &[usize]) -> Result<(Answer, Vec<Vec<f64>>), Error> {
        let Self { problem, options, limits, .. } = *self;
        self.with_run(None, |lowered, run| {
            let signed = lowered.numbers().any(Weight::is_negative);
            if signed && !observed.is_empty() {
                return Err(Error::Invalid(
                    "a network with negative entries has no marginals".into(),
                ));
            }
            let traces = !signed && (options.marginals || !observed.is_empty());
            let proving =
                Run { limits: &if signed { limits.clone() } else { limits.proving() }, ..run };
            let shares = traces.then(|| explain::shares(lowered, observed, proving)).transpose()?;
            let rounds = problem.weighted && !options.exact;
            let (count, report) = match &shares {
                Some((shares, report)) if rounds && total::doubles_suffice(lowered, run) => {
                    (Count::from_rounded(shares.total), report.clone())
                }
                _ => total::total(lowered, proving)?,
            };
            let (variables, tables) =
                shares.map(|(shares, _)| (shares.variables, shares.tables)).unwrap_or_default();

            let marginals = match options.marginals {
                false => None,
                true if count.is_zero() => Some(Err(Undefined::ZeroTotal)),
                true if signed => Some(Ok(self.marginals_one_by_one(lowered, &count)?)),
                true => Some(Ok(variables)),
            };
            let mpe = match options.mpe {
                false => None,
                true if signed => Some(Err(Undefined::NegativeWeight)),
                true if count.is_zero() => Some(Err(Undefined::ZeroTotal)),
                true => Some(Ok(mpe::heaviest(lowered, run)?)),
            };
            let models_may_vanish = signed || lowered.numbers().any(Weight::is_zero);
            let satisfiable = !count.is_zero()
                || (models_may_vanish
                    && sat::satisfiable(problem.shape(), &self.assumptions, limits)?);
            let (task, engine, method) = (problem.task(), options.engine, report.describe());
            let (width, diagrams) = (report.width, report.diagrams);
            Ok((
                Answer {
                    count,
                    satisfiable,
                    task,
                    engine,
                    method,
                    width,
                    diagrams,
                    marginals,
                    mpe,
                },
                tables,
            ))
        })
    }

    /// Shares mean nothing where terms cancel, so negative weights take a count for each variable.
    fn marginals_one_by_one(
        &self,
        lowered: &Lowered<'_>,
        whole: &Count,
    ) -> Result<Vec<(u32, f64)>, Error> {
        let marginal = |var: Var| {
            if lowered.variable(var).is_none() {
                return Ok((var.number(), lowered.idle_marginal()));
            }
            let (part, _) = self.with_run(Some(var.literal(true)), total::total)?;
            Ok((var.number(), part.to_wide().over(whole.to_wide()).to_f64()))
        };
        explain::shown(self.problem).map(marginal).collect()
    }
}
