//! Variable elimination on dense tables.
//!
//! A factor waits until one of its variables goes, and is then multiplied in as that variable is
//! summed out, so no product is ever stored. Clauses and XORs never become tables at all.

mod backend;
mod backward;
mod bucket;
mod buffer;
mod kernel;
mod sweep;
mod table;

use std::cell::Cell;

use bucket::{Eliminator, Workspace};
use sweep::{Placement, sweep};
use table::Entry;

use super::executor::execute;
use crate::limits::{Limits, Stop};
use crate::number::{Traced, Value};
use crate::plan::JoinTree;
use crate::problem::{Formula, Var};

/// Roughly what tables of doubles take for each unit of a plan's cost, in nanoseconds.
pub(crate) const NANOS_PER_COST: f64 = 0.3;

/// A number that every engine can count in.
pub(crate) trait Number: Value {
    /// Whether tables fall back on big integers, which are far slower, from 2^53 on.
    const EXACT: bool;
    /// Whether all tables are kept until the end, for a backward pass.
    const KEEPS_TABLES: bool;

    /// Counts a small formula along an order of all its variables, with little overhead.
    fn sweep(formula: &Formula<Self>, order: &[Var], limits: &Limits) -> Result<Self, Stop>;

    /// Runs a tree on tables.
    fn run(formula: &Formula<Self>, tree: &JoinTree, limits: &Limits) -> Result<Self, Stop>;
}

/// Lends this thread's workspace. A count that starts meanwhile on the same thread makes its own.
fn with_workspace<T>(work: impl FnOnce(&mut Workspace) -> T) -> T {
    thread_local!(static SPARE: Cell<Option<Workspace>> = const { Cell::new(None) });
    let mut workspace = SPARE.take().unwrap_or_default();
    let result = work(&mut workspace);
    SPARE.set(Some(workspace));
    result
}

impl<N: Entry> Number for N {
    const EXACT: bool = <N as Entry>::EXACT;
    const KEEPS_TABLES: bool = false;

    fn sweep(formula: &Formula<N>, order: &[Var], limits: &Limits) -> Result<N, Stop> {
        let eliminator = Eliminator::new(formula, order.iter().copied(), false, limits);
        let placement = Placement::new(&eliminator, order.len());
        with_workspace(|workspace| {
            sweep(&eliminator, order, &placement, workspace, |bucket, workspace| {
                bucket.recycle(&mut workspace.pool)
            })
        })
    }

    fn run(formula: &Formula<N>, tree: &JoinTree, limits: &Limits) -> Result<N, Stop> {
        let eliminator = Eliminator::new(formula, order_of(tree), false, limits);
        execute(formula, tree, &backend::Tables::new(eliminator), limits)
    }
}

impl<const MAX: bool> Number for Traced<MAX> {
    const EXACT: bool = false;
    const KEEPS_TABLES: bool = true;

    fn sweep(formula: &Formula<Self>, order: &[Var], limits: &Limits) -> Result<Self, Stop> {
        with_workspace(|workspace| backward::count(formula, order, workspace, limits))
    }

    fn run(formula: &Formula<Self>, tree: &JoinTree, limits: &Limits) -> Result<Self, Stop> {
        let mentioned = formula.shape().mentioned();
        let free = formula.shape().variables().filter(|var| !mentioned[var.index()]);
        let order: Vec<Var> = order_of(tree).chain(free).collect();
        backward::count(formula, &order, &mut Workspace::default(), limits)
    }
}

fn order_of(tree: &JoinTree) -> impl Iterator<Item = Var> {
    tree.nodes.iter().flat_map(|node| &node.eliminated).copied()
}
