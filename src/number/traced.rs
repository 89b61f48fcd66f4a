//! Numbers that record where they came from, for marginals and heaviest models.
//!
//! This is differentiation in reverse, kept in shares: an edge says what part of a result is owed
//! to an operand. Every simplifier and engine thereby has a way back to the user's variables
//! without knowing of it. Weights must not be negative, or a sum could be zero and its parts not.

use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Value, Wide};

/// A [`Wide`] with its history. With `MAX`, a sum is its larger term and owes everything to that.
#[derive(Clone, Debug)]
pub(crate) struct Traced<const MAX: bool> {
    value: Wide,
    /// Nothing if no input had a part in it.
    origin: Option<Arc<Origin>>,
}

#[derive(Debug)]
struct Origin {
    /// More than that of any part.
    depth: u32,
    input: Option<u32>,
    parts: SmallVec<[(Arc<Origin>, f64); 2]>,
}

/// A history can be millions deep, so it goes without recursion.
impl Drop for Origin {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.parts);
        while let Some((part, _)) = orphans.pop() {
            if let Some(mut origin) = Arc::into_inner(part) {
                orphans.append(&mut origin.parts);
            }
        }
    }
}

impl<const MAX: bool> Traced<MAX> {
    pub fn constant(value: Wide) -> Self {
        Self { value, origin: None }
    }

    /// A value whose share [`shares`](Self::shares) reports at position `input`.
    pub fn input(value: Wide, input: usize) -> Self {
        let origin =
            || Arc::new(Origin { depth: 0, input: Some(input as u32), parts: SmallVec::new() });
        Self { value, origin: (!value.is_zero()).then(origin) }
    }

    /// A value that owes the given share to each part.
    #[inline]
    pub fn from_shares(value: Wide, parts: impl IntoIterator<Item = (Self, f64)>) -> Self {
        let owed = parts.into_iter().filter(|&(_, share)| share != 0.0 && !value.is_zero());
        let mut parts: SmallVec<[_; 2]> =
            owed.filter_map(|(part, share)| Some((part.origin?, share))).collect();
        let origin = match parts[..] {
            [] => None,
            [(_, 1.0)] => parts.pop().map(|(only, _)| only),
            _ => {
                let depth = parts.iter().fold(0, |depth, (part, _)| depth.max(part.depth + 1));
                Some(Arc::new(Origin { depth, input: None, parts }))
            }
        };
        Self { value, origin }
    }

    pub fn value(&self) -> Wide {
        self.value
    }

    pub fn is_traced(&self) -> bool {
        self.origin.is_some()
    }

    /// By input, the share of this value that is owed to it.
    pub fn shares(&self, inputs: usize) -> Vec<f64> {
        let mut shares = vec![0.0; inputs];
        self.for_each_input(|input, _, share| shares[input as usize] += share);
        shares
    }

    /// The same value and shares, with no history between it and the inputs.
    pub fn flattened(&self) -> Self {
        let mut parts = Vec::new();
        self.for_each_input(|_, origin, share| {
            parts.push((Self { value: self.value, origin: Some(Arc::clone(origin)) }, share))
        });
        Self::from_shares(self.value, parts)
    }

    fn for_each_input(&self, mut visit: impl FnMut(u32, &Arc<Origin>, f64)) {
        let mut owed: FxHashMap<*const Origin, (&Arc<Origin>, f64)> = FxHashMap::default();
        // Deepest first, so that all shares reach an origin before it passes them on.
        let mut queue = BinaryHeap::new();
        if let Some(root) = &self.origin {
            owed.insert(Arc::as_ptr(root), (root, 1.0));
            queue.push((root.depth, 0, Arc::as_ptr(root)));
        }
        let mut met = 0_u64;
        while let Some((origin, flow)) = queue.pop().and_then(|(_, _, key)| owed.remove(&key)) {
            if let Some(input) = origin.input {
                visit(input, origin, flow);
            }
            for (part, share) in &origin.parts {
                let (_, sum) = owed.entry(Arc::as_ptr(part)).or_insert_with(|| {
                    met += 1;
                    queue.push((part.depth, met, Arc::as_ptr(part)));
                    (part, 0.0)
                });
                *sum += flow * share;
            }
        }
    }

    fn identity(&self) -> (Wide, Option<*const Origin>) {
        (self.value, self.origin.as_ref().map(Arc::as_ptr))
    }
}

impl<const MAX: bool> PartialEq for Traced<MAX> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl<const MAX: bool> Eq for Traced<MAX> {}

impl<const MAX: bool> Hash for Traced<MAX> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl<const MAX: bool> Value for Traced<MAX> {
    const HISTORY_BYTES: usize = 2 * size_of::<Origin>();

    fn zero() -> Self {
        Self::constant(Wide::ZERO)
    }

    fn one() -> Self {
        Self::constant(Wide::one())
    }

    fn is_zero(&self) -> bool {
        self.value.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        if MAX || self.is_zero() || other.is_zero() {
            return if other.value.exceeds(self.value) { other } else { self }.clone();
        }
        let value = self.value.plus(&other.value);
        if self.identity().1 == other.identity().1 {
            return Self { value, origin: self.origin.clone() };
        }
        Self::from_shares(
            value,
            [self, other].map(|term| (term.clone(), term.value.over(value).to_f64())),
        )
    }

    fn times(&self, other: &Self) -> Self {
        let value = self.value.times(&other.value);
        match (&self.origin, &other.origin) {
            _ if value.is_zero() => Self::zero(),
            (origin, None) | (None, origin) => Self { value, origin: origin.clone() },
            _ => Self::from_shares(value, [(self.clone(), 1.0), (other.clone(), 1.0)]),
        }
    }

    fn approximate(&self) -> Wide {
        self.value
    }

    fn heap_bytes(&self) -> usize {
        self.origin.as_ref().map_or(0, |_| Self::HISTORY_BYTES)
    }

    fn compacted(self) -> Self {
        self.flattened()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inputs<const MAX: bool>(values: [f64; 3]) -> [Traced<MAX>; 3] {
        [0, 1, 2].map(|input| Traced::input(Wide::new(values[input], 0), input))
    }

    #[test]
    fn shares_follow_sums_and_maxima() {
        let [a, b, c] = inputs::<false>([1.0, 3.0, 5.0]);
        assert_eq!(a.times(&c).plus(&b.times(&c)).shares(3), [0.25, 0.75, 1.0]);
        assert_eq!(a.plus(&b).times(&c).flattened().shares(3), [0.25, 0.75, 1.0]);
        let [a, b, c] = inputs::<true>([1.0, 3.0, 5.0]);
        assert_eq!(a.times(&c).plus(&b.times(&c)).shares(3), [0.0, 1.0, 1.0]);
    }

    #[test]
    fn a_deep_history_needs_no_stack() {
        let [a, ..] = inputs::<false>([1.0; 3]);
        let power = (0..100_000).fold(a.clone(), |power, _| power.times(&a));
        assert_eq!(power.shares(1), [100_001.0]);
    }
}
