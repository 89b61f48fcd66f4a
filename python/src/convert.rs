//! Numbers and arrays on their way to Python. The worker prepares them, so that the interpreter lock
//! is held only to wrap them.

use dpcount::{Count, Options, Samples, Stop, Weight};
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pub enum Number {
    /// The numerator and the denominator.
    Exact([Box<[u8]>; 2]),
    /// In scientific notation.
    Rounded(String),
    Complex(Box<[Self; 2]>),
}

impl From<&Weight> for Number {
    fn from(weight: &Weight) -> Self {
        Self::Exact(weight.to_le_bytes())
    }
}

impl From<&Count> for Number {
    fn from(count: &Count) -> Self {
        match (count.parts(), count.exact()) {
            (Some(parts), _) => Self::Complex(Box::new(parts.each_ref().map(Self::from))),
            (None, Some(exact)) => exact.into(),
            (None, None) => Self::Rounded(count.to_string()),
        }
    }
}

impl<'py> IntoPyObject<'py> for Number {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let numbers = py.import("dpcount._numbers")?;
        match self {
            Self::Exact([above, below]) => numbers
                .call_method1("of_bytes", (PyBytes::new(py, &above), PyBytes::new(py, &below))),
            Self::Rounded(text) => numbers.call_method1("Decimal", (text,)),
            Self::Complex(parts) => numbers.call_method1("Complex", <(Self, Self)>::from(*parts)),
        }
    }
}

/// NumPy takes over the values without a copy.
pub struct Array<T> {
    pub shape: Vec<usize>,
    pub values: Vec<T>,
}

impl<T> Array<T> {
    /// Fails unless the array fits the budget.
    pub fn collect(
        shape: Vec<usize>,
        items: impl Iterator<Item = T>,
        options: &Options,
    ) -> Result<Self, Stop> {
        let len = shape.iter().fold(1_usize, |len, &side| len.saturating_mul(side));
        let mut values = Vec::new();
        let fits = len.saturating_mul(size_of::<T>()) as u64 <= options.memory_budget();
        if !fits || values.try_reserve_exact(len).is_err() {
            return Err(Stop::Memory);
        }
        values.extend(items);
        Ok(Self { shape, values })
    }
}

impl Array<i32> {
    pub fn of_samples(samples: &Samples, options: &Options) -> Result<Self, Stop> {
        let shape = vec![samples.len(), samples.variables().len()];
        Self::collect(shape, samples.iter().flatten(), options)
    }
}

impl<'py, T: Element> IntoPyObject<'py> for Array<T> {
    type Target = PyArrayDyn<T>;
    type Output = Bound<'py, PyArrayDyn<T>>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        PyArray1::from_vec(py, self.values).reshape(self.shape)
    }
}
