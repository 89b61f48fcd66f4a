//! The sum over the leaves of an enumeration, in bounded memory however many there are.

use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Sum, Value, Wide};

/// The operations whose history is kept before it is compacted.
const MOST_OPERATIONS: usize = 1 << 16;

pub(super) struct Tally<N> {
    sum: Sum<N>,
    /// Those since the last compaction.
    operations: usize,
    /// It is empty, and cannot be renewed once histories have overdrawn the budget.
    memory: Reservation,
}

impl<N: Value> Tally<N> {
    pub fn new(limits: &Limits) -> Result<Self, Stop> {
        Ok(Self { sum: Sum::new(), operations: 0, memory: limits.reserve(0)? })
    }

    /// Notes sums and products that went into the terms.
    #[inline]
    pub fn count_operations(&mut self, operations: usize) {
        self.operations += operations;
    }

    #[inline]
    pub fn add(&mut self, term: &N) -> Result<(), Stop> {
        self.sum.add(term);
        if !N::HAS_HISTORY {
            return Ok(());
        }
        self.operations += 1;
        if self.operations > MOST_OPERATIONS {
            let total = self.sum.take().compacted();
            self.sum.add(&total);
            self.operations = 0;
            self.memory.resize(0)?;
        }
        Ok(())
    }

    pub fn so_far(&self) -> Wide {
        self.sum.approximate()
    }

    pub fn total(&mut self) -> N {
        self.sum.take()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Goal, Trace, Traced};

    #[test]
    fn history_stays_bounded_and_shares_stay_right() {
        let limits = Limits::default().holding(100_000);
        let trace = Trace::new(Goal::Shares, &limits);
        let inputs = [0, 1].map(|input| Traced::input(Wide::new(1.0, 0), input, &trace));
        let mut tally = Tally::new(&limits).unwrap();
        for term in 0..40_000 {
            tally.count_operations(1000);
            tally.add(&inputs[usize::from(term % 4 == 0)]).unwrap();
        }
        let shares = tally.total().shares(2);
        assert!((shares[0] - 0.75).abs() < 1e-12 && (shares[1] - 0.25).abs() < 1e-12);
    }
}
