//! A walk down a history, in which all that flows to a node reaches it before it passes any on.

use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::history::Origin;

pub(super) struct Walk<'a, F> {
    /// Nodes with one parent, which have all their flow.
    ready: Vec<(&'a Arc<Origin>, F)>,
    waiting: FxHashMap<*const Origin, (&'a Arc<Origin>, F)>,
    /// The same, deepest first. The order of arrival breaks ties, so that no address does.
    queue: BinaryHeap<(u32, usize, *const Origin)>,
    arrivals: usize,
    merge: fn(&mut F, F),
}

impl<'a, F> Walk<'a, F> {
    pub fn new(root: Option<&'a Arc<Origin>>, flow: F, merge: fn(&mut F, F)) -> Self {
        let ready = Vec::from_iter(root.map(|root| (root, flow)));
        Self { ready, waiting: FxHashMap::default(), queue: BinaryHeap::new(), arrivals: 0, merge }
    }

    /// Sends flow to a part of the node in hand.
    #[inline]
    pub fn send(&mut self, part: &'a Arc<Origin>, flow: F) {
        if Arc::strong_count(part) == 1 {
            return self.ready.push((part, flow));
        }
        match self.waiting.entry(Arc::as_ptr(part)) {
            Entry::Occupied(mut earlier) => (self.merge)(&mut earlier.get_mut().1, flow),
            Entry::Vacant(place) => {
                place.insert((part, flow));
                self.arrivals += 1;
                self.queue.push((part.depth, self.arrivals, Arc::as_ptr(part)));
            }
        }
    }
}

impl<'a, F> Iterator for Walk<'a, F> {
    type Item = (&'a Arc<Origin>, F);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.ready.pop().or_else(|| self.waiting.remove(&self.queue.pop()?.2))
    }
}
