//! Moves clauses and XORs down a project-join tree, to the lowest nodes that have their variables.
//!
//! A planner puts a factor where its first variable is eliminated, which is as late as can be. A
//! table does not mind, but a diagram shrinks with every assignment that is ruled out. No node
//! gains a variable, so the tree keeps its width and stays graded.

use std::ops::Range;

use crate::engine::executor::subtree_costs;
use crate::limits::{Limits, Stop};
use crate::plan::JoinTree;
use crate::problem::{Kind, Shape, Var};

/// Look-ups allowed for each literal of the formula, and for any formula.
const WORK_PER_LITERAL: usize = 8;
const LEAST_WORK: usize = 1 << 20;
/// A factor tries this many children, and none whose subtree costs fewer table entries than this.
const MOST_CHILDREN: usize = 4;
const LEAST_COST: f64 = 256.0;

/// Where each variable occurs, by the place of the node in a depth-first walk.
struct Occurrences {
    sorted: Vec<(Var, u32)>,
    /// By node, the places of its subtree.
    spans: Vec<Range<u32>>,
}

impl Occurrences {
    fn new(shape: &Shape, tree: &JoinTree) -> Self {
        let mut spans: Vec<Range<u32>> = Vec::with_capacity(tree.nodes.len());
        for node in &tree.nodes {
            let below = node.children.iter().map(|&child| spans[child as usize].end);
            spans.push(0..1 + below.sum::<u32>());
        }
        let mut sorted = Vec::with_capacity(shape.size());
        for (at, node) in tree.nodes.iter().enumerate().rev() {
            let place = spans[at].start;
            let literals = node.factors.iter().flat_map(|&factor| shape.literals(factor as usize));
            sorted.extend(literals.map(|literal| (literal.var(), place)));
            node.children.iter().fold(place + 1, |start, &child| {
                let span = &mut spans[child as usize];
                *span = start..start + span.end;
                span.end
            });
        }
        sorted.sort_unstable();
        Self { sorted, spans }
    }

    fn is_under(&self, var: Var, node: u32) -> bool {
        let span = &self.spans[node as usize];
        let first = self.sorted.partition_point(|&occurrence| occurrence < (var, span.start));
        self.sorted.get(first).is_some_and(|&occurrence| occurrence < (var, span.end))
    }
}

/// The tree with its constraints moved down, each towards the costliest subtree that can take it.
pub(crate) fn sink_constraints(
    shape: &Shape,
    tree: &JoinTree,
    limits: &Limits,
) -> Result<JoinTree, Stop> {
    let (occurrences, costs) =
        (Occurrences::new(shape, tree), subtree_costs(tree, &tree.bags(shape)));
    let mut tree = tree.clone();
    let mut work = LEAST_WORK + WORK_PER_LITERAL * shape.size();
    for at in (0..tree.nodes.len()).rev() {
        limits.check()?;
        let mut children = tree.nodes[at].children.clone();
        children.retain(|&child| costs[child as usize] >= LEAST_COST);
        children.sort_by(|&a, &b| costs[b as usize].total_cmp(&costs[a as usize]));
        for child in children.into_iter().take(MOST_CHILDREN) {
            let fits = |&mut factor: &mut u32| {
                let literals = shape.literals(factor as usize);
                work = work.saturating_sub(literals.len());
                matches!(shape.kind(factor as usize), Kind::Clause | Kind::Parity)
                    && literals.iter().all(|literal| occurrences.is_under(literal.var(), child))
            };
            let (below, rest) = tree.nodes.split_at_mut(at);
            below[child as usize].factors.extend(rest[0].factors.extract_if(.., fits));
        }
        if work == 0 {
            break;
        }
    }
    Ok(tree)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::add::count;
    use crate::engine::add::tests::{incompressible, random_tree, shuffled};
    use crate::testing::{assert_close, brute_force, random_formula};

    #[test]
    fn sinking_keeps_the_bags_and_the_count() {
        let (limits, mut changed) = (&Limits::default(), 0);
        for seed in 0..100 {
            let formula = random_formula(seed, 14);
            let (shape, tree) = (formula.shape(), random_tree(formula.shape(), seed));
            let sunk = sink_constraints(shape, &tree, limits).unwrap();
            changed += usize::from(sunk != tree);
            assert_eq!(sunk.bags(shape), tree.bags(shape), "seed {seed}");
            let (got, _) = count(&formula, &sunk, Some(&shuffled(shape, seed)), limits).unwrap();
            assert_eq!(got, brute_force(&formula), "seed {seed}");
        }
        assert!(changed > 20, "only {changed} trees changed");
    }

    #[test]
    fn sinking_shrinks_diagrams() {
        let (formula, limits) = (incompressible(24), &Limits::default());
        let (tree, order) = (random_tree(formula.shape(), 1), shuffled(formula.shape(), 1));
        let sunk = sink_constraints(formula.shape(), &tree, limits).unwrap();
        let [late, early] =
            [tree, sunk].map(|tree| count(&formula, &tree, Some(&order), limits).unwrap());
        assert_close(early.0, late.0, "24 variables");
        assert!(early.1.peak_nodes < late.1.peak_nodes, "{early:?} against {late:?}");
    }
}
