//! What the two table engines are expected to take for a plan, in nanoseconds on a Zen 4 core.

use super::dense::NANOS_PER_COST;
use super::sliced::{WIDEST, rates};
use crate::plan::Elimination;

/// What `dense` takes for each variable, beside its entries.
const DENSE_STEP_NANOS: f64 = 400.0;
/// What it takes for each unit of a plan's cost on `Wide` entries or big integers, and what each
/// prime's worth of digits adds.
pub const NUMBER_NANOS_PER_COST: f64 = 20.0;
const DIGITS_NANOS_PER_COST: f64 = 0.3;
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
        let on_numbers = NUMBER_NANOS_PER_COST + DIGITS_NANOS_PER_COST * primes;
        let rate = if primes > 0.0 { on_numbers } else { NANOS_PER_COST };
        DENSE_STEP_NANOS * self.variables + rate * self.cost
    }

    fn pass(self) -> f64 {
        rates::PASS_PER_VARIABLE * self.variables + rates::PASS_PER_COST * self.cost
    }

    fn sliced(self, pass: f64, primes: f64) -> f64 {
        rates::BUILD_PER_VARIABLE * self.variables + pass * (1.0 + rates::RESIDUE_SLOWNESS * primes)
    }

    pub fn prefers_dense(self, primes: f64) -> bool {
        self.dense(primes) <= self.sliced(self.pass(), primes)
    }

    /// With more primes than this, big integers are faster.
    pub fn most_primes(self) -> usize {
        let excess = rates::RESIDUE_SLOWNESS * self.pass() - DIGITS_NANOS_PER_COST * self.cost;
        if excess > 0.0 {
            (NUMBER_NANOS_PER_COST * self.cost / excess) as usize
        } else {
            usize::MAX
        }
    }
}
