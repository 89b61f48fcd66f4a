//! Plans: making, reading and writing them.

use std::sync::Arc;

use dpcount::Error;
use dpcount::format::plan::{to_dot, to_jt, to_td};
use dpcount::plan::{self, PlanOptions};
use pyo3::prelude::*;

use crate::keywords::one_of;
use crate::problem::Problem;
use crate::run::Run;
use crate::source::Source;

type Writer = fn(&plan::Plan, &dpcount::Problem) -> Result<String, Error>;

const WRITERS: &[(&str, Writer)] = &[("jt", to_jt), ("td", to_td), ("dot", to_dot)];

#[pyclass(frozen, from_py_object, module = "dpcount._native")]
#[derive(Clone)]
pub struct Plan(pub Arc<plan::Plan>);

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python<'_>, problem: Problem, run: &Run) -> PyResult<Self> {
        run.run(py, move |options| {
            let mut planning = PlanOptions::default();
            (planning.heuristics, planning.seed) = (options.heuristics, options.seed);
            (planning.threads, planning.timeout) = (options.threads, options.timeout);
            (planning.memory, planning.cancel) = (options.memory, options.cancel.clone());
            Ok(Self(plan::plan(&problem.0, &planning)?.into()))
        })
    }

    #[staticmethod]
    fn read(py: Python<'_>, source: Source, run: &Run) -> PyResult<Self> {
        run.run(py, move |_| Ok(Self(source.plan()?.into())))
    }

    /// The width, and the binary logarithm of the cost.
    fn measure(&self, py: Python<'_>, problem: Problem, run: &Run) -> PyResult<(usize, f64)> {
        let plan = Arc::clone(&self.0);
        run.run(py, move |_| plan.measure(&problem.0).map(|it| (it.width, it.log2_cost)))
    }

    fn text(&self, py: Python<'_>, problem: Problem, format: &str, run: &Run) -> PyResult<String> {
        let (plan, write) = (Arc::clone(&self.0), one_of("format", format, WRITERS)?);
        run.run(py, move |_| write(&plan, &problem.0))
    }
}
