//! What the two table engines are expected to take for a plan, in nanoseconds on a Zen 4 core.

use super::sliced::WIDEST;
use crate::plan::Elimination;
use crate::work::forecast::{dense, sliced};

/// Slices repeat work about as this power of how many times too large the tables are.
const SLICING_EXPONENT: f64 = 1.0 / 6.0;

#[derive(Clone, Copy)]
pub struct Prices {
    cost: f64,
    variables: f64,
    width: u32,
}

impl Prices {
    pub fn of(plan: &Elimination) -> Self {
        Self { cost: plan.cost, variables: plan.order.len() as f64, width: plan.width() }
    }

    /// The time of the faster engine, for tables that would take `bytes` unsliced.
    pub fn least(self, primes: f64, bytes: f64, room: f64) -> f64 {
        if bytes <= room {
            self.sliced(self.pass(), primes).min(self.dense(primes))
        } else if self.width <= WIDEST {
            self.sliced(self.pass() * (bytes / room).powf(SLICING_EXPONENT), primes)
        } else {
            f64::INFINITY
        }
    }

    fn dense(self, primes: f64) -> f64 {
        let on_numbers = dense::NUMBERS + dense::DIGITS * primes;
        let rate = if primes > 0.0 { on_numbers } else { dense::DOUBLES };
        dense::STEP * self.variables + rate * self.cost
    }

    fn pass(self) -> f64 {
        sliced::PASS_PER_VARIABLE * self.variables + sliced::PASS_PER_COST * self.cost
    }

    fn sliced(self, pass: f64, primes: f64) -> f64 {
        sliced::BUILD_PER_VARIABLE * self.variables
            + pass * (1.0 + sliced::RESIDUE_SLOWNESS * primes)
    }

    pub fn prefers_dense(self, primes: f64) -> bool {
        self.dense(primes) <= self.sliced(self.pass(), primes)
    }

    /// With more primes than this, big integers are faster.
    pub fn most_primes(self) -> usize {
        let excess = sliced::RESIDUE_SLOWNESS * self.pass() - dense::DIGITS * self.cost;
        if excess > 0.0 { (dense::NUMBERS * self.cost / excess) as usize } else { usize::MAX }
    }
}
