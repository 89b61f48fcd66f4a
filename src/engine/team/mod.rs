//! One count that any number of threads work on, a slice at a time.
//!
//! It starts as one worker, and is divided only once a thread has found that one busy. A worker then
//! gives up the top of its search, as in lazy task creation (Mohr, Kranz and Halstead, 1991). The
//! lock is held between slices only.

mod division;
mod roster;
mod run;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

pub(crate) use self::division::{Divisible, Division, Memo, Piece};
use self::roster::{Roster, Shift};
pub(crate) use self::run::{advance, finish};
#[cfg(test)]
pub(super) use self::tests::finish_in_pieces;
use self::tree::Delivery;
use super::pausable::Outlook;
use crate::limits::{Limits, Stop, locked, nanos_since, unless_memory};
use crate::number::{Value, Wide};
use crate::work::Work;

/// The work between two looks at the clock.
pub(crate) const SLICE: Work = Work::micros(500);
/// The jobs that are kept ready for each worker, so that none has to wait for the end of a slice.
const READY_JOBS: usize = 2;
/// The nanoseconds of counting before a count is divided.
const LEAST_DIVIDED: f64 = 2e6;
/// No more is divided while that, and starting on pieces, has taken over this share of the time.
const MOST_OVERHEAD: f64 = 0.1;

/// A [`Team`] of any method. After an error it will never come to a count.
pub(crate) trait Teamwork<N>: Send + Sync {
    /// Counts on for about `work`, if a worker is free and has something to do.
    fn work(&self, work: Work, limits: &Limits) -> Result<Turn<N>, Stop>;

    /// Its nanoseconds are those of one thread.
    fn outlook(&self) -> Outlook;

    /// What the count is at least, up to rounding, if no weight is negative.
    fn lower_bound(&self) -> Wide;

    /// The most variables at any node of its plan, or zero if it has none.
    fn width(&self) -> usize;

    /// The most threads that have worked on it at once.
    fn workers(&self) -> usize;
}

#[derive(Debug, PartialEq)]
pub(crate) enum Turn<N> {
    /// There was nothing for this thread to do.
    Busy,
    Worked,
    Counted(N),
}

pub(crate) struct Team<N, W: Divisible<N>> {
    state: Mutex<State<N, W>>,
    width: usize,
}

struct State<N, W: Divisible<N>> {
    roster: Roster<N, W>,
    /// How many more workers it may take on.
    vacancies: usize,
    /// Whether a thread has been turned away since the last colleague came.
    is_short: bool,
    /// The nanoseconds of all shifts, and of their part that one worker would not have needed.
    spent: f64,
    overhead: f64,
}

impl<N: Value, W: Divisible<N>> Team<N, W> {
    pub fn new(worker: W, limits: &Limits) -> Self {
        let (width, roster, vacancies) =
            (worker.width(), Roster::new(worker), limits.threads() - 1);
        let state = State { roster, vacancies, is_short: false, spent: 0.0, overhead: 0.0 };
        Self { state: Mutex::new(state), width }
    }

    fn state(&self) -> MutexGuard<'_, State<N, W>> {
        locked(&self.state)
    }

    /// Carries a job's count up the tree, and gives the formula's if that was the last job.
    fn deliver(&self, seat: usize, mut count: N, limits: &Limits) -> Result<Option<N>, Stop> {
        let mut place = self.state().roster.end_job(seat);
        while let Some(node) = place {
            let mut state = self.state();
            match state.roster.tree.deliver(node, &count) {
                Delivery::Released(jobs) => {
                    state.roster.release(seat, jobs);
                    return Ok(None);
                }
                Delivery::Completed(total, parent, memo) => {
                    drop(state);
                    memo.map(|memo| memo(&total, limits)).transpose()?;
                    (count, place) = (total, parent);
                }
            }
        }
        Ok(Some(count))
    }

    /// Makes jobs and a colleague, as far as other threads want them.
    fn share(&self, seat: usize, worker: &mut W, limits: &Limits) -> Result<(), Stop> {
        while self.state().wants_jobs() {
            let start = Instant::now();
            let Some(division) = worker.divide() else { break };
            let (outlook, mut state) = (worker.outlook(), self.state());
            state.roster.graft(seat, division, outlook);
            state.overhead += nanos_since(start);
        }
        if self.state().takes_on_colleague() {
            let colleague = unless_memory(worker.colleague(limits))?;
            let mut state = self.state();
            match colleague {
                Some(colleague) => state.roster.hire(colleague),
                None => state.vacancies = 0,
            }
        }
        Ok(())
    }
}

impl<N: Value, W: Divisible<N>> State<N, W> {
    fn lacks_worker(&self) -> bool {
        self.is_short && self.vacancies > 0
    }

    fn wants_jobs(&self) -> bool {
        (self.roster.workers() > 1 || self.lacks_worker())
            && self.roster.ready_jobs() < READY_JOBS * self.roster.workers()
            && self.spent >= LEAST_DIVIDED
            && self.overhead <= MOST_OVERHEAD * self.spent
    }

    /// If so, the caller must make one.
    fn takes_on_colleague(&mut self) -> bool {
        let roster = &self.roster;
        let is_needed = self.lacks_worker() && roster.ready_jobs() > 0 && !roster.has_idle_worker();
        self.is_short &= !is_needed;
        self.vacancies -= usize::from(is_needed);
        is_needed
    }
}

impl<N: Value, W: Divisible<N>> Teamwork<N> for Team<N, W> {
    fn work(&self, work: Work, limits: &Limits) -> Result<Turn<N>, Stop> {
        // Past half the budget, so that the tree holds nothing when the workers come to cut theirs.
        if N::HAS_HISTORY && limits.available() < limits.reserved() {
            self.state().roster.tree.cut_histories();
        }
        let (start, mut state) = (Instant::now(), self.state());
        let Some(Shift { seat, mut worker, task }) = state.roster.begin_shift() else {
            state.is_short = true;
            return Ok(Turn::Busy);
        };
        drop(state);
        let starting = task.map_or(0.0, |task| {
            worker.assign(task);
            nanos_since(start)
        });
        let (total, outlook) = match worker.resume(work, limits)? {
            Some(count) => (self.deliver(seat, count, limits)?, Outlook::Done(1.0)),
            None => {
                self.share(seat, &mut worker, limits)?;
                (None, worker.outlook())
            }
        };
        let mut state = self.state();
        state.roster.end_shift(seat, worker, outlook);
        state.spent += nanos_since(start);
        state.overhead += starting;
        Ok(total.map_or(Turn::Worked, Turn::Counted))
    }

    fn outlook(&self) -> Outlook {
        self.state().roster.outlook()
    }

    fn lower_bound(&self) -> Wide {
        self.state().roster.lower_bound()
    }

    fn width(&self) -> usize {
        self.width
    }

    fn workers(&self) -> usize {
        self.state().roster.workers()
    }
}
