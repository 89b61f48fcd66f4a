//! Work that is counted and not timed, so that a budget ends at the same place on every run.

pub(crate) mod forecast;
mod meter;
pub(crate) mod rates;

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub(crate) use meter::Meter;

/// The work between two looks at the limits.
pub(crate) const POLL: Work = Work::micros(400);

/// An amount of work, in nominal nanoseconds of one core. Its operators saturate, but for `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Work(u64);

impl Work {
    pub const ZERO: Self = Self(0);
    pub const UNLIMITED: Self = Self(u64::MAX);

    pub const fn nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    pub const fn micros(micros: u64) -> Self {
        Self(1000 * micros)
    }

    pub const fn millis(millis: u64) -> Self {
        Self::micros(1000 * millis)
    }

    /// From a forecast, which may be infinite.
    pub const fn from_nanos(nanos: f64) -> Self {
        Self(nanos as u64)
    }

    #[inline]
    pub const fn as_nanos(self) -> f64 {
        self.0 as f64
    }

    pub const fn scaled(self, factor: f64) -> Self {
        Self::from_nanos(self.as_nanos() * factor)
    }

    pub const fn ratio(self, other: Self) -> f64 {
        self.as_nanos() / other.as_nanos()
    }
}

impl Add for Work {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// For counters in inner loops, which cannot reach five centuries.
impl AddAssign for Work {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Work {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<usize> for Work {
    type Output = Self;

    #[inline]
    fn mul(self, times: usize) -> Self {
        Self(self.0.saturating_mul(times as u64))
    }
}

impl Div<usize> for Work {
    type Output = Self;

    #[inline]
    fn div(self, parts: usize) -> Self {
        Self(self.0 / parts as u64)
    }
}

impl Sum for Work {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::ZERO, Add::add)
    }
}

/// The work of a step that goes through some items.
#[derive(Clone, Copy)]
pub(crate) struct Rate {
    fixed_nanos: u64,
    item_nanos: u64,
}

impl Rate {
    pub const fn new(fixed_nanos: u64, item_nanos: u64) -> Self {
        Self { fixed_nanos, item_nanos }
    }

    #[inline]
    pub const fn of(self, items: usize) -> Work {
        Work(self.fixed_nanos + self.item_nanos * items as u64)
    }
}
