//! First-order sentences.

use std::sync::Arc;

use dpcount::lift::{self, Notation};
use dpcount::{Error, format};
use pyo3::prelude::*;

use crate::convert::Number;
use crate::count::{Answer, defined};
use crate::keywords::{argument, one_of};
use crate::problem::Problem;
use crate::run::Run;
use crate::source::{Source, texts};

const NOTATIONS: &[(&str, Notation)] =
    &[("text", Notation::Text), ("latex", Notation::Latex), ("dot", Notation::Dot)];

/// The answer, why it was grounded, and each query's probability.
#[derive(IntoPyObject)]
struct Outcome(Answer, Option<String>, Option<Vec<Number>>);

#[pyclass(frozen, module = "dpcount._native")]
pub struct Sentence(Arc<lift::Sentence>);

#[pymethods]
impl Sentence {
    /// The sentence, and the warnings.
    #[staticmethod]
    fn read(py: Python<'_>, source: Source, run: &Run) -> PyResult<(Self, Vec<String>)> {
        run.run(py, move |_| {
            let (text, name) = source.text()?;
            let loaded = format::sentence::read(&text, &name)?;
            Ok((Self(loaded.sentence.into()), texts(&loaded.warnings)))
        })
    }

    fn domains(&self) -> Vec<(&str, u64)> {
        self.0.domains().collect()
    }

    /// A copy with other sizes, and with queries.
    fn changed(&self, sizes: &Bound<'_, PyAny>, queries: Vec<String>, run: &Run) -> PyResult<Self> {
        let (py, sizes) = (sizes.py(), argument::<Vec<(String, u64)>>("size", sizes)?);
        let sentence = Arc::clone(&self.0);
        run.run(py, move |_| {
            let mut sentence = Arc::unwrap_or_clone(sentence);
            sizes.iter().try_for_each(|(domain, size)| sentence.set_size(domain, *size))?;
            queries.iter().try_for_each(|atom| sentence.ask(atom))?;
            Ok::<_, Error>(Self(sentence.into()))
        })
    }

    fn count(&self, py: Python<'_>, grounds: bool, run: &Run) -> PyResult<Outcome> {
        let sentence = Arc::clone(&self.0);
        let count = if grounds { lift::count_grounded } else { lift::count };
        run.run(py, move |options| {
            let outcome = count(&sentence, options)?;
            let mut answer = Answer::new(outcome.answer, options)?;
            let lack = "are no probabilities";
            let shares = defined(Some(outcome.probabilities), lack, &mut answer.warnings);
            let shares = shares.map(|shares| shares.iter().map(Number::from).collect());
            Ok(Outcome(answer, outcome.grounded, shares))
        })
    }

    fn functions(&self, py: Python<'_>, notation: &str, run: &Run) -> PyResult<String> {
        let (sentence, notation) = (Arc::clone(&self.0), one_of("notation", notation, NOTATIONS)?);
        run.run(py, move |options| lift::functions(&sentence, notation, options))
    }

    /// The problem, and the atom of each variable from 1.
    fn ground(&self, py: Python<'_>, run: &Run) -> PyResult<(Problem, Vec<String>)> {
        let sentence = Arc::clone(&self.0);
        run.run(py, move |options| {
            lift::ground(&sentence, options).map(|it| (it.problem.into(), it.atoms))
        })
    }
}
