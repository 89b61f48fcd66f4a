//! A plan that a caller holds. It is trusted with nothing until it is checked against a problem.

use super::check::{self, Fault};
use super::decomposition::{self, Decomposition};
use super::{JoinTree, Measures};
use crate::error::Error;
use crate::problem::{Problem, Shape};

/// A project-join tree, or a tree decomposition that yields one.
///
/// Make one with [`plan`](super::plan()) or read one with [`format::plan`](crate::format::plan). Run it
/// through [`Options::plan`](crate::Options::plan).
#[derive(Clone, Debug)]
pub struct Plan {
    /// No variable in the body is past this many.
    pub(crate) variables: usize,
    pub(crate) body: Body,
    pub(crate) source: Option<Source>,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    /// It has a node, and its indices are in range. Nothing else is promised.
    Tree {
        factors: usize,
        tree: JoinTree,
    },
    Decomposition(Decomposition),
}

/// Where a plan was read, for messages.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub file: String,
    pub header_line: u64,
    /// By node or bag: its number in the file, and its line.
    pub places: Vec<(usize, u64)>,
}

impl Source {
    pub fn new(file: &str, header_line: u64) -> Self {
        Self { file: file.into(), header_line, places: Vec::new() }
    }
}

impl Plan {
    /// Checks the plan against the problem, and predicts what running it would take.
    ///
    /// A plan that does not fit gets an error that names the node at fault: [`Error::Input`] if it
    /// was read from a file, and otherwise [`Error::Invalid`].
    pub fn measure(&self, problem: &Problem) -> Result<Measures, Error> {
        Ok(Measures::of(problem.shape(), &self.checked(problem.shape())?))
    }

    /// The tree, if it is valid for `shape`. No factor with a weight is at or below a node that
    /// eliminates a hidden variable.
    pub(crate) fn checked(&self, shape: &Shape) -> Result<JoinTree, Error> {
        self.check_count("variables", self.variables, shape.variable_count())?;
        let place = |at: usize| self.source.as_ref().and_then(|source| source.places.get(at));
        let name = |at: usize| place(at).map_or(shape.factor_count() + 1 + at, |place| place.0);
        let (part, result) = match &self.body {
            Body::Tree { factors, tree } => {
                self.check_count("clauses", *factors, shape.factor_count())?;
                ("node", check::checked(tree, shape, &name))
            }
            Body::Decomposition(bags) => ("bag", decomposition::checked(bags, shape)),
        };
        result.map_err(|Fault { at, cause }| {
            self.error(place(at).map(|place| place.1), format!("{part} {}: {cause}", name(at)))
        })
    }

    fn check_count(&self, what: &str, own: usize, wanted: usize) -> Result<(), Error> {
        if own == wanted {
            return Ok(());
        }
        let message = format!("the plan is for {own} {what}, but the formula has {wanted}");
        Err(self.error(self.source.as_ref().map(|source| source.header_line), message))
    }

    fn error(&self, line: Option<u64>, message: String) -> Error {
        match &self.source {
            Some(source) => Error::Input { file: source.file.clone(), line, message },
            None => Error::Invalid(format!("the plan does not fit: {message}")),
        }
    }
}
