//! Draws the diagram of a small problem, in Graphviz's DOT language.

use std::fmt;

use super::Diagrams;
use super::diagram::{Diagram, ZERO};
use crate::error::Error;
use crate::limits::{Cancel, Limits, Progress};
use crate::number::Weight;
use crate::plan::{Node, Order, variable_order};
use crate::problem::{Formula, Problem};

/// Graphviz takes minutes over more, and nobody could read the result.
const MOST_NODES: usize = 2000;
/// The work and memory allowed for the products on the way.
const BUDGET: u64 = 1 << 22;
const MEMORY: u64 = 1 << 28;

/// A Graphviz picture of the algebraic decision diagram for the product of the problem's factors.
///
/// Nothing is summed out, so the literals' weights and the multiplier do not show. A dashed edge is
/// for false and a solid one for true. Variables run from the root down in `order`, which `seed`
/// may shuffle, or else by their numbers.
///
/// Fails with [`Error::Invalid`] if the diagram has more than 2,000 nodes.
///
/// ```
/// let mut problem = dpcount::Problem::new(2)?;
/// problem.add_clause(&[1, -2])?;
/// assert!(dpcount::draw_diagram(&problem, None, 0)?.starts_with("digraph"));
/// # Ok::<(), dpcount::Error>(())
/// ```
pub fn draw_diagram(problem: &Problem, order: Option<Order>, seed: u64) -> Result<String, Error> {
    problem.require_real("a drawing")?;
    let too_large = || {
        Error::Invalid(format!(
            "the diagram is too large to draw: the limit is {MOST_NODES} nodes, so try a smaller \
             problem or another diagram order"
        ))
    };
    let shape = problem.shape();
    if shape.mentioned().into_iter().filter(|&mentioned| mentioned).count() > MOST_NODES {
        return Err(too_large());
    }
    let limits = Limits::new(None, Some(MEMORY), Cancel::default(), Progress::default());
    let order = match order {
        Some(order) => variable_order(shape, order, seed, &limits)?,
        None => shape.variables().collect(),
    };
    // No variable is eliminated, so no weight is read.
    let formula =
        Formula { factors: problem.factors.clone(), weights: Vec::new(), multiplier: Weight::ONE };
    let node = Node { factors: (0..shape.factor_count() as u32).collect(), ..Node::default() };
    match Diagrams::new(&formula, &order, &limits).join_within(&node, [], BUDGET) {
        Ok(Some(diagram)) if diagram.size() <= MOST_NODES => Ok(Dot(&diagram).to_string()),
        _ => Err(too_large()),
    }
}

struct Dot<'a>(&'a Diagram<Weight>);

impl fmt::Display for Dot<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(diagram) = self;
        writeln!(out, "digraph add {{\n  node [shape=circle];")?;
        for (var, ids) in diagram.graph.rows().rev() {
            write!(out, "  {{ rank=same;")?;
            for id in ids.clone() {
                write!(out, " n{id} [label=\"x{}\"];", var.number())?;
            }
            writeln!(out, " }}")?;
            for id in ids {
                let [low, high] = diagram.graph.children(id);
                writeln!(out, "  n{id} -> n{low} [style=dashed];\n  n{id} -> n{high};")?;
            }
        }
        write!(out, "  {{ rank=sink;")?;
        for (id, value) in (ZERO..).zip(diagram.leaves()) {
            if id != ZERO || diagram.graph.reaches_zero() {
                write!(out, " n{id} [shape=box, label=\"{value}\"];")?;
            }
        }
        writeln!(out, " }}\n}}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_nodes_by_level_and_exact_leaves() {
        let mut problem = Problem::new(2).unwrap();
        problem.add_cube(&[1, -2], "1/3".parse().unwrap(), 2.into()).unwrap();
        let expected = r#"digraph add {
  node [shape=circle];
  { rank=same; n4 [label="x1"]; }
  n4 -> n2 [style=dashed];
  n4 -> n3;
  { rank=same; n3 [label="x2"]; }
  n3 -> n1 [style=dashed];
  n3 -> n2;
  { rank=sink; n1 [shape=box, label="1/3"]; n2 [shape=box, label="2"]; }
}
"#;
        assert_eq!(draw_diagram(&problem, None, 0).unwrap(), expected);
    }

    #[test]
    fn refuses_a_large_diagram() {
        let mut problem = Problem::new(22).unwrap();
        (1..=11).for_each(|variable| problem.add_xor(&[variable, variable + 11]).unwrap());
        assert!(draw_diagram(&problem, None, 0).unwrap_err().to_string().contains("too large"));
    }
}
