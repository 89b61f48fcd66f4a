//! What a count returns.

use super::{Engine, Samples};
use crate::engine::DiagramSizes;
use crate::error::Error;
use crate::number::Count;
use crate::problem::Task;

/// The result of [`count`](crate::count()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The count, or under [`Options::maximize`](super::Options::maximize) the greatest sum.
    pub count: Count,
    /// Whether the clauses and XORs have a model under the assumptions, whatever it weighs.
    pub satisfiable: bool,
    /// The task that was solved.
    pub task: Task,
    /// The engine that was asked for.
    pub engine: Engine,
    /// What the engine did, in words for people.
    pub method: String,
    /// The most variables at any node of the plan; 0 if simplification left nothing to plan, or the
    /// method follows no plan.
    pub width: usize,
    /// The sizes of the decision diagrams, if any were used.
    pub diagrams: Option<DiagramSizes>,
    /// If asked for: each shown variable in order, with its share of the count when it is true.
    pub marginals: Option<Result<Vec<(u32, f64)>, Undefined>>,
    /// If asked for: a heaviest model.
    pub mpe: Option<Result<Mpe, Undefined>>,
    /// If asked for: random models.
    pub samples: Option<Result<Samples, Undefined>>,
    /// If asked for: a literal for each shown variable, in order, under which the sum is greatest.
    pub maximizer: Option<Result<Vec<i32>, Undefined>>,
}

impl Answer {
    /// A count and no more, by a method that follows no plan. No model of it weighs zero.
    pub(crate) fn new(count: Count, task: Task, engine: Engine, method: String) -> Self {
        Self {
            satisfiable: !count.is_zero(),
            count,
            task,
            engine,
            method,
            width: 0,
            diagrams: None,
            marginals: None,
            mpe: None,
            samples: None,
            maximizer: None,
        }
    }
}

/// A most probable explanation: a model of the greatest weight.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mpe {
    /// One literal for each shown variable, in order.
    pub literals: Vec<i32>,
    /// The model's weight.
    pub weight: Count,
}

/// Why there are no marginals, heaviest model, samples or maximizer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    /// The count is zero.
    #[error("the total weight is zero")]
    ZeroTotal,
    /// A heaviest model was asked for, and some weight is negative.
    #[error("some weight is negative")]
    NegativeWeight,
}

impl Undefined {
    pub(crate) fn refusal(self, what: &str) -> Error {
        Error::Invalid(format!("{what}, because {self}"))
    }
}
