//! Counting, and the other questions about a problem.

use dpcount::{Error, Options, Undefined};
use pyo3::prelude::*;

use crate::convert::{Array, Number};
use crate::problem::Problem;
use crate::run::Run;

/// The fields of Python's `Answer`.
#[derive(IntoPyObject)]
pub struct Answer {
    count: Number,
    log10: f64,
    satisfiable: bool,
    task: String,
    engine: String,
    method: String,
    width: usize,
    diagrams: Option<[u64; 3]>,
    marginals: Option<Vec<(u32, f64)>>,
    mpe: Option<(Vec<i32>, Number)>,
    samples: Option<Array<i32>>,
    maximizer: Option<Vec<i32>>,
    pub warnings: Vec<String>,
}

impl Answer {
    pub fn new(answer: dpcount::Answer, options: &Options) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let samples = defined(answer.samples, "are no samples", &mut warnings);
        let mpe = defined(answer.mpe, "is no heaviest model", &mut warnings);
        Ok(Self {
            count: (&answer.count).into(),
            log10: answer.count.log10(),
            satisfiable: answer.satisfiable,
            task: answer.task.to_string(),
            engine: answer.engine.to_string(),
            method: answer.method,
            width: answer.width,
            diagrams: answer.diagrams.map(|it| [it.peak_nodes, it.peak_leaves, it.total_nodes]),
            marginals: defined(answer.marginals, "are no marginals", &mut warnings),
            mpe: mpe.map(|mpe| (mpe.literals, (&mpe.weight).into())),
            samples: samples.map(|samples| Array::of_samples(&samples, options)).transpose()?,
            maximizer: defined(answer.maximizer, "is no maximizer", &mut warnings),
            warnings,
        })
    }
}

/// What was asked for, or else a warning of its `lack`.
pub fn defined<T>(
    asked: Option<Result<T, Undefined>>,
    lack: &str,
    warnings: &mut Vec<String>,
) -> Option<T> {
    asked?.inspect_err(|cause| warnings.push(format!("there {lack}, because {cause}"))).ok()
}

#[pyfunction]
pub fn count(py: Python<'_>, problem: Problem, run: &Run) -> PyResult<Answer> {
    run.run(py, move |options| Answer::new(dpcount::count(&problem.0, options)?, options))
}
