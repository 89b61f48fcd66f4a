//! The sum over the leaves of an enumeration, in bounded memory however many there are.

use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Sum, Value, Wide};

/// The operations whose history is kept before it is compacted.
const MOST_OPERATIONS: usize = 1 << 16;

pub(super) struct Tally<N> {
    sum: Sum<N>,
    /// Those since the last compaction, and their history.
    operations: usize,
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
        if N::HISTORY_BYTES == 0 {
            return Ok(());
        }
        self.operations += 1;
        if self.operations > MOST_OPERATIONS {
            let total = self.sum.take().compacted();
            self.sum.add(&total);
            self.operations = 0;
        }
        self.memory.resize(self.operations * N::HISTORY_BYTES)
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
    use crate::limits::{Cancel, Progress};
    use crate::number::Traced;

    #[test]
    fn history_stays_bounded_and_shares_stay_right() {
        let memory = (MOST_OPERATIONS * Traced::<false>::HISTORY_BYTES) as u64;
        let limits = Limits::new(None, Some(memory), Cancel::default(), Progress::default());
        let inputs = [0, 1].map(|input| Traced::<false>::input(Wide::new(1.0, 0), input));
        let mut tally = Tally::new(&limits).unwrap();
        for term in 0..400 {
            tally.count_operations(1000);
            tally.add(&inputs[usize::from(term % 4 == 0)]).unwrap();
        }
        let shares = tally.total().shares(2);
        assert!((shares[0] - 0.75).abs() < 1e-12 && (shares[1] - 0.25).abs() < 1e-12);
    }
}
