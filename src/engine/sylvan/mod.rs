//! Runs a project-join tree on Sylvan's diagrams, in builds with the cargo feature `sylvan`.

use super::DiagramSizes;
use crate::error::Error;
use crate::limits::Limits;
use crate::number::Value;
use crate::plan::JoinTree;
use crate::problem::{Formula, Var};

/// Says how to get the engine.
pub(crate) fn count<N: Value>(
    _formula: &Formula<N>,
    _tree: &JoinTree,
    _order: Option<&[Var]>,
    _threads: usize,
    _limits: &Limits,
) -> Result<(N, DiagramSizes), Error> {
    Err(Error::Options(
        "this build has no Sylvan engine: install cmake and GMP, then run \
         `cargo install --path . --features sylvan`, or use the `add` engine"
            .into(),
    ))
}
