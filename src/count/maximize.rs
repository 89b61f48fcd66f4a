//! The values of the shown variables that give the greatest sum over the hidden ones.
//!
//! Only the choice is made here. Its sum is then an ordinary count under assumptions, which has the
//! promised precision.

use super::certify::{Chooser, Values, certified, tells_integers_apart};
use super::lower::Lowered;
use super::mpe::Maximum;
use super::run::{NARROW, Run};
use super::{Answer, Engine, Query, Undefined, models, total};
use crate::engine::Report;
use crate::engine::nested::{self, Choice, Nested, values_from};
use crate::error::Error;
use crate::number::{Count, Heaviest, Int, Tagged, Value, Weight, Wide};
use crate::plan::Elimination;
use crate::problem::{Formula, Lit, Problem, Var};
use crate::simplify::{self, Fate, Kept, components, reduce_keeping};

/// The most variables in a table that simplification builds.
const WIDEST_TABLE: usize = 8;

pub fn answer(query: &Query<'_>) -> Result<Answer, Error> {
    let Query { problem, options, limits, .. } = *query;
    let mut summed = problem.clone();
    summed.factors.shape.hidden.fill(false);
    summed.require_real("a maximum")?;
    let lowered = Lowered::new(&summed, &query.assumptions)?;
    if lowered.numbers().any(Weight::is_negative) {
        return Err(Undefined::NegativeWeight.refusal("there is no maximum to find"));
    }
    let tree = options.plan.as_ref().map(|plan| plan.checked(problem.shape())).transpose()?;
    let tree = tree.map(|tree| lowered.adapt(tree));
    let outer = Vec::from_iter(problem.shown().filter_map(|name| lowered.variable(name)));
    let chooser = Outer { outer: &outer, run: Run { options, tree: tree.as_ref(), limits } };
    let (mut values, report) = chooser.choose(lowered.formula(|weight| Tagged::from(weight)))?;
    let (mut count, mut summing) = sum_at(query, &summed, &literals(problem, &lowered, &values))?;
    let is_certain = !problem.weighted && tells_integers_apart(&lowered, &count);
    if count.exact().is_some() && !count.is_zero() && !is_certain {
        let exact = match problem.shape().has_hidden() {
            true => certified(&lowered, values.clone(), outer.iter().copied(), &chooser)?,
            false => certified(&lowered, values.clone(), lowered.weighty(), &Maximum(chooser.run))?,
        };
        if exact != values {
            values = exact;
            (count, summing) = sum_at(query, &summed, &literals(problem, &lowered, &values))?;
        }
    }
    let literals = literals(problem, &lowered, &values).into_iter().map(Lit::to_dimacs);
    let maximizer =
        Some(if count.is_zero() { Err(Undefined::ZeroTotal) } else { Ok(literals.collect()) });
    Ok(Answer { maximizer, ..query.plain_answer(&lowered, count, &report.merge(summing))? })
}

fn literals(problem: &Problem, lowered: &Lowered<'_>, values: &[bool]) -> Vec<Lit> {
    let value =
        |name| lowered.variable(name).map_or(lowered.idle_choice(), |var| values[var.index()]);
    problem.shown().map(|name| name.literal(value(name))).collect()
}

fn sum_at(query: &Query<'_>, summed: &Problem, literals: &[Lit]) -> Result<(Count, Report), Error> {
    let assumptions = [&query.assumptions, literals].concat();
    Query { problem: summed, assumptions, ..*query }.with_run(None, total::total)
}

/// The maximum over some variables of a formula that hides nothing.
struct Outer<'a> {
    outer: &'a [Var],
    run: Run<'a>,
}

/// A simplified formula, and what each outer variable has become in it.
struct Reduced<N> {
    nested: Nested<N>,
    fates: Vec<Fate>,
}

impl Outer<'_> {
    /// A variable that the outer ones define has one term in each sum, so it may as well be one of them
    /// (Kiesel, Totis and Kimmig, "Efficient knowledge compilation beyond weighted model counting", 2022).
    fn nested<N: Value>(&self, formula: Formula<N>) -> Result<Nested<N>, Error> {
        let mut is_outer = vec![false; formula.weights.len()];
        self.outer.iter().for_each(|var| is_outer[var.index()] = true);
        let mut nested = Nested { formula, is_outer };
        if self.run.simplifies() {
            self.run.limits.progress.begin("simplifying");
            let mut graded = nested.graded();
            simplify::reveal_defined(&mut graded, self.run.limits)?;
            nested.is_outer = graded.hidden.iter().map(|is_hidden| !is_hidden).collect();
        }
        Ok(nested)
    }

    fn reduced<N: Value>(&self, nested: Nested<N>) -> Result<Reduced<N>, Error> {
        if !self.run.simplifies() {
            let fates = self.outer.iter().map(|&var| Fate::live(var)).collect();
            return Ok(Reduced { nested, fates });
        }
        let Kept { formula, names, fates } =
            reduce_keeping(&nested.formula, self.outer, WIDEST_TABLE, self.run.limits)?;
        let is_outer = names.iter().map(|name| nested.is_outer[name.index()]).collect();
        Ok(Reduced { nested: Nested { formula, is_outer }, fates })
    }

    /// By variable of the formula before it was reduced.
    fn restored(&self, fates: &[Fate], values: &[bool]) -> Values {
        let mut restored = vec![false; self.outer.last().map_or(0, |last| last.index() + 1)];
        for (var, &fate) in self.outer.iter().zip(fates) {
            restored[var.index()] = match fate {
                Fate::Is(literal) => values[literal.var().index()] == literal.value(),
                other => other == Fate::Fixed(true),
            };
        }
        restored
    }

    fn choose(&self, formula: Formula<Tagged>) -> Result<Choice, Error> {
        let nested = self.nested(formula)?;
        // A heaviest model is found with all of preprocessing, which tables would be in the way of.
        if self.run.chooses() && !nested.is_outer.contains(&false) {
            return models::heaviest(nested.formula, self.run);
        }
        let Reduced { nested, fates } = self.reduced(nested)?;
        let (values, report) = self.run.credited(match self.run.chooses() {
            true => self.by_components(nested)?,
            false => self.on_engine(&in_wide(nested))?,
        });
        Ok((self.restored(&fates, &values), report))
    }

    /// A component with no outer variable has no say. Those with no others take a heaviest model.
    fn by_components(&self, Nested { formula, is_outer }: Nested<Tagged>) -> Result<Choice, Error> {
        let (mut values, mut report) = (vec![false; is_outer.len()], Report::default());
        for (formula, names) in components(formula) {
            let nested = Nested {
                formula,
                is_outer: names.iter().map(|var| is_outer[var.index()]).collect(),
            };
            let (chosen, own) = match [true, false].map(|kind| nested.is_outer.contains(&kind)) {
                [false, _] => continue,
                [true, false] if names.len() > NARROW => {
                    models::heaviest(nested.formula, self.run)?
                }
                [true, _] => in_wide(nested).choose(self.run.options.seed, self.run.limits)?,
            };
            names.iter().zip(chosen).for_each(|(name, value)| values[name.index()] = value);
            report = report.merge(own);
        }
        Ok((values, report))
    }

    fn on_engine(&self, nested: &Nested<Wide>) -> Result<Choice, Error> {
        let (graded, run) = (nested.graded(), self.run);
        run.limits.progress.begin("planning");
        let tree = run.tree_for(&graded)?;
        let plan = Elimination::along(&graded, &tree);
        run.limits.progress.begin("maximising");
        Ok(match run.options.engine {
            Engine::Dense => nested.on_tables(&plan, run.limits)?,
            Engine::Search => {
                nested.choice(nested::search(&nested.with_inputs(run.limits), &plan, run.limits)?)
            }
            _ => nested.choice(run.along(&nested.with_inputs(run.limits), &tree)?),
        })
    }
}

fn in_wide(Nested { formula, is_outer }: Nested<Tagged>) -> Nested<Wide> {
    Nested { formula: formula.map(|number| number.rounded), is_outer }
}

impl Chooser for Outer<'_> {
    fn in_doubles(&self, formula: Formula<Tagged>) -> Result<Values, Error> {
        Ok(self.choose(formula)?.0)
    }

    fn in_integers(&self, formula: Formula<Int>) -> Result<Values, Error> {
        let (Reduced { nested, fates }, run) = (self.reduced(self.nested(formula)?)?, self.run);
        let constant = |weight: &Int| Heaviest::constant(weight.clone());
        let traced = nested.traced(
            constant,
            |weight, at, trace| constant(weight).as_input(at, trace),
            run.limits,
        );
        let graded = nested.graded();
        let tree = run.tree_for(&graded)?;
        let plan = Elimination::along(&graded, &tree);
        let (best, _) = match run.searches_without_doubles(plan.width() as usize) {
            true => nested::search(&traced, &plan, run.limits)?,
            false => run.on_diagrams(&traced, &tree)?,
        };
        Ok(self.restored(&fates, &values_from(&best.shares(2 * nested.is_outer.len()))))
    }
}
