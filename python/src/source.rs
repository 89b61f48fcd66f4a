//! Where a text comes from.

use std::path::PathBuf;

use dpcount::Error;
use dpcount::format::{self, Instance, ReadOptions, Warning};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::run::Run;

#[derive(FromPyObject)]
pub enum Source {
    /// With the name that errors call it by.
    Bytes(PyBackedBytes, String),
    File(PathBuf),
}

impl Source {
    /// The text, decompressed and decoded, and its name.
    pub fn text(&self) -> Result<(String, String), Error> {
        Ok(match self {
            Self::Bytes(bytes, name) => (format::read_text(&**bytes, name)?, name.clone()),
            Self::File(path) => (format::read_text_file(path)?, path.display().to_string()),
        })
    }

    pub fn formula(&self, options: &ReadOptions) -> Result<Instance, Error> {
        match self {
            Self::Bytes(bytes, name) => format::read(&**bytes, name, options),
            Self::File(path) => format::read_file(path, options),
        }
    }

    pub fn plan(&self) -> Result<dpcount::plan::Plan, Error> {
        match self {
            Self::Bytes(bytes, name) => format::plan::read(&**bytes, name),
            Self::File(path) => format::plan::read_file(path),
        }
    }
}

#[pyfunction]
pub fn read_text(py: Python<'_>, source: Source, run: &Run) -> PyResult<(String, String)> {
    run.run(py, move |_| source.text())
}

pub fn texts(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(Warning::to_string).collect()
}
