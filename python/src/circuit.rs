//! Circuits, and decision-DNNF.

use std::sync::Arc;

use dpcount::circuit::{self, Numbers};
use dpcount::{Options, format};
use numpy::{PyReadonlyArray2, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{Array, Number};
use crate::errors::OrRaise;
use crate::keywords::one_of;
use crate::problem::Problem;
use crate::run::Run;

type Writer = fn(&circuit::Dnnf) -> String;

const SYNTAXES: &[(&str, Writer)] = &[("c2d", format::to_c2d), ("d4", format::to_d4)];
/// A batch of up to this many rows times operations takes a few milliseconds at most.
const BRIEF_OPERATIONS: usize = 1 << 18;

/// Significands, and their binary exponents unless all are zero.
#[derive(IntoPyObject)]
pub struct Scaled(Array<f64>, Option<Array<i64>>);

impl From<Numbers> for Scaled {
    fn from(Numbers { significands, exponents, .. }: Numbers) -> Self {
        let shape = vec![significands.len()];
        let exponents = Some(exponents).filter(|all| all.iter().any(|&exponent| exponent != 0));
        let exponents = exponents.map(|values| Array { shape: shape.clone(), values });
        Self(Array { shape, values: significands }, exponents)
    }
}

/// The work owns its weights, so other threads may change the caller's array meanwhile.
fn copied(weights: &[f64], options: &Options) -> PyResult<Vec<[f64; 2]>> {
    let pairs = weights.as_chunks().0;
    Ok(Array::collect(vec![pairs.len()], pairs.iter().copied(), options).or_raise()?.values)
}

#[pyclass(frozen, module = "dpcount._native")]
pub struct Circuit(Arc<circuit::Circuit>);

#[pymethods]
impl Circuit {
    #[new]
    fn new(py: Python<'_>, problem: Problem, run: &Run) -> PyResult<Self> {
        run.run(py, move |options| Ok(Self(circuit::compile(&problem.0, options)?.into())))
    }

    #[getter]
    fn variables(&self) -> u32 {
        self.0.variables()
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    #[getter]
    fn table_steps(&self) -> usize {
        self.0.table_steps()
    }

    fn weights(&self) -> Scaled {
        self.0.weights().into()
    }

    /// The counts, and the gradients if they are wanted.
    fn evaluate(
        &self,
        weights: PyReadonlyArray3<'_, f64>,
        gradient: bool,
        run: &Run,
    ) -> PyResult<(Scaled, Option<Scaled>)> {
        let (py, circuit) = (weights.py(), Arc::clone(&self.0));
        let (len, width) = (weights.shape()[0], weights.shape()[1]);
        let operations = len.saturating_mul(circuit.size() + width + 1);
        let is_brief = operations <= BRIEF_OPERATIONS && circuit.table_steps() == 0;
        let pairs = copied(weights.as_slice()?, &run.options)?;
        let work = move |options: &Options| {
            let rows = (0..len).map(|row| &pairs[row * width..][..width]);
            let rows = Array::collect(vec![len], rows, options)?.values;
            if !gradient {
                return Ok((circuit.evaluate(&rows, options)?.into(), None));
            }
            let (counts, gradients) = circuit.differentiate(&rows, options)?;
            Ok((counts.into(), Some(gradients.into())))
        };
        if is_brief { run.run_briefly(py, work) } else { run.run(py, work) }
    }

    fn sample(
        &self,
        py: Python<'_>,
        weights: Option<PyReadonlyArray2<'_, f64>>,
        run: &Run,
    ) -> PyResult<Array<i32>> {
        let circuit = Arc::clone(&self.0);
        let row = weights.map(|weights| copied(weights.as_slice()?, &run.options)).transpose()?;
        run.run(py, move |options| {
            let mut options = options.clone();
            let len = options.samples.take().unwrap_or_default();
            Ok(Array::of_samples(&circuit.sample(row.as_deref(), len, &options)?, &options)?)
        })
    }
}

#[pyclass(frozen, module = "dpcount._native")]
pub struct Dnnf(Arc<circuit::Dnnf>);

#[pymethods]
impl Dnnf {
    #[new]
    fn new(py: Python<'_>, problem: Problem, run: &Run) -> PyResult<Self> {
        run.run(py, move |options| Ok(Self(circuit::decision_dnnf(&problem.0, options)?.into())))
    }

    #[getter]
    fn multiplier(&self) -> Number {
        self.0.multiplier().into()
    }

    fn text(&self, py: Python<'_>, format: &str, run: &Run) -> PyResult<String> {
        let (dnnf, write) = (Arc::clone(&self.0), one_of("format", format, SYNTAXES)?);
        run.run(py, move |_| Ok(write(&dnnf)))
    }
}
