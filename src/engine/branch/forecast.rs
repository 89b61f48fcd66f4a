//! What branching on a small formula will take, by Knuth's estimator (1975) with importance sampling.
//!
//! It prices counted work at fixed rates, so forecasts repeat.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::choose::{Move, choose};
use super::greedy::{LeafPlan, TableKind};
use super::residual::Residual;
use super::small::{Outcome, Small};
use crate::engine::Number;
use crate::plan::entries;
use crate::problem::{Kind, Var};
use crate::work::forecast::{branch, dense};

/// A subtree's time grows about as this power of its plan's cost.
const TIME_EXPONENT: f64 = 0.6;

/// A residual formula, and what counting would do with it.
struct Node {
    residual: Residual<2>,
    tables: TableKind,
    next: Move<2>,
    /// Roughly in proportion to its subtree's time.
    size: f64,
}

impl<N: Number> Small<'_, N> {
    /// An estimate of the nanoseconds that counting takes, from one random path.
    pub fn probe(&self, rng: &mut ChaCha8Rng) -> f64 {
        let root = Residual::new(self.formula).0.simplified(self.formula);
        root.map_or(0.0, |(residual, _)| {
            self.subtree_nanos(&self.node(residual, self.tables()), rng)
        })
    }

    fn node(&self, residual: Residual<2>, tables: TableKind) -> Node {
        let (next, cost) = choose(&residual, tables, self.leaf_cost);
        Node { residual, tables, next, size: cost.max(self.leaf_cost).max(1.0).powf(TIME_EXPONENT) }
    }

    fn subtree_nanos(&self, node: &Node, rng: &mut ChaCha8Rng) -> f64 {
        let below = match node.next {
            Move::Tables(ref plan) => {
                leaf_nanos::<N>(node, plan) + self.retry_nanos(node, plan, rng)
            }
            Move::Branch(var) => self.branch_nanos(node, var, rng),
            Move::Separate(part) => {
                let parts = node.residual.split(part).into_iter();
                parts.map(|part| self.subtree_nanos(&self.node(part, node.tables), rng)).sum()
            }
        };
        below + node_nanos(&node.residual)
    }

    /// What a leaf takes on other tables, if sparse ones fail. Only running it can tell.
    fn retry_nanos(&self, node: &Node, plan: &LeafPlan<2>, rng: &mut ChaCha8Rng) -> f64 {
        if node.tables != TableKind::Sparse {
            return 0.0;
        }
        match self.on_tables(&node.residual, node.tables, plan) {
            Ok(Outcome::Count(_)) => 0.0,
            Ok(Outcome::Needs(others)) => {
                self.subtree_nanos(&self.node(node.residual.clone(), others), rng)
            }
            // The count will meet the same limit, and report it.
            Err(_) => 0.0,
        }
    }

    /// Follows one side. Taking the larger more often makes the estimate far steadier.
    fn branch_nanos(&self, node: &Node, var: Var, rng: &mut ChaCha8Rng) -> f64 {
        let side = |value| {
            let (rest, _) = node.residual.assign(self.formula, var.literal(value))?;
            Some(self.node(rest, node.tables))
        };
        match [false, true].map(side) {
            [None, None] => 0.0,
            [Some(only), None] | [None, Some(only)] => self.subtree_nanos(&only, rng),
            [Some(low), Some(high)] => {
                let total = low.size + high.size;
                let taken = if rng.random::<f64>() * total < low.size { &low } else { &high };
                self.subtree_nanos(taken, rng) * total / taken.size
            }
        }
    }
}

fn leaf_nanos<N: Number>(Node { residual, tables, .. }: &Node, plan: &LeafPlan<2>) -> f64 {
    let (per_step, per_cost) = match tables {
        TableKind::Sparse => (branch::SPARSE_STEP, branch::SPARSE_COST),
        TableKind::Dense | TableKind::BigIntegers => (branch::DENSE_STEP, dense::DOUBLES),
    };
    let factors = residual.terms.iter().filter(|term| term.kind == Kind::Table);
    let values: f64 = factors.map(|term| entries(residual.scope(term).len() as usize)).sum();
    let steps = per_step * plan.order.len() as f64;
    N::slowness(0) * (steps + per_cost * plan.cost + branch::TABLE_VALUE * values)
}

/// What simplifying and planning it took. Counting has renamed a formula that fits one word.
fn node_nanos(residual: &Residual<2>) -> f64 {
    let (variables, clauses) = (residual.open.len(), residual.clauses.len() as f64);
    let scan = branch::SCANNED_WORD * clauses * f64::from(variables.div_ceil(u64::BITS));
    branch::VARIABLE * f64::from(variables)
        + branch::FACTOR * (clauses + residual.terms.len() as f64)
        + (branch::INPROCESSING_STEP + scan) * residual.inprocessing_steps as f64
}
