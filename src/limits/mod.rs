//! The deadline, memory budget and cancellation that every stage polls.

mod helpers;
mod machine;
mod progress;

use std::fmt::Debug;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use helpers::Help;
pub(crate) use helpers::{Need, Sideline, with_helpers};
#[cfg(feature = "cli")]
pub(crate) use machine::cores;
pub(crate) use machine::{default_memory, on_threads};
pub use progress::Progress;

/// Why a run ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("time ran out")]
    Timeout,
    /// The next step would not fit the memory limit.
    #[error("memory ran out")]
    Memory,
    /// [`Cancel::cancel`] was called.
    #[error("cancelled")]
    Cancelled,
}

/// Stops a run from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Makes every run that holds this handle end with [`Stop::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// The limits of one run. Clones share the memory account.
#[derive(Clone, Debug)]
pub(crate) struct Limits {
    deadline: Option<Instant>,
    memory: usize,
    reserved: Arc<AtomicUsize>,
    cancel: Cancel,
    pub progress: Progress,
    background: Option<Arc<dyn Background>>,
    help: Help,
    /// The answer is at least 10^this times the count that is being made.
    scale: f64,
}

/// Work that takes its turns when other work polls the limits.
pub(crate) trait Background: Debug + Send + Sync {
    /// Takes a turn if one is due. An error ends the other work.
    fn poll(&self) -> Result<(), Stop>;
}

/// For work that can be called off by itself.
impl Background for Cancel {
    fn poll(&self) -> Result<(), Stop> {
        if self.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new(None, None, Cancel::default(), Progress::default())
    }
}

impl Limits {
    /// Starts the clock. Without `memory`, the budget is [`default_memory`].
    pub fn new(
        timeout: Option<Duration>,
        memory: Option<u64>,
        cancel: Cancel,
        progress: Progress,
    ) -> Self {
        Self {
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory: usize::try_from(memory.unwrap_or_else(default_memory)).unwrap_or(usize::MAX),
            reserved: Arc::default(),
            cancel,
            progress,
            background: None,
            help: Help::NotYet,
            scale: f64::NEG_INFINITY,
        }
    }

    /// Fails once the run should end. It may read the clock, so call it every few microseconds at
    /// most, and every 100 ms at least.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        if self.cancel.is_cancelled() || self.help.has_panicked() {
            Err(Stop::Cancelled)
        } else if self.deadline.is_some_and(|end| Instant::now() >= end) {
            Err(Stop::Timeout)
        } else {
            self.background.as_ref().map_or(Ok(()), |background| background.poll())
        }
    }

    /// The same limits, whose polls also give turns to `background`.
    pub fn sharing_with(&self, background: Arc<dyn Background>) -> Self {
        Self { background: Some(background), ..self.clone() }
    }

    /// The same deadline and account, for unwatched work that gives no turns to others.
    pub fn aside(&self) -> Self {
        Self { background: None, ..self.unwatched() }
    }

    /// The same deadline, for unwatched work that keeps its own account of memory.
    pub fn apart(&self) -> Self {
        Self { reserved: Arc::default(), ..self.aside() }
    }

    /// The same limits and account, with a budget of `bytes`.
    pub fn holding(&self, bytes: usize) -> Self {
        Self { memory: bytes, ..self.clone() }
    }

    pub fn reserved(&self) -> usize {
        self.reserved.load(Relaxed)
    }

    /// These limits with a deadline no later than `timeout` from now.
    pub fn within(&self, timeout: Duration) -> Self {
        let own = Instant::now().checked_add(timeout);
        Self { deadline: own.into_iter().chain(self.deadline).min(), ..self.clone() }
    }

    /// For a count that starts a clock of its own.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// The nanoseconds until the deadline, or infinity.
    pub fn nanos_left(&self) -> f64 {
        self.time_left().map_or(f64::INFINITY, |left| left.as_nanos() as f64)
    }

    /// These limits for work whose progress is not the run's.
    pub fn unwatched(&self) -> Self {
        Self { progress: Progress::default(), ..self.clone() }
    }

    /// These limits for work that makes up `share` of the stage's progress.
    pub fn part(&self, share: f64) -> Self {
        Self { progress: self.progress.part(share), ..self.clone() }
    }

    /// These limits for a count that is the answer, and has no negative term.
    pub fn proving(&self) -> Self {
        Self { scale: 0.0, ..self.clone() }
    }

    /// These limits for a count that is then multiplied by at least 10^`log10`.
    pub fn scaled(&self, log10: f64) -> Self {
        Self { scale: self.scale + log10, ..self.clone() }
    }

    /// Notes that the count is at least 10^`log10`, up to rounding.
    pub fn prove(&self, log10: f64) {
        self.progress.prove_magnitude(self.scale + log10);
    }

    /// Bytes of the budget that nobody has reserved.
    pub fn available(&self) -> usize {
        self.memory.saturating_sub(self.reserved.load(Relaxed))
    }

    /// Claims memory ahead of a large allocation.
    pub fn reserve(&self, bytes: usize) -> Result<Reservation, Stop> {
        let mut reservation =
            Reservation { bytes: 0, memory: self.memory, reserved: Arc::clone(&self.reserved) };
        reservation.resize(bytes)?;
        Ok(reservation)
    }

    /// Claims memory that is already in use, even past the budget.
    pub fn overdraw(&self, bytes: usize) -> Reservation {
        self.reserved.fetch_add(bytes, Relaxed);
        Reservation { bytes, memory: self.memory, reserved: Arc::clone(&self.reserved) }
    }
}

/// A claim on the memory budget, given back on drop.
#[derive(Debug)]
pub(crate) struct Reservation {
    bytes: usize,
    memory: usize,
    reserved: Arc<AtomicUsize>,
}

impl Reservation {
    /// A claim of the same size, for a copy that only saves time.
    pub fn duplicate(&self) -> Result<Self, Stop> {
        let mut copy = Self { bytes: 0, memory: self.memory, reserved: Arc::clone(&self.reserved) };
        copy.resize_sparingly(self.bytes).map(|()| copy)
    }

    /// Like [`resize`](Self::resize), for what only saves time. So it must leave half of the budget.
    pub fn resize_sparingly(&mut self, bytes: usize) -> Result<(), Stop> {
        self.resize_within(bytes, self.memory / 2)
    }

    /// Changes the claim to `bytes`, or leaves it as it was and fails.
    pub fn resize(&mut self, bytes: usize) -> Result<(), Stop> {
        self.resize_within(bytes, self.memory)
    }

    /// Gives it all back, which works also while the budget is overdrawn.
    pub fn release(&mut self) {
        self.reserved.fetch_sub(std::mem::take(&mut self.bytes), Relaxed);
    }

    fn resize_within(&mut self, bytes: usize, budget: usize) -> Result<(), Stop> {
        let swap = |total: usize| {
            let total = (total - self.bytes).checked_add(bytes)?;
            (total <= budget).then_some(total)
        };
        let swapped = self.reserved.fetch_update(Relaxed, Relaxed, swap);
        swapped.map_err(|_| Stop::Memory)?;
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.release();
    }
}

/// Running out of memory ends one method, not the count.
pub(crate) fn unless_memory<T>(outcome: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match outcome {
        Err(Stop::Memory) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// A panic under a lock ends the run anyway, so the other threads need not panic too.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn nanos_since(start: Instant) -> f64 {
    start.elapsed().as_nanos() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reservations_share_one_budget() {
        let limits = Limits::new(None, Some(100), Cancel::default(), Progress::default());
        let mut first = limits.reserve(60).unwrap();
        assert_eq!(limits.clone().reserve(41).unwrap_err(), Stop::Memory);
        assert_eq!(first.resize(usize::MAX), Err(Stop::Memory));
        first.resize(10).unwrap();
        assert_eq!(limits.available(), 90);
        drop(first);
        assert_eq!(limits.available(), 100);
    }
}
