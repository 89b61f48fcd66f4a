//! Problems: building, reading and rewriting them.

use std::sync::Arc;

use dpcount::format::{self, Dialect, ReadOptions};
use dpcount::{Error, Options, Task, Weight, network};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::OrRaise;
use crate::keywords::{Keywords, argument, one_of};
use crate::run::Run;
use crate::source::{Source, texts};

type Writer = fn(&dpcount::Problem, &Options) -> Result<String, Error>;

const TASKS: &[Task] = &[Task::Mc, Task::Wmc, Task::Pmc, Task::Pwmc, Task::AmcComplex];
const DIALECTS: &[Dialect] = &[
    Dialect::Competition,
    Dialect::Mc2020,
    Dialect::Cachet,
    Dialect::Minic2d,
    Dialect::Cw,
    Dialect::Pbp,
];
const WRITERS: &[(&str, Writer)] = &[
    ("competition", |it, options| format::to_competition(&network::to_clauses(it, options)?)),
    ("pbp", |it, _| format::to_pbp(it)),
    ("gr", |it, _| format::plan::to_gr(it)),
    ("add", |it, options| {
        dpcount::draw_diagram(it, options.heuristics.diagram_order, options.seed)
    }),
];

/// Work holds a clone, and a change copies a problem that is shared. So neither sees the other.
#[pyclass(from_py_object, module = "dpcount._native")]
#[derive(Clone)]
pub struct Problem(pub Arc<dpcount::Problem>);

impl From<dpcount::Problem> for Problem {
    fn from(problem: dpcount::Problem) -> Self {
        Self(Arc::new(problem))
    }
}

pub fn parsed(texts: &[String]) -> Result<Vec<Weight>, Error> {
    texts.iter().map(|text| text.parse()).collect()
}

fn parsed_pair([first, second]: &[String; 2]) -> PyResult<[Weight; 2]> {
    Ok([first.parse::<Weight>().or_raise()?, second.parse::<Weight>().or_raise()?])
}

impl Problem {
    fn edit(&mut self) -> &mut dpcount::Problem {
        Arc::make_mut(&mut self.0)
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(variables: &Bound<'_, PyAny>) -> PyResult<Self> {
        dpcount::Problem::new(argument("variables", variables)?).map(Self::from).or_raise()
    }

    /// The problem, and the warnings.
    #[staticmethod]
    fn read(
        source: Source,
        keywords: &Bound<'_, PyDict>,
        run: &Run,
    ) -> PyResult<(Self, Vec<String>)> {
        let (py, keywords) = (keywords.py(), Keywords(keywords));
        let mut reading = ReadOptions::default();
        reading.dialect = keywords.named("format", DIALECTS)?;
        reading.task = keywords.named("task", TASKS)?;
        keywords.set("lenient", &mut reading.lenient)?;
        keywords.set("weighs_hidden", &mut reading.weighs_hidden)?;
        run.run(py, move |options| {
            reading.cancel = options.cancel.clone();
            let instance = source.formula(&reading)?;
            Ok((instance.problem.into(), texts(&instance.warnings)))
        })
    }

    #[getter]
    fn variables(&self) -> u32 {
        self.0.variables()
    }

    #[getter]
    fn factors(&self) -> usize {
        self.0.factors()
    }

    #[getter]
    fn task(&self) -> String {
        self.0.task().to_string()
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    /// Each clause or XOR takes so many of the literals in turn.
    fn add_constraints(
        &mut self,
        literals: PyReadonlyArray1<'_, i32>,
        lengths: PyReadonlyArray1<'_, usize>,
        are_xors: bool,
    ) -> PyResult<()> {
        let add = if are_xors { dpcount::Problem::add_xor } else { dpcount::Problem::add_clause };
        let (problem, mut rest) = (self.edit(), literals.as_slice()?);
        for &length in lengths.as_slice()? {
            add(problem, &rest[..length]).or_raise()?;
            rest = &rest[length..];
        }
        Ok(())
    }

    fn add_cube(&mut self, literals: Vec<i32>, values: [String; 2]) -> PyResult<()> {
        let [inside, outside] = parsed_pair(&values)?;
        self.edit().add_cube(&literals, inside, outside).or_raise()
    }

    fn add_table(&mut self, variables: Vec<u32>, values: Vec<String>) -> PyResult<()> {
        self.edit().add_table(&variables, parsed(&values).or_raise()?).or_raise()
    }

    fn set_weights(
        &mut self,
        variable: u32,
        real: [String; 2],
        imaginary: Option<[String; 2]>,
    ) -> PyResult<()> {
        let [positive, negative] = parsed_pair(&real)?;
        match imaginary.as_ref().map(parsed_pair).transpose()? {
            None => self.edit().set_weights(variable, positive, negative),
            Some([above, below]) => {
                self.edit().set_complex_weights(variable, [positive, above], [negative, below])
            }
        }
        .or_raise()
    }

    fn multiply(&mut self, factor: &str) -> PyResult<()> {
        factor.parse().map(|factor| self.edit().multiply(&factor)).or_raise()
    }

    fn show(&mut self, variables: Vec<u32>) -> PyResult<()> {
        self.edit().show(&variables).or_raise()
    }

    /// These two take no borrow, which would keep other threads from changing the problem.
    #[staticmethod]
    fn text(py: Python<'_>, problem: Self, format: &str, run: &Run) -> PyResult<String> {
        let write = one_of("format", format, WRITERS)?;
        run.run(py, move |options| write(&problem.0, options))
    }

    #[staticmethod]
    fn remove_parameters(py: Python<'_>, problem: Self, run: &Run) -> PyResult<(Self, Vec<u32>)> {
        run.run(py, move |options| {
            let transformed = network::remove_parameters(&problem.0, options)?;
            Ok((transformed.problem.into(), transformed.kept))
        })
    }
}
