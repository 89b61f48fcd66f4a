//! Random formulas and programs.

use std::ops::ControlFlow;

use dpcount::Weight;
use dpcount::generate::program::{self, Cycles, Facts};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::Number;
use crate::errors::OrRaise;
use crate::keywords::{Keywords, weight};
use crate::problem::Problem;
use crate::run::Run;

const CYCLES: &[(&str, Cycles)] =
    &[("none", Cycles::None), ("negative", Cycles::Negative), ("all", Cycles::All)];

#[pyfunction]
pub fn generate(keywords: &Bound<'_, PyDict>, run: &Run) -> PyResult<Problem> {
    let (py, keywords) = (keywords.py(), Keywords(keywords));
    let share = |name| keywords.weight(name).map(|given| given.unwrap_or(Weight::ZERO));
    let mut it = dpcount::generate::Parameters::new(0, share("density")?);
    keywords.set("variables", &mut it.variables)?;
    keywords.set("clause_width", &mut it.clause_width)?;
    keywords.set("satisfiable", &mut it.satisfiable)?;
    keywords.set("max_draws", &mut it.max_draws)?;
    (it.rho, it.delta, it.epsilon) = (share("rho")?, share("delta")?, share("epsilon")?);
    run.run(py, move |options| {
        (it.seed, it.timeout, it.cancel) = (options.seed, options.timeout, options.cancel.clone());
        Ok(dpcount::generate::generate(&it)?.to_problem().into())
    })
}

#[pyclass(frozen, module = "dpcount._native")]
pub struct ProgramModel(program::Parameters);

impl ProgramModel {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        run: &Run,
        work: impl FnOnce(&program::Parameters) -> Result<T, dpcount::Error> + Send + 'static,
    ) -> PyResult<T> {
        let mut parameters = self.0.clone();
        run.run(py, move |options| {
            (parameters.seed, parameters.cancel) = (options.seed, options.cancel.clone());
            work(&parameters)
        })
    }
}

#[pymethods]
impl ProgramModel {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let keywords = Keywords(keywords);
        let mut it = program::Parameters::new(keywords.get("arities")?.unwrap_or_default());
        keywords.set("variables", &mut it.variables)?;
        keywords.set("constants", &mut it.constants)?;
        keywords.set("nodes", &mut it.nodes)?;
        keywords.set("clauses", &mut it.clauses)?;
        keywords.set("independent", &mut it.independent)?;
        it.forbidden_cycles = keywords.one_of("forbid_cycles", CYCLES)?.unwrap_or_default();
        if let Some(count) = keywords.get("facts")? {
            let mut facts = Facts::new(count, it.constants);
            facts.probabilistic = keywords.weight("probabilistic")?.unwrap_or(facts.probabilistic);
            keywords.set("derived_query", &mut facts.derived_query)?;
            it.add_facts(facts);
            keywords.set("rule_constants", &mut it.constants)?;
        }
        keywords.set("empty_bodies", &mut it.empty_bodies)?;
        if let Some(texts) = keywords.get::<Vec<String>>("probabilities")? {
            let weights = texts.iter().map(|text| weight("probabilities", text));
            it.probabilities = weights.collect::<PyResult<_>>()?;
        }
        it.check().or_raise()?;
        Ok(Self(it))
    }

    /// The text, and whether the draw was uniform.
    fn draw(&self, py: Python<'_>, run: &Run) -> PyResult<(String, bool)> {
        self.run(py, run, |it| program::draw(it).map(|drawn| (drawn.text, drawn.uniform)))
    }

    fn how_many(&self, py: Python<'_>, run: &Run) -> PyResult<Number> {
        self.run(py, run, |it| Ok(Number::from(&program::how_many(it)?)))
    }

    fn all(&self, py: Python<'_>, run: &Run) -> PyResult<Vec<String>> {
        self.run(py, run, |it| {
            let mut texts = Vec::new();
            program::list(it, |text| {
                texts.push(text);
                ControlFlow::Continue(())
            })?;
            Ok(texts)
        })
    }
}
