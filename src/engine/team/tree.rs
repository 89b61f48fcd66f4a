//! The top of a search tree, which workers have given up so that others can count its branches.
//!
//! Nobody waits for a count. Whoever delivers the last one that a node needs carries the node's own
//! count on to its parent.

use std::collections::BTreeMap;

use super::{Division, Memo, Piece};
use crate::number::{Value, Wide};

/// Where a count goes: to a node, or nowhere if it is the formula's. Later nodes have higher numbers.
pub(super) type Place = Option<u64>;

/// A piece, and where its count goes.
pub(super) struct Job<T> {
    pub piece: Piece<T>,
    pub place: Place,
}

pub(super) struct Tree<N, T> {
    /// With their numbers, in order. There are few, and a map would be compiled for every method.
    nodes: Vec<(u64, Node<N, T>)>,
}

struct Node<N, T> {
    parent: Place,
    is_product: bool,
    /// The sum or product of the counts so far.
    count: N,
    /// How many counts are on their way.
    due: usize,
    /// What waits until those have come: all at once in a sum, and one by one in a product.
    later: Vec<Piece<T>>,
    memo: Option<Memo<N>>,
}

/// What follows from a count.
pub(super) enum Delivery<N, T> {
    /// These can now be counted.
    Released(Vec<Job<T>>),
    /// It completed a node, whose count is to be delivered next.
    Completed(N, Place, Option<Memo<N>>),
}

impl<N: Value, T> Tree<N, T> {
    pub fn new() -> Self {
        Self { nodes: Vec::new() }
    }

    /// Puts a division where a count was due. Gives the place for the count of the piece that its
    /// worker keeps, and the jobs that are ready.
    pub fn graft(&mut self, parent: Place, division: Division<N, T>) -> (Place, Vec<Job<T>>) {
        let Division { closed, branches, repeats, factor, parts, memo, .. } = division;
        let due = 1 + branches.len();
        let sum =
            self.add(Node { parent, is_product: false, count: closed, due, later: repeats, memo });
        let product =
            Node { parent: sum, is_product: true, count: factor, due: 1, later: parts, memo: None };
        (self.add(product), jobs(branches, sum))
    }

    fn add(&mut self, node: Node<N, T>) -> Place {
        let number = self.nodes.last().map_or(0, |(last, _)| last + 1);
        self.nodes.push((number, node));
        Some(number)
    }

    pub fn deliver(&mut self, number: u64, count: &N) -> Delivery<N, T> {
        let found = self.nodes.binary_search_by_key(&number, |&(number, _)| number);
        let at = found.expect("a node stays while a count is due");
        let (_, node) = &mut self.nodes[at];
        node.count = node.combine(&node.count, count);
        node.due -= 1;
        let released = match node.is_product {
            _ if node.due > 0 => return Delivery::Released(Vec::new()),
            true => Vec::from_iter(node.later.pop().filter(|_| !node.count.is_zero())),
            false => std::mem::take(&mut node.later),
        };
        node.due = released.len();
        if node.due > 0 {
            return Delivery::Released(jobs(released, Some(number)));
        }
        let (_, Node { count, parent, memo, .. }) = self.nodes.remove(at);
        Delivery::Completed(count, parent, memo)
    }

    /// Cuts the histories of the counts so far, which no worker can reach.
    pub fn cut_histories(&mut self) {
        for (_, node) in &mut self.nodes {
            node.count = std::mem::replace(&mut node.count, N::zero()).compacted();
        }
    }

    /// The sizes of the pieces that wait for others.
    pub fn size_held_back(&self) -> f64 {
        self.nodes.iter().flat_map(|(_, node)| &node.later).map(|piece| piece.size).sum()
    }

    /// What the formula's count is at least, given that for some of the counts on their way.
    pub fn lower_bound(&self, bounds: impl Iterator<Item = (Place, Wide)>) -> Wide {
        let mut below = BTreeMap::<Place, Wide>::new();
        let add = |below: &mut BTreeMap<_, Wide>, place, bound| {
            below.entry(place).or_insert(Wide::ZERO).add(&bound);
        };
        bounds.for_each(|(place, bound)| add(&mut below, place, bound));
        for &(number, ref node) in self.nodes.iter().rev() {
            // A part that waits may have no model.
            if !node.is_product || node.later.is_empty() {
                let due = below.remove(&Some(number)).unwrap_or(Wide::ZERO);
                add(&mut below, node.parent, node.combine(&node.count.approximate(), &due));
            }
        }
        below.remove(&None).unwrap_or(Wide::ZERO)
    }
}

impl<N, T> Node<N, T> {
    fn combine<V: Value>(&self, so_far: &V, next: &V) -> V {
        if self.is_product { so_far.times(next) } else { so_far.plus(next) }
    }
}

fn jobs<T>(pieces: Vec<Piece<T>>, place: Place) -> Vec<Job<T>> {
    pieces.into_iter().map(|piece| Job { piece, place }).collect()
}
