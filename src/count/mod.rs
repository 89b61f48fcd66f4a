//! Takes a problem through simplification, planning and an engine to its answer.

mod answer;
mod certify;
pub(crate) mod compile;
mod complex;
#[cfg(feature = "cli")]
pub mod cubes;
mod forced;
mod lower;
mod marginals;
mod maximize;
mod models;
mod mpe;
mod options;
mod recover;
mod resimplify;
mod run;
mod samples;
#[cfg(test)]
pub(crate) mod tests;
mod total;

pub use answer::{Answer, Mpe, Undefined};
pub use forced::Forced;
use lower::Lowered;
pub use options::{Engine, Options};
use run::Run;
pub use samples::Samples;

use crate::engine::Report;
use crate::error::Error;
use crate::limits::{Limits, Stop, on_threads};
use crate::number::{Count, Value, Weight};
use crate::problem::{Lit, Problem, Var};
use crate::sat;

/// Counts the problem's models, or sums their weights.
///
/// It fails with [`Error::Stopped`] when a limit is reached, with [`Error::Options`] when the
/// options contradict each other, and with [`Error::Invalid`] (or [`Error::Input`], for a plan from a file) when the plan or an assumption does
/// not fit the problem, or the problem's weights do not allow the question.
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
        let query = Query { problem, options, limits: &limits, assumptions };
        let (mut answer, shares) = match options.maximize {
            _ if problem.has_imaginary_parts() => (complex::answer(&query)?, Vec::new()),
            true => (maximize::answer(&query)?, Vec::new()),
            false => query.answer(observed)?,
        };
        answer.count = answer.count.complex_if(problem.is_complex());
        Ok((answer, shares))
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
            if signed && options.samples.is_some() {
                return Err(Undefined::NegativeWeight.refusal("models cannot be sampled"));
            }
            let proving =
                Run { limits: &if signed { limits.clone() } else { limits.proving() }, ..run };
            // Each of these counts on its way, in doubles.
            let (mut variables, mut tables, mut samples, mut traced) =
                (Vec::new(), Vec::new(), None, None);
            if !observed.is_empty() {
                let (shares, total) = marginals::of_tables(lowered, observed, proving)?;
                (tables, traced) = (shares, Some(total));
            }
            if options.marginals && !signed {
                (variables, traced) = marginals::of_variables(lowered, proving)?;
            }
            if let Some(len) = options.samples {
                let (drawn, total) = samples::draw(lowered, len, proving)?;
                (samples, traced) = (Some(drawn), Some(total));
            }
            let rounds = problem.weighted && !options.exact && total::doubles_suffice(lowered, run);
            let (count, report) = match traced.filter(|_| rounds) {
                Some((count, report)) => (Count::from_rounded(count), report),
                None => total::total(lowered, proving)?,
            };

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
            let samples = samples
                .map(|drawn| if count.is_zero() { Err(Undefined::ZeroTotal) } else { Ok(drawn) });
            let answer = self.plain_answer(lowered, count, &report)?;
            Ok((Answer { marginals, mpe, samples, ..answer }, tables))
        })
    }

    fn plain_answer(
        &self,
        lowered: &Lowered<'_>,
        count: Count,
        report: &Report,
    ) -> Result<Answer, Stop> {
        let Self { problem, options, limits, .. } = *self;
        let may_vanish = |weight: &Weight| weight.is_negative() || weight.is_zero();
        let satisfiable = !count.is_zero()
            || ((problem.has_imaginary_parts() || lowered.numbers().any(may_vanish))
                && sat::satisfiable(problem.shape(), &self.assumptions, limits)?);
        Ok(Answer {
            satisfiable,
            width: report.width,
            diagrams: report.diagrams,
            ..Answer::new(count, problem.task(), options.engine, report.describe())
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
        self.problem.shown().map(marginal).collect()
    }
}
