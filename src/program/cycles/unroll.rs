//! Solves a system by applying its equations in rounds, from all atoms false.
//!
//! Within a round, an atom sees the new values of those before it. Only the *feedback* atoms are
//! read before they are written. A round that makes none of them true is the last that matters, so
//! there is one round more than there are such atoms.

use petgraph::graph::DiGraph;
use petgraph::visit::DfsPostOrder;

use super::Builder;
use super::system::{System, evaluate};
use crate::limits::Stop;
use crate::program::circuit::Wire;

pub(super) struct Schedule {
    order: Vec<usize>,
    rounds: usize,
}

impl Schedule {
    pub fn of(system: &System) -> Self {
        let uses = |atom: usize| system.equations[atom].iter().flat_map(|product| &product.atoms);
        let count = system.atoms.len();
        let mut graph = DiGraph::<(), ()>::new();
        let vertices = Vec::from_iter((0..count).map(|_| graph.add_node(())));
        for atom in 0..count {
            graph.extend_with_edges(uses(atom).map(|&used| (atom as u32, used)));
        }
        let (mut order, mut search) = (Vec::new(), DfsPostOrder::empty(&graph));
        for start in vertices {
            search.move_to(start);
            order.extend(std::iter::from_fn(|| search.next(&graph)).map(|vertex| vertex.index()));
        }

        let (mut is_written, mut is_feedback) = (vec![false; count], vec![false; count]);
        for &atom in &order {
            uses(atom).for_each(|&used| is_feedback[used as usize] |= !is_written[used as usize]);
            is_written[atom] = true;
        }
        Self { order, rounds: 1 + is_feedback.iter().filter(|&&is| is).count() }
    }

    /// How many products it evaluates.
    pub fn size(&self, system: &System) -> usize {
        self.rounds.saturating_mul(system.equations.iter().map(Vec::len).sum())
    }

    pub fn solve(&self, system: &System, out: &mut Builder<'_>) -> Result<Vec<Wire>, Stop> {
        let mut values = vec![Wire::FALSE; system.atoms.len()];
        for _ in 0..self.rounds {
            for &atom in &self.order {
                values[atom] = evaluate(&system.equations[atom], &values, out)?;
            }
        }
        Ok(values)
    }
}
