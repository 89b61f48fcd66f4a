//! Starts afresh in another style while the search looks hopeless.
//!
//! Where the decomposition is too wide to bound the search, the first few decisions can make it
//! longer by many orders of magnitude. So each style gets a short trial and then a longer one, until
//! one shows progress. The trials take under a second together.

use crate::work::Work;

/// A way to branch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Style {
    /// The value to try first. It decides which clauses are learnt early.
    pub first_value: bool,
    /// What frequency is multiplied by in the score.
    pub frequency: f64,
}

const STYLES: [Style; 3] = [
    Style { first_value: true, frequency: 1.0 },
    Style { first_value: false, frequency: 1.0 },
    Style { first_value: true, frequency: 0.0 },
];

const FIRST_TRIAL: Work = Work::millis(20);
/// The length of each round's trials, in units of the first.
const ROUNDS: [usize; 2] = [1, 10];
/// Up to this width the decomposition is trusted.
const TRUSTED_WIDTH: u32 = 30;
/// The fraction done below which a trial has failed.
const HOPELESS: f64 = 1e-7;

#[derive(Clone)]
pub(super) struct Restarts {
    /// The work of a trial in the first round.
    unit: Work,
    failures: usize,
    /// The work at which the current trial is judged.
    due: Work,
}

impl Restarts {
    pub fn for_width(width: u32) -> Self {
        Self::after(if width > TRUSTED_WIDTH { FIRST_TRIAL } else { Work::UNLIMITED })
    }

    pub fn after(unit: Work) -> Self {
        Self { unit, failures: 0, due: unit }
    }

    pub fn style(&self) -> Style {
        STYLES[self.failures % STYLES.len()]
    }

    pub fn are_over(&self) -> bool {
        self.due == Work::UNLIMITED
    }

    /// Whether to restart now, in what has then become the [`style`](Self::style).
    pub fn is_due(&mut self, work: Work, fraction_done: impl FnOnce() -> f64) -> bool {
        if work < self.due {
            return false;
        }
        self.due = Work::UNLIMITED;
        let failed = fraction_done() < HOPELESS;
        if failed {
            self.failures += 1;
            if let Some(&length) = ROUNDS.get(self.failures / STYLES.len()) {
                self.due = work + self.unit * length;
            }
        }
        failed
    }
}
