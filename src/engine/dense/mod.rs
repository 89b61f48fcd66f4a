//! Variable elimination on dense tables.
//!
//! A factor waits until one of its variables goes, and is then multiplied in as that variable is
//! summed out, so no product is ever stored. Clauses and XORs never become tables at all.

mod adjoint;
mod backend;
mod backward;
mod bucket;
mod buffer;
mod compile;
mod doubles;
mod follow;
mod forward;
mod kernel;
mod mask;
mod mixed;
mod record;
mod table;
#[cfg(test)]
mod tests;
mod traced;
mod unfold;

use std::cell::Cell;

use bucket::Workspace;
pub(super) use buffer::Aligned;
pub(crate) use buffer::{HUGE_PAGE, prefer_huge_pages};
pub(super) use doubles::Doubles;
pub(super) use kernel::PACKED;
pub(super) use mixed::Resumable;
use mixed::{Mixed, Mixing};
pub(super) use table::{Entry, Scale};

use super::executor::execute;
use crate::limits::{Limits, Stop};
use crate::number::{Traced, Wide};
use crate::plan::JoinTree;
use crate::problem::{Formula, Var};

/// Lends this thread's workspace. A count that starts meanwhile on the same thread makes its own.
#[inline]
fn with_workspace<T>(work: impl FnOnce(&mut Workspace) -> T) -> T {
    thread_local!(static SPARE: Cell<Option<Workspace>> = const { Cell::new(None) });
    let mut workspace = SPARE.take().unwrap_or_default();
    let result = work(&mut workspace);
    SPARE.set(Some(workspace));
    result
}

/// Runs a tree, on all threads.
pub(super) fn run<N: Entry>(
    formula: &Formula<N>,
    tree: &JoinTree,
    limits: &Limits,
) -> Result<N, Stop> {
    execute(formula, tree, &backend::Tables::new(formula, tree, limits), limits)
}

/// Starts a run of a tree on diagrams where they are smaller.
pub(super) fn mixed<'a, N: Entry>(
    formula: &'a Formula<N>,
    tree: &JoinTree,
    limits: &'a Limits,
) -> Result<Box<dyn Resumable<N> + 'a>, Stop> {
    Ok(Box::new(Mixed::new(formula, tree, Mixing::default(), limits)?))
}

/// Counts along an order of all the variables, with nothing to set up.
pub(super) fn count_along<N: Entry>(
    formula: &Formula<N>,
    order: &[Var],
    limits: &Limits,
) -> Result<N, Stop> {
    with_workspace(|workspace| forward::count(formula, order, workspace, 0.0, limits))
}

/// Like [`count_along`], with a way back.
pub(super) fn trace_along(
    formula: &Formula<Traced>,
    order: &[Var],
    limits: &Limits,
) -> Result<Traced, Stop> {
    with_workspace(|workspace| traced::count(formula, order, workspace, 0.0, limits))
}

/// Eliminates the variables in order, by a maximum or else a sum. Gives the result, and by variable the
/// values that win the maxima.
pub(super) fn maximise_along(
    formula: &Formula<Wide>,
    order: &[Var],
    maximised: &[bool],
    limits: &Limits,
) -> Result<(Wide, Vec<bool>), Stop> {
    with_workspace(|workspace| traced::maximise(formula, order, maximised, workspace, limits))
}

/// Makes large counts one after another in the same memory.
#[derive(Default)]
pub(super) struct Sweeper(Workspace);

impl Sweeper {
    pub fn count<N: Entry>(
        &mut self,
        formula: &Formula<N>,
        order: &[Var],
        limits: &Limits,
    ) -> Result<N, Stop> {
        forward::count(formula, order, &mut self.0, 0.0, limits)
    }

    /// Each unit of the order's cost makes `progress_rate` of the run's progress.
    pub fn trace(
        &mut self,
        formula: &Formula<Traced>,
        order: &[Var],
        progress_rate: f64,
        limits: &Limits,
    ) -> Result<Traced, Stop> {
        traced::count(formula, order, &mut self.0, progress_rate, limits)
    }
}

fn order_of(tree: &JoinTree) -> impl Iterator<Item = Var> {
    tree.nodes.iter().flat_map(|node| &node.eliminated).copied()
}
