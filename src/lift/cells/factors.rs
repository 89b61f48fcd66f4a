//! What holds between two distinct elements, as a product of factors that share no edge atom.
//!
//! A factor that never looks at both P(x,y) and P(y,x) is directed: it applies to each ordered pair
//! separately. That often leaves each element's edges to itself alone.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::lift::budget::Lifting;
use crate::lift::normal::{Atom, Logic, Node, X, Y, mirror};
use crate::lift::sentence::Order;

/// A formula that holds for all distinct [`X`] and [`Y`] of two domains.
#[derive(Clone, Copy)]
pub struct PairFormula {
    pub domains: [usize; 2],
    pub formula: Node,
}

pub struct Factor {
    pub domains: [usize; 2],
    /// Whether it is its own mirror image, and so applies once to each unordered pair.
    pub is_symmetric: bool,
    pub formula: Node,
    /// The edge atoms that it sums over.
    pub edges: Vec<Atom>,
}

/// How [`X`] stands to [`Y`] in the linear order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Placement {
    pub x_is_earlier: bool,
    /// Their distance, if some predecessor relation asks about it.
    pub distance: Option<u32>,
    /// Whether they are the first and the last, if a ring asks about that.
    pub are_ends: bool,
}

impl Placement {
    pub fn mirrored(self) -> Self {
        Self { x_is_earlier: !self.x_is_earlier, ..self }
    }

    pub fn value(self, order: Order, atom: Atom) -> bool {
        let is_forward = (atom.arguments[0] == Some(X)) == self.x_is_earlier;
        match order {
            Order::Leq => is_forward,
            Order::Predecessor(places) => is_forward && self.distance == Some(places),
            Order::Circular if is_forward => self.distance == Some(1),
            Order::Circular => self.are_ends,
        }
    }
}

/// `binary` are the binary predicates. Those of the order are no edges, as they are not chosen.
pub fn factorise(
    formulas: &[PairFormula],
    binary: &[usize],
    logic: &mut Logic<'_>,
) -> Lifting<Vec<Factor>> {
    // Edge 2i is P(x,y) and edge 2i + 1 is P(y,x), so a mirror image flips the lowest bit.
    let chosen = binary.iter().filter(|&&predicate| logic.order(predicate).is_none());
    let edges: Vec<Atom> =
        chosen.flat_map(|&p| [Atom::new(p, &[X, Y]), Atom::new(p, &[Y, X])]).collect();
    let places: BTreeMap<Atom, usize> = edges.iter().copied().zip(0..).collect();
    let (mut factors, mut linked, mut anchored) =
        (Vec::new(), UnionFind::new(edges.len()), Vec::new());
    for &PairFormula { domains, formula } in formulas {
        let support = logic.bdd.support(formula);
        let own: Vec<usize> = support.iter().filter_map(|atom| places.get(atom).copied()).collect();
        let Some(&first) = own.first() else {
            factors.push(Factor { domains, is_symmetric: false, formula, edges: Vec::new() });
            continue;
        };
        for edge in own {
            linked.union(first, edge);
            linked.union(first ^ 1, edge ^ 1);
        }
        anchored.extend([(first, formula), (first ^ 1, logic.bdd.rename(formula, mirror)?)]);
    }

    let mut taken = BTreeSet::new();
    for (edge, atom) in edges.iter().enumerate().step_by(2) {
        let (root, image) = (linked.find(edge), linked.find(edge ^ 1));
        if !taken.insert(root.min(image)) {
            continue;
        }
        logic.budget.spend((edges.len() + anchored.len()) / 8)?;
        let mut own = anchored.iter().filter(|&&(anchor, _)| linked.find(anchor) == root).rev();
        let formula = own.try_fold(Node::TRUE, |all, &(_, formula)| logic.bdd.and(formula, all))?;
        let signature = atom.predicate.map_or(&[][..], |predicate| &logic.signatures[predicate]);
        factors.push(Factor {
            domains: [signature[0], signature[1]],
            is_symmetric: root == image,
            formula,
            edges: (0..edges.len()).filter(|&e| linked.find(e) == root).map(|e| edges[e]).collect(),
        });
    }
    Ok(factors)
}
