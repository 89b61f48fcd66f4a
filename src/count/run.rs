//! One pass through simplification, planning and an engine, in one number type.

use super::{Engine, Options};
use crate::engine::auto::{self, Choice};
use crate::engine::{self, Method, Number, Report};
use crate::error::Error;
use crate::limits::Limits;
use crate::number::Value;
use crate::plan::{self, JoinTree};
use crate::problem::Formula;
use crate::simplify;

/// The settings that all passes of a count share.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub options: &'a Options,
    /// The user's plan, fitted to the formula.
    pub tree: Option<&'a JoinTree>,
    pub limits: &'a Limits,
}

impl Run<'_> {
    /// Simplifies in `S`, which may know more about equality, and counts in `N`.
    pub fn count<S: Value, N: Number>(
        self,
        mut formula: Formula<S>,
        convert: impl FnMut(S) -> N,
    ) -> Result<(N, Report), Error> {
        let Self { options, limits, .. } = self;
        let simplifies = options.simplify && self.tree.is_none();
        limits.progress.begin("simplifying");
        if simplifies {
            formula = simplify::simplify(formula, limits)?;
        } else if self.tree.is_none() {
            simplify::reveal_defined(&mut formula.factors.shape, limits)?;
        }
        let (count, mut report) = self.execute(formula.map(convert))?;
        report.methods.extend(simplifies.then_some(Method::Simplification));
        Ok((count, report))
    }

    fn execute<N: Number>(self, formula: Formula<N>) -> Result<(N, Report), Error> {
        let Self { options, limits, .. } = self;
        let (shape, seed) = (formula.shape(), options.seed);
        limits.progress.begin("planning");
        let planned;
        let tree = match (options.engine, self.tree) {
            (_, Some(tree)) => tree,
            (Engine::Auto, None) => return Ok(auto::count(formula, Choice::Any, seed, limits)?),
            (Engine::Search, None) => {
                return Ok(auto::count(formula, Choice::SearchAlone, seed, limits)?);
            }
            (_, None) => {
                planned = plan::join_tree(shape, &options.heuristics, seed, limits)?;
                &planned
            }
        };
        let order = options
            .heuristics
            .diagram_order
            .map(|order| plan::variable_order(shape, order, seed, limits));
        let order = order.transpose()?;
        let width = plan::width(shape, tree);
        limits.progress.begin("counting");
        let (count, sizes) = match options.engine {
            Engine::Dense => {
                return Ok((N::run(&formula, tree, limits)?, Report::new(Method::Tables, width)));
            }
            Engine::Sylvan => engine::sylvan::count(
                &formula,
                tree,
                order.as_deref(),
                rayon::current_num_threads(),
                limits,
            )?,
            _ => engine::add::count(&formula, tree, order.as_deref(), limits)?,
        };
        Ok((count, Report { diagrams: Some(sizes), ..Report::new(Method::Diagrams, width) }))
    }
}
