//! ProbLog programs, once they are ground.

use std::sync::Arc;

use dpcount::format::program::read_all;
use dpcount::program::Grounded;
use dpcount::{Error, Options};
use pyo3::prelude::*;

use crate::convert::Number;
use crate::keywords::argument;
use crate::problem::Problem;
use crate::run::Run;

/// Parts of one program, each with its name.
type Texts = Vec<(String, String)>;

/// The fields of Python's `ProgramInference`.
#[derive(IntoPyObject)]
struct Inference {
    probability: Number,
    log10: f64,
    queries: Vec<(String, Number)>,
    width: usize,
    method: String,
}

#[pyclass(frozen, module = "dpcount._native")]
pub struct Program(Arc<Grounded>);

fn read(texts: &Texts, options: &Options) -> Result<dpcount::program::Program, Error> {
    let texts = Vec::from_iter(texts.iter().map(|(text, name)| (text.as_str(), name.as_str())));
    read_all(&texts, &options.cancel)
}

#[pymethods]
impl Program {
    #[new]
    fn new(texts: Texts, max_steps: &Bound<'_, PyAny>, run: &Run) -> PyResult<Self> {
        let (py, max_steps) = (max_steps.py(), argument::<Option<u64>>("max_steps", max_steps)?);
        run.run(py, move |options| {
            let mut program = read(&texts, options)?;
            program.max_steps = max_steps.unwrap_or(program.max_steps);
            Ok(Self(program.ground(options)?.into()))
        })
    }

    /// Only reads the program, to raise what is wrong with it.
    #[staticmethod]
    fn check(py: Python<'_>, texts: Texts, run: &Run) -> PyResult<()> {
        run.run(py, move |options| read(&texts, options).map(drop))
    }

    /// The problem, and each query's variable.
    fn problem(&self, py: Python<'_>, run: &Run) -> PyResult<(Problem, Vec<(String, u32)>)> {
        let grounded = Arc::clone(&self.0);
        run.run(py, move |_| Ok((grounded.problem.clone().into(), grounded.queries.clone())))
    }

    #[getter]
    fn has_queries(&self) -> bool {
        !self.0.queries.is_empty()
    }

    fn infer(&self, py: Python<'_>, run: &Run) -> PyResult<Inference> {
        let grounded = Arc::clone(&self.0);
        run.run(py, move |options| {
            let inference = grounded.infer(options)?;
            let queries = inference.queries.into_iter();
            Ok(Inference {
                probability: (&inference.probability).into(),
                log10: inference.probability.log10(),
                queries: queries.map(|(atom, share)| (atom, (&share).into())).collect(),
                width: inference.width,
                method: inference.method,
            })
        })
    }
}
