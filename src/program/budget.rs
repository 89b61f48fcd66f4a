//! The bound on grounding, which need not end by itself, and the ways in which a step can fail.

use crate::limits::{Limits, Stop};

/// Steps between looks at the clock.
const POLL_INTERVAL: u64 = 1 << 12;

/// An error that has yet to be given its line.
#[derive(Debug)]
pub(super) enum Fault {
    Input(String),
    OutOfSteps,
    Stopped(Stop),
}

pub(super) type Fallible<T> = Result<T, Fault>;

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(super) fn refuse<T>(cause: impl Into<String>) -> Fallible<T> {
    Err(Fault::Input(cause.into()))
}

/// Every loop over terms spends from this, since shared subterms can make a small term a vast tree.
#[derive(Debug)]
pub(super) struct Budget {
    limits: Limits,
    most: u64,
    spent: u64,
    next_poll: u64,
}

impl Budget {
    pub fn new(most: u64, limits: Limits) -> Self {
        Self { limits, most, spent: 0, next_poll: 0 }
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Fallible<()> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > self.most {
            return Err(Fault::OutOfSteps);
        }
        if self.spent >= self.next_poll {
            self.next_poll = self.spent.saturating_add(POLL_INTERVAL);
            self.limits.check()?;
        }
        Ok(())
    }
}
