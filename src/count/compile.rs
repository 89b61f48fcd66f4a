//! A count in which no weight is known, as the gates of a circuit. Its inputs are the literals.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lower::Lowered;
use super::run::Run;
use super::{Engine, Options, Query};
use crate::engine::auto::{self, Choice};
use crate::error::Error;
use crate::limits::{Limits, on_threads};
use crate::number::{Gate, Gates, Goal, Trace, Traced, Value, Wide};
use crate::plan::Heuristics;
use crate::problem::{Formula, Problem, Var};
use crate::simplify;

/// Variables that nothing speaks of, between two looks at the limits.
const POLLED_VARIABLES: usize = 1 << 12;

/// The gates and their root, by whatever method the options choose. The multiplier is left out.
pub(crate) fn gates(
    problem: &Problem,
    options: &Options,
    limits: &Limits,
) -> Result<(Gates, Gate), Error> {
    let count = |formula, run: Run<'_>| Ok(run.count(formula, |number| number)?.0);
    compile(problem, options, options.threads, limits, count)
}

/// The same, where each sum is a decision: one term has a literal as a factor, and the other its
/// negation. Only search on one thread makes no other sums.
pub(crate) fn decisions(
    problem: &Problem,
    options: &Options,
    limits: &Limits,
) -> Result<(Gates, Gate), Error> {
    let searches = matches!(options.engine, Engine::Auto | Engine::Search);
    if !searches || options.plan.is_some() || options.heuristics != Heuristics::default() {
        return Err(Error::Options("a decision-DNNF is made by search, with no plan".into()));
    }
    let search = |mut formula: Formula<Traced>, run: Run<'_>| {
        if run.simplifies() {
            limits.progress.begin("simplifying");
            formula = simplify::as_clauses(formula, run.effort(), limits)?;
        }
        // Simplification shows the variables that others define, and the circuit cannot name those.
        let is_hidden = |weights: &[Traced; 2]| !weights.iter().any(Traced::is_traced);
        formula.factors.shape.hidden = formula.weights.iter().map(is_hidden).collect();
        Ok(auto::count(formula, Choice::SearchAlone, options.seed, limits)?.0)
    };
    compile(problem, options, Some(1), limits, search)
}

fn compile(
    problem: &Problem,
    options: &Options,
    threads: Option<usize>,
    limits: &Limits,
    count: impl FnOnce(Formula<Traced>, Run<'_>) -> Result<Traced, Error> + Send,
) -> Result<(Gates, Gate), Error> {
    options.validate()?;
    options.refuse_other_questions("a circuit")?;
    let query =
        Query { problem, options, limits, assumptions: problem.literals(&options.assumptions)? };
    let pass = |lowered: &Lowered<'_>, run: Run<'_>| {
        let (formula, values) = with_inputs(lowered, &Trace::new(Goal::Circuit, limits));
        let count = count(formula, run)?;

        limits.progress.begin("compiling");
        let (mut gates, literals) = (Gates::new(limits)?, literal_inputs(problem));
        if options.forced.table_steps {
            gates.most_unfolded = 0;
        }
        let input = |gates: &mut Gates, input: usize| match input.checked_sub(literals) {
            None => gates.input(input),
            Some(value) => gates.constant(values[value]),
        };
        let mut factors = vec![count.replay(&mut gates, input, limits)?];
        for var in problem.shown().filter(|&var| lowered.variable(var).is_none()) {
            let [low, high] = [false, true].map(|value| gates.input(var.literal(value).index()));
            factors.push(gates.sum(low, high));
            if factors.len() % POLLED_VARIABLES == 0 {
                gates.poll(limits)?;
            }
        }
        let root = factors.into_iter().fold(Gate::ONE, |all, next| gates.product(all, next));
        Ok((gates, root))
    };
    on_threads(threads, || query.with_run(None, pass))?
}

fn literal_inputs(problem: &Problem) -> usize {
    2 * problem.variables() as usize
}

/// The formula with an input for each shown literal, and then one for each value in a factor other
/// than 0 and 1; and those values. Every input counts as one, so no terms cancel.
fn with_inputs(lowered: &Lowered<'_>, trace: &Arc<Trace>) -> (Formula<Traced>, Vec<Wide>) {
    let (mut values, mut inputs) = (Vec::new(), FxHashMap::default());
    let factors = lowered.factors().map_ref(|value| {
        if value.is_zero() || value.is_one() {
            return Traced::constant(value.to_wide());
        }
        let input = inputs.entry(value.to_wide()).or_insert_with_key(|&value| {
            values.push(value);
            Traced::input(Wide::one(), literal_inputs(lowered.problem) + values.len() - 1, trace)
        });
        input.clone()
    });
    let weights_of = |&name: &Var| {
        [false, true].map(|value| match lowered.problem.shape().is_hidden(name) {
            true => Traced::one(),
            false => Traced::input(Wide::one(), name.literal(value).index(), trace),
        })
    };
    let weights = lowered.names.iter().map(weights_of).collect();
    (Formula { factors, weights, multiplier: Traced::one() }, values)
}
