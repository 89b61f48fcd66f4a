//! Counts the work and memory of one join, and consults the run's limits now and then.
//!
//! Work depends on the operands alone, so a budget runs out at the same point in every run.

use crate::limits::{Limits, Reservation, Stop};

/// Units of work between two looks at the clock. A unit is one edge, some tens of nanoseconds.
const POLL_EVERY: u64 = 1 << 14;
/// The bytes of big integers that take as long to make as one edge does.
pub(super) const BYTES_A_UNIT: usize = 8;
/// Reservations move in steps of this many bytes, so tiny joins never touch the shared account.
const STEP: usize = 1 << 14;

/// Why a join ended early.
#[derive(Debug)]
pub(super) enum Halt {
    Stopped(Stop),
    OverBudget,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// For a meter without a budget, which only a stop can halt.
impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Stopped(stop) => stop,
            Halt::OverBudget => Self::Timeout,
        }
    }
}

pub(super) struct Meter<'a> {
    limits: &'a Limits,
    budget: u64,
    work: u64,
    next_poll: u64,
    bytes: usize,
    reserved_steps: usize,
    reservation: Option<Reservation>,
}

impl<'a> Meter<'a> {
    pub fn new(limits: &'a Limits, budget: u64) -> Self {
        let next_poll = POLL_EVERY.min(budget);
        Self { limits, budget, work: 0, next_poll, bytes: 0, reserved_steps: 0, reservation: None }
    }

    pub fn unbudgeted(limits: &'a Limits) -> Self {
        Self::new(limits, u64::MAX)
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.work += work as u64;
        if self.work > self.next_poll { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Halt> {
        self.limits.check()?;
        self.next_poll = (self.work + POLL_EVERY).min(self.budget);
        if self.work > self.budget { Err(Halt::OverBudget) } else { Ok(()) }
    }

    /// Accounts for `count` more values of type `T`.
    #[inline]
    pub fn claim<T>(&mut self, count: usize) -> Result<(), Stop> {
        self.hold(self.bytes.saturating_add(count.saturating_mul(size_of::<T>())))
    }

    #[inline]
    pub fn release<T>(&mut self, count: usize) -> Result<(), Stop> {
        self.hold(self.bytes - count * size_of::<T>())
    }

    /// Ends an operation: all that it claimed is free but for a result of `bytes`, whose
    /// reservation this returns.
    pub fn settle(&mut self, bytes: usize) -> Result<Option<Reservation>, Stop> {
        self.hold(bytes)?;
        (self.bytes, self.reserved_steps) = (0, 0);
        Ok(self.reservation.take())
    }

    #[inline]
    fn hold(&mut self, bytes: usize) -> Result<(), Stop> {
        self.bytes = bytes;
        if bytes / STEP == self.reserved_steps { Ok(()) } else { self.reserve() }
    }

    #[cold]
    fn reserve(&mut self) -> Result<(), Stop> {
        match &mut self.reservation {
            Some(reservation) => reservation.resize(self.bytes)?,
            None => self.reservation = Some(self.limits.reserve(self.bytes)?),
        }
        self.reserved_steps = self.bytes / STEP;
        Ok(())
    }
}
