//! A heaviest model.

use super::certify::{Chooser, Values, certified};
use super::lower::Lowered;
use super::run::Run;
use super::{Mpe, models};
use crate::engine::nested::values_from;
use crate::error::Error;
use crate::number::{Count, Goal, Heaviest, Int, Precise, Tagged, Trace, Value, Weight};
use crate::problem::{Formula, Problem, Var};
use crate::simplify::simplify;

/// For a problem whose count is not zero and whose weights are not negative.
pub fn heaviest(lowered: &Lowered<'_>, run: Run<'_>) -> Result<Mpe, Error> {
    let problem = lowered.problem;
    let (mut model, _) = models::heaviest(lowered.formula(|weight| Tagged::from(weight)), run)?;
    if run.options.exact && problem.weighted {
        model = certified(lowered, model, lowered.weighty(), &Maximum(run))?;
    }
    let value_of = |name: Var| match lowered.variable(name) {
        Some(var) => model[var.index()],
        None => lowered.idle_choice(),
    };
    let factors = weights_under(problem, value_of);
    let weight = match run.options.exact || !problem.weighted {
        true => Count::from_exact(Weight::product(factors.collect())),
        false => {
            let times = |product: Precise, weight: Weight| product.times(&Precise::from(&weight));
            Count::from_rounded(factors.fold(Precise::one(), times).rounded())
        }
    };
    let literals = problem.shown().map(|var| var.literal(value_of(var)).to_dimacs()).collect();
    Ok(Mpe { literals, weight })
}

/// The maximum over all shown variables.
pub struct Maximum<'a>(pub Run<'a>);

impl Chooser for Maximum<'_> {
    fn in_doubles(&self, formula: Formula<Tagged>) -> Result<Values, Error> {
        Ok(models::heaviest(formula, self.0)?.0)
    }

    fn in_integers(&self, formula: Formula<Int>) -> Result<Values, Error> {
        let (run, mut formula) = (Run { tree: None, ..self.0 }, formula.map(Heaviest::constant));
        let (trace, inputs) = (Trace::new(Goal::Heaviest, run.limits), 2 * formula.weights.len());
        for var in formula.shape().variables() {
            if !formula.shape().is_hidden(var) {
                let literals = [false, true].map(|value| var.literal(value));
                formula.weights[var.index()] = literals
                    .map(|literal| formula.weight(literal).as_input(literal.index(), &trace));
            }
        }
        let (best, _) =
            run.without_doubles(&simplify(formula, run.effort(), run.limits)?.formula)?;
        Ok(values_from(&best.shares(inputs)))
    }
}

/// The numbers whose product is the weight of an assignment that extends to a model.
fn weights_under(
    problem: &Problem,
    value_of: impl Fn(Var) -> bool + Copy,
) -> impl Iterator<Item = Weight> {
    let is_shown = |var: Var| !problem.shape().is_hidden(var);
    let factors = problem
        .factors
        .iter()
        .filter(move |factor| factor.literals().iter().all(|literal| is_shown(literal.var())));
    let weights =
        problem.shown().map(move |var| problem.weights_of(var)[usize::from(value_of(var))].clone());
    let all = factors
        .map(move |factor| factor.evaluate(value_of))
        .chain(weights)
        .chain([problem.multiplier.clone()]);
    all.filter(|weight| !weight.is_one())
}
