//! Models read off a traced count: a heaviest one, or random ones.
//!
//! A variable with equal weights that others define has no part in the choice. Preprocessing takes it
//! out before anything is traced, and its definition gives it a value afterwards.

use std::sync::{Arc, OnceLock};

use super::marginals::{Total, trace_weights};
use super::run::Run;
use crate::engine::Report;
use crate::error::Error;
use crate::limits::Limits;
use crate::number::{Column, Goal, Tagged, Trace, Traced, Value, Wide};
use crate::problem::{Formula, Var};
use crate::simplify::{self, Definitions};

/// Models of a formula, in blocks of 64.
pub struct Models {
    /// By input, the models that have it.
    columns: Vec<Column>,
    variables: usize,
    definitions: Option<Definitions>,
}

impl Models {
    /// By variable, the models of a block in which it is true. Hidden variables have no meaning.
    pub fn block(&self, block: usize) -> Vec<u64> {
        let word = |var: usize| self.columns.get(Var::new(var).literal(true).index())?.get(block);
        let mut truths =
            Vec::from_iter((0..self.variables).map(|var| word(var).map_or(0, |&bits| bits)));
        self.definitions.iter().for_each(|definitions| definitions.extend(&mut truths));
        truths
    }
}

/// By variable, a model that is heaviest up to rounding, if there is one with any weight.
pub fn heaviest(formula: Formula<Tagged>, run: Run<'_>) -> Result<(Vec<bool>, Report), Error> {
    let inputs = marker(&formula) + 1;
    let read = |best: &Traced| {
        Ok(best
            .shares(inputs)
            .iter()
            .map(|&share| Column::from_iter((share > 0.5).then_some(1)))
            .collect())
    };
    let (models, (_, report)) = find(formula, &Trace::new(Goal::Heaviest, run.limits), &read, run)?;
    Ok((models.block(0).into_iter().map(|truths| truths & 1 == 1).collect(), report))
}

/// Models that are drawn in proportion to their weights, and the count. They mean nothing if that is zero.
pub fn random(
    formula: Formula<Tagged>,
    samples: usize,
    run: Run<'_>,
) -> Result<(Models, Total), Error> {
    let trace = Trace::sampling(samples, run.options.seed, run.limits);
    let read = |count: &Traced| {
        run.limits.progress.begin("sampling");
        Ok(count.samples()?)
    };
    find(formula, &trace, &read, run)
}

/// An input after those of the literals. A count has it if it was made without the defined variables.
fn marker(formula: &Formula<Tagged>) -> usize {
    2 * formula.weights.len()
}

fn find(
    formula: Formula<Tagged>,
    trace: &Arc<Trace>,
    read: &dyn Fn(&Traced) -> Result<Vec<Column>, Error>,
    run: Run<'_>,
) -> Result<(Models, Total), Error> {
    // A maximum must see that both of its terms are choices. A sample needs only its true literals.
    let values = if trace.goal == Goal::Heaviest { &[false, true][..] } else { &[true] };
    let traced = |formula: &Formula<Tagged>, name: &dyn Fn(Var) -> Var| {
        let mut traced = formula.map_ref(|number| Traced::constant(number.rounded));
        for var in formula.shape().variables().filter(|&var| !formula.shape().is_hidden(var)) {
            trace_weights(&mut traced, var, name(var), values, trace);
        }
        traced
    };
    let definitions = OnceLock::new();
    let without_defined = |given: Formula<Traced>, limits: &Limits| {
        if !run.simplifies() || !formula.has_equal_weights() {
            return Ok(given);
        }
        limits.progress.begin("simplifying");
        let Some(rest) = simplify::with_definitions(formula.clone(), &given, run.effort(), limits)?
        else {
            return Ok(given);
        };
        let mut traced = traced(&rest.formula, &|var| rest.names[var.index()]);
        traced.multiplier =
            traced.multiplier.times(&Traced::input(Wide::one(), marker(&formula), trace));
        definitions.get_or_init(|| rest.definitions);
        Ok(traced)
    };
    let (count, report) =
        run.count_after(traced(&formula, &|var| var), &without_defined, |number| number)?;
    let columns = read(&count)?;
    let is_marked = columns.get(marker(&formula)).is_some_and(|column| !column.is_empty());
    let definitions = definitions.into_inner().filter(|_| is_marked);
    Ok((Models { columns, variables: formula.weights.len(), definitions }, (count.value(), report)))
}
