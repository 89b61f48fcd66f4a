//! Counts a planner's work, so that budgets repeat, and polls the limits as it goes.

use crate::limits::{Limits, Stop};

/// Steps between polls.
const POLL: u64 = 1 << 16;

/// A step is about one visit to an entry of an adjacency list.
pub(super) struct Meter<'a> {
    pub limits: &'a Limits,
    spent: u64,
    next_poll: u64,
}

impl<'a> Meter<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, spent: 0, next_poll: POLL }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.spent += steps as u64;
        if self.spent < self.next_poll {
            return Ok(());
        }
        self.next_poll = self.spent + POLL;
        self.limits.check()
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }
}
