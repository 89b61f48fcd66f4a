//! Keyword arguments as Rust values, with errors that name the keyword.

use std::fmt::Display;

use dpcount::Weight;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::OptionsError;

/// A keyword that is absent or `None` has no value.
pub struct Keywords<'a, 'py>(pub &'a Bound<'py, PyDict>);

impl<'py> Keywords<'_, 'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let given = self.0.get_item(name)?.filter(|value| !value.is_none());
        given.map(|value| argument(name, &value)).transpose()
    }

    /// Leaves `field` as it is if there is no value.
    pub fn set<T: FromPyObjectOwned<'py>>(&self, name: &str, field: &mut T) -> PyResult<()> {
        self.get(name).map(|given| given.into_iter().for_each(|value| *field = value))
    }

    pub fn weight(&self, name: &str) -> PyResult<Option<Weight>> {
        self.get::<String>(name)?.map(|text| weight(name, &text)).transpose()
    }

    pub fn one_of<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        self.get::<String>(name)?.map(|text| one_of(name, &text, choices)).transpose()
    }

    /// Like [`one_of`](Self::one_of), for values that print as their names.
    pub fn named<T: Copy + Display>(&self, name: &str, values: &[T]) -> PyResult<Option<T>> {
        let names = Vec::from_iter(values.iter().map(T::to_string));
        let choices = names.iter().map(String::as_str).zip(values.iter().copied());
        self.one_of(name, &Vec::from_iter(choices))
    }
}

pub fn argument<'py, T: FromPyObjectOwned<'py>>(
    name: &str,
    value: &Bound<'py, PyAny>,
) -> PyResult<T> {
    let py = value.py();
    value.extract().map_err(Into::into).map_err(|error: PyErr| {
        if error.is_instance_of::<PyOverflowError>(py) {
            OptionsError::new_err(format!("{name} is out of range"))
        } else if error.is_instance_of::<PyTypeError>(py) {
            PyTypeError::new_err(format!("{name}: {}", error.value(py)))
        } else {
            error
        }
    })
}

pub fn weight(name: &str, text: &str) -> PyResult<Weight> {
    text.parse().map_err(|error| OptionsError::new_err(format!("{name}: {error}")))
}

pub fn one_of<T: Copy>(name: &str, text: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(text));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let known = Vec::from_iter(choices.iter().map(|&(known, _)| known)).join(", ");
        OptionsError::new_err(format!("{name} must be one of {known}, not {text:?}"))
    })
}
