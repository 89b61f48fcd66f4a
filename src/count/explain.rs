//! Marginals and heaviest models, read off a count in traced numbers.

use super::Mpe;
use super::lower::Lowered;
use super::run::Run;
use crate::engine::Report;
use crate::error::Error;
use crate::number::{Count, Traced, Value, Weight, Wide};
use crate::problem::{Formula, Problem, Var};

/// Where a count comes from, as shares of it.
pub struct Shares {
    pub total: Wide,
    /// Each shown variable's number and the share where it is true, if those were asked for.
    pub variables: Vec<(u32, f64)>,
    /// By observed table, the share on each entry.
    pub tables: Vec<Vec<f64>>,
}

/// The formula with nothing traced yet, or with literal `i`'s weight as input `i`.
fn traced<const MAX: bool>(lowered: &Lowered<'_>, literals: bool) -> Formula<Traced<MAX>> {
    let mut formula = lowered.formula(|weight| Traced::constant(weight.to_wide()));
    for var in formula.shape().variables().filter(|_| literals) {
        if !formula.shape().is_hidden(var) {
            let input = |value: bool| {
                Traced::input(
                    formula.weight(var.literal(value)).value(),
                    var.literal(value).index(),
                )
            };
            formula.weights[var.index()] = [input(false), input(true)];
        }
    }
    formula
}

pub fn shown(problem: &Problem) -> impl Iterator<Item = Var> {
    problem.shape().variables().filter(|&var| !problem.shape().is_hidden(var))
}

/// Counts with one backward pass. No weight may be negative.
pub fn shares(
    lowered: &Lowered<'_>,
    observed: &[usize],
    run: Run<'_>,
) -> Result<(Shares, Report), Error> {
    let mut formula = traced::<false>(lowered, run.options.marginals);
    let mut inputs = 2 * lowered.names.len();
    let mut ranges = Vec::new();
    for &table in observed {
        let first = inputs;
        for value in formula.factors.values_mut(table) {
            *value = Traced::input(value.value(), inputs);
            inputs += 1;
        }
        ranges.push(first..inputs);
    }
    let (count, report) = run.count(formula, |number| number)?;
    let shares = count.shares(inputs);

    let idle = lowered.idle_marginal();
    let probability = |var: Var| {
        let [low, high] = [false, true].map(|value| shares[var.literal(value).index()]);
        high / (low + high)
    };
    let marginal = |name: Var| (name.number(), lowered.variable(name).map_or(idle, probability));
    let variables =
        shown(lowered.problem).filter(|_| run.options.marginals).map(marginal).collect();
    let tables = ranges
        .into_iter()
        .filter(|_| !count.is_zero())
        .map(|range| shares[range].to_vec())
        .collect();
    Ok((Shares { total: count.value(), variables, tables }, report))
}

/// A heaviest model of a problem whose count is not zero and whose weights are not negative.
pub fn heaviest(lowered: &Lowered<'_>, run: Run<'_>) -> Result<Mpe, Error> {
    let problem = lowered.problem;
    let (best, _) = run.count(traced::<true>(lowered, true), |number| number)?;
    let shares = best.shares(2 * lowered.names.len());
    let value_of = |name: Var| match lowered.variable(name) {
        Some(var) => shares[var.literal(true).index()] > 0.5,
        None => problem.default_weights[1] > problem.default_weights[0],
    };
    let weight = match run.options.exact || !problem.weighted {
        true => Count::from_exact(exact_weight(problem, value_of)),
        false => Count::from_rounded(best.value()),
    };
    let literals = shown(problem).map(|var| var.literal(value_of(var)).to_dimacs()).collect();
    Ok(Mpe { literals, weight })
}

/// The weight of an assignment of the shown variables that extends to a model.
fn exact_weight(problem: &Problem, value_of: impl Fn(Var) -> bool) -> Weight {
    let is_shown = |var: Var| !problem.shape().is_hidden(var);
    let factors = problem
        .factors
        .iter()
        .filter(|factor| factor.literals().iter().all(|literal| is_shown(literal.var())));
    let weights =
        shown(problem).map(|var| problem.weights_of(var)[usize::from(value_of(var))].clone());
    let all = factors
        .map(|factor| factor.evaluate(&value_of))
        .chain(weights)
        .chain([problem.multiplier.clone()]);
    Weight::product(all.filter(|weight| !weight.is_one()).collect())
}
