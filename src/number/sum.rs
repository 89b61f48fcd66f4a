//! A running sum in which no term passes through more than logarithmically many additions.

use super::{Value, Wide};

/// The terms that are added one after another.
const RUN: u64 = 16;

pub(crate) struct Sum<N> {
    /// The terms since the last whole run.
    latest: N,
    /// Sums of 2^k runs, with the largest k first, as in a binary counter.
    earlier: Vec<N>,
    terms: u64,
}

impl<N: Value> Sum<N> {
    pub fn new() -> Self {
        Self { latest: N::zero(), earlier: Vec::new(), terms: 0 }
    }

    /// The additions that a term of so many passes through at most.
    pub fn depth(terms: usize) -> usize {
        terms.saturating_sub(1).min(RUN as usize + 2 * terms.max(1).ilog2() as usize)
    }

    pub fn is_empty(&self) -> bool {
        self.terms == 0
    }

    #[inline]
    pub fn add(&mut self, term: &N) {
        self.latest.add(term);
        self.terms += 1;
        if self.terms.is_multiple_of(RUN) {
            let runs = self.terms / RUN;
            let merged = self.take_from(self.earlier.len() - runs.trailing_zeros() as usize);
            self.earlier.push(merged);
        }
    }

    pub fn approximate(&self) -> Wide {
        self.earlier.iter().fold(self.latest.approximate(), |sum, run| sum.plus(&run.approximate()))
    }

    /// The total, which leaves the sum empty.
    #[inline]
    pub fn take(&mut self) -> N {
        self.terms = 0;
        self.take_from(0)
    }

    #[inline]
    fn take_from(&mut self, first: usize) -> N {
        let mut total = std::mem::replace(&mut self.latest, N::zero());
        self.earlier.drain(first..).rev().for_each(|earlier| total.add(&earlier));
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Wide;

    #[test]
    fn a_million_tenths_lose_next_to_nothing() {
        let mut sum = Sum::new();
        (0..1_000_000).for_each(|_| sum.add(&Wide::new(0.1, 0)));
        assert!((sum.take().to_f64() / 1e5 - 1.0).abs() < 1e-14);
        assert!(sum.is_empty() && sum.take().is_zero());
    }
}
