//! Takes a problem through simplification, planning and an engine to its answer.

mod answer;
mod options;

pub use answer::{Answer, Mpe, Undefined};
pub use options::{Engine, Options};

use crate::error::Error;
use crate::problem::Problem;

/// Counts the problem's models, or sums their weights.
pub fn count(problem: &Problem, options: &Options) -> Result<Answer, Error> {
    Ok(count_observing(problem, options, &[])?.0)
}

/// Like [`count`], with the share of the count that falls on each entry of the `observed` tables,
/// named by their position among the factors. There are no shares if the count is zero.
pub(crate) fn count_observing(
    _problem: &Problem,
    _options: &Options,
    _observed: &[usize],
) -> Result<(Answer, Vec<Vec<f64>>), Error> {
    Err(Error::Options("no engine is built yet".into()))
}
