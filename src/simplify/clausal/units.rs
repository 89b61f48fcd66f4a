//! Unit propagation: rewrites the clauses that mention a fixed or merged variable.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::Halt;
use super::cnf::Cnf;

/// Afterwards every clause is over live variables, whatever the budget.
pub(super) fn propagate(cnf: &mut Cnf) -> Result<(), Halt> {
    // Short clauses go first, so that a long one is rewritten once for a whole chain of units.
    let mut stale = BinaryHeap::new();
    loop {
        cnf.budget.poll()?;
        if let Some(var) = cnf.pending.pop() {
            for id in cnf.clauses.on(var).collect::<Vec<_>>() {
                cnf.remove_clause(id);
                stale.push(Reverse((cnf.clauses[id].len(), id)));
            }
        } else if let Some(Reverse((_, id))) = stale.pop() {
            cnf.add_part(id, |_| true)?;
        } else {
            return Ok(());
        }
    }
}
