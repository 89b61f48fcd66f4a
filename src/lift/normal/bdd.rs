//! Quantifier-free formulas as binary decision diagrams over first-order atoms.
//!
//! Diagrams are canonical, so two spellings of one formula meet. That is how "at least one" and
//! "at most one" come to share a counter.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lift::budget::{Budget, Lifting};

/// A variable. Those of the sentence are numbered by depth, after [`X`] and [`Y`].
pub type Slot = u16;
pub const X: Slot = 0;
pub const Y: Slot = 1;

/// Atoms sort by predicate, so one predicate's stay together and auxiliary ones come last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    /// Nothing, for equality.
    pub predicate: Option<usize>,
    pub arguments: [Option<Slot>; 2],
}

impl Atom {
    pub fn new(predicate: usize, arguments: &[Slot]) -> Self {
        Self { predicate: Some(predicate), arguments: [0, 1].map(|i| arguments.get(i).copied()) }
    }

    pub fn slots(self) -> impl Iterator<Item = Slot> {
        self.arguments.into_iter().flatten()
    }

    pub fn mentions(self, slot: Slot) -> bool {
        self.arguments.contains(&Some(slot))
    }

    /// Whether it relates two variables.
    pub fn is_edge(self) -> bool {
        matches!(self.arguments, [Some(left), Some(right)] if left != right)
    }

    pub fn renamed(self, rename: impl Fn(Slot) -> Slot) -> Self {
        Self { arguments: self.arguments.map(|slot| slot.map(&rename)), ..self }
    }
}

/// Exchanges [`X`] and [`Y`].
pub fn mirror(slot: Slot) -> Slot {
    if slot == X { Y } else { X }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl Node {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    const TERMINALS: usize = 2;
}

impl From<bool> for Node {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

/// An atom, and the formulas when it is false and when it is true.
pub type Decision = (Atom, [Node; 2]);

pub struct Bdd<'a> {
    budget: &'a Budget<'a>,
    decisions: Vec<Decision>,
    unique: FxHashMap<Decision, Node>,
    cache: FxHashMap<[Node; 3], Node>,
}

impl<'a> Bdd<'a> {
    pub fn new(budget: &'a Budget<'a>) -> Self {
        Self { budget, decisions: Vec::new(), unique: <_>::default(), cache: <_>::default() }
    }

    pub fn decision(&self, node: Node) -> Option<Decision> {
        (node.0 as usize).checked_sub(Node::TERMINALS).map(|index| self.decisions[index])
    }

    /// The formulas when `atom` is false and true. No atom of `node` may come before it.
    pub fn branches(&self, node: Node, atom: Atom) -> [Node; 2] {
        match self.decision(node) {
            Some((top, branches)) if top == atom => branches,
            _ => [node; 2],
        }
    }

    fn make(&mut self, atom: Atom, branches: [Node; 2]) -> Node {
        if branches[0] == branches[1] {
            return branches[0];
        }
        *self.unique.entry((atom, branches)).or_insert_with(|| {
            self.decisions.push((atom, branches));
            Node((self.decisions.len() - 1 + Node::TERMINALS) as u32)
        })
    }

    pub fn atom(&mut self, mut atom: Atom) -> Node {
        if atom.predicate.is_none() {
            if !atom.is_edge() {
                return Node::TRUE;
            }
            atom.arguments.sort();
        }
        self.make(atom, [Node::FALSE, Node::TRUE])
    }

    pub fn equality(&mut self, left: Slot, right: Slot) -> Node {
        self.atom(Atom { predicate: None, arguments: [Some(left), Some(right)] })
    }

    pub fn ite(&mut self, condition: Node, then: Node, otherwise: Node) -> Lifting<Node> {
        let operands = [condition, then, otherwise];
        let top = operands.into_iter().filter_map(|node| Some(self.decision(node)?.0)).min();
        let top = match (top, operands) {
            (None, _) | (_, [Node::TRUE | Node::FALSE, ..]) => {
                return Ok(if condition == Node::TRUE { then } else { otherwise });
            }
            (_, [_, Node::TRUE, Node::FALSE]) => return Ok(condition),
            _ if then == otherwise => return Ok(then),
            (Some(top), _) => top,
        };
        if let Some(&known) = self.cache.get(&operands) {
            return Ok(known);
        }
        self.budget.spend(2)?;
        let [a, b, c] = operands.map(|node| self.branches(node, top));
        let branches = [self.ite(a[0], b[0], c[0])?, self.ite(a[1], b[1], c[1])?];
        let node = self.make(top, branches);
        self.cache.insert(operands, node);
        Ok(node)
    }

    pub fn not(&mut self, node: Node) -> Lifting<Node> {
        self.ite(node, Node::FALSE, Node::TRUE)
    }

    pub fn and(&mut self, left: Node, right: Node) -> Lifting<Node> {
        self.ite(left, right, Node::FALSE)
    }

    pub fn implies(&mut self, left: Node, right: Node) -> Lifting<Node> {
        self.ite(left, right, Node::TRUE)
    }

    pub fn iff(&mut self, left: Node, right: Node) -> Lifting<Node> {
        let opposite = self.not(right)?;
        self.ite(left, right, opposite)
    }

    pub fn support(&self, node: Node) -> BTreeSet<Atom> {
        let (mut atoms, mut seen, mut open) = (BTreeSet::new(), FxHashSet::default(), vec![node]);
        while let Some(node) = open.pop() {
            if let Some((atom, branches)) = self.decision(node).filter(|_| seen.insert(node)) {
                atoms.insert(atom);
                open.extend(branches);
            }
        }
        atoms
    }

    /// Fixes the atoms that have a `value`.
    pub fn restrict(&mut self, node: Node, value: impl Fn(Atom) -> Option<bool>) -> Lifting<Node> {
        let replace = |bdd: &mut Self, atom| value(atom).map_or_else(|| bdd.atom(atom), Node::from);
        self.compose(node, &replace, &mut FxHashMap::default())
    }

    pub fn assume(&mut self, node: Node, atom: Atom, value: bool) -> Lifting<Node> {
        self.restrict(node, |other| (other == atom).then_some(value))
    }

    pub fn rename(&mut self, node: Node, rename: impl Fn(Slot) -> Slot) -> Lifting<Node> {
        let replace = |bdd: &mut Self, atom: Atom| bdd.atom(atom.renamed(&rename));
        self.compose(node, &replace, &mut FxHashMap::default())
    }

    fn compose(
        &mut self,
        node: Node,
        replace: &impl Fn(&mut Self, Atom) -> Node,
        done: &mut FxHashMap<Node, Node>,
    ) -> Lifting<Node> {
        let Some((atom, [low, high])) = self.decision(node) else { return Ok(node) };
        if let Some(&known) = done.get(&node) {
            return Ok(known);
        }
        self.budget.spend(1)?;
        let composed = match replace(self, atom) {
            Node::FALSE => self.compose(low, replace, done)?,
            Node::TRUE => self.compose(high, replace, done)?,
            condition => {
                let low = self.compose(low, replace, done)?;
                let high = self.compose(high, replace, done)?;
                self.ite(condition, high, low)?
            }
        };
        done.insert(node, composed);
        Ok(composed)
    }

    /// The literals of a formula that is their conjunction.
    pub fn cube(&self, mut node: Node) -> Option<Vec<(Atom, bool)>> {
        let mut literals = Vec::new();
        while let Some((atom, [low, high])) = self.decision(node) {
            if low != Node::FALSE && high != Node::FALSE {
                return None;
            }
            literals.push((atom, low == Node::FALSE));
            node = if low == Node::FALSE { high } else { low };
        }
        (node == Node::TRUE).then_some(literals)
    }
}
