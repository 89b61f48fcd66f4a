//! Keeps every thread of a pool at work, whatever the main line of a count can use.
//!
//! One thread runs the main line, and the others are *helpers*. A helper does the main line's parallel
//! work first, and otherwise a slice of a [`Sideline`].

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

use rayon::Yield;

use super::{Limits, locked, nanos_since};

/// After work of the main line a helper waits this long for more, which often follows at once.
const LINGER: Duration = Duration::from_micros(200);
/// A helper with nothing to do sleeps for one part in this many of the time since it had something.
const NAP_PART: u32 = 16;
const SHORTEST_NAP: Duration = Duration::from_micros(20);
const LONGEST_NAP: Duration = Duration::from_millis(2);

/// Work that any thread can do a slice of.
pub(crate) trait Sideline: Send + Sync {
    /// Says whether there was any.
    fn help(&self, need: Need) -> bool;

    /// Notes the nanoseconds that a helper gave to a sideline that was offered later.
    fn note_inner_help(&self, _nanos: f64) {}
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// Work that would otherwise take time from the main line.
    Owed,
    /// Work for a thread that would otherwise be idle.
    Spare,
}

/// Whether a count has helpers.
#[derive(Clone, Debug, Default)]
pub(super) enum Help {
    #[default]
    NotYet,
    Present(Arc<Helpers>),
    /// The other threads have counts of their own.
    Never,
}

pub(super) struct Helpers {
    /// Each runs within the main line of the one before. A helper holds the inner lock for a slice,
    /// and finds nothing there once the offer has ended.
    sidelines: Mutex<Vec<Arc<Slot>>>,
    /// By thread: its time in the main line.
    clocks: Vec<Mutex<Stopwatch>>,
    is_over: Mutex<bool>,
    alarm: Condvar,
    has_panicked: AtomicBool,
    /// That of a spawned job.
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

type Slot = RwLock<Option<Arc<dyn Sideline>>>;

#[derive(Default)]
struct Stopwatch {
    nanos: f64,
    since: Option<Instant>,
}

/// While it lasts, helpers work on a sideline. Dropping it waits for their last slices.
pub(crate) struct Offer(Option<(Arc<Helpers>, Arc<Slot>)>);

/// Runs `main_line` with the pool's other threads as helpers, which must have no work yet.
pub(crate) fn with_helpers<T>(limits: &Limits, main_line: impl FnOnce(&Limits) -> T) -> T {
    let threads = rayon::current_num_threads();
    let main = rayon::current_thread_index().filter(|_| threads > 1);
    let (Some(main), Help::NotYet) = (main, &limits.help) else { return main_line(limits) };
    let helpers = &Arc::new(Helpers {
        sidelines: Mutex::default(),
        clocks: (0..threads).map(|_| Mutex::default()).collect(),
        is_over: Mutex::new(false),
        alarm: Condvar::new(),
        has_panicked: AtomicBool::new(false),
        panic: Mutex::new(None),
    });
    let outcome = rayon::in_place_scope(|scope| {
        let _dismissal = Dismissal(helpers);
        scope.spawn_broadcast(move |_, thread| {
            if thread.index() != main {
                helpers.serve(thread.index());
            }
        });
        // A thread that took up helping in the midst of the main line's work would never go back to that.
        rayon::broadcast(|_| ());
        main_line(&Limits { help: Help::Present(Arc::clone(helpers)), ..limits.clone() })
    });
    locked(&helpers.panic).take().map_or(outcome, |panic| resume_unwind(panic))
}

impl Limits {
    /// These limits for one of several counts that run side by side, a thread each.
    pub fn without_helpers(&self) -> Self {
        Self { help: Help::Never, ..self.clone() }
    }

    fn helpers(&self) -> Option<&Arc<Helpers>> {
        if let Help::Present(helpers) = &self.help { Some(helpers) } else { None }
    }

    /// The main line's thread and its helpers.
    pub fn threads(&self) -> usize {
        self.helpers().map_or(1, |helpers| helpers.clocks.len())
    }

    /// The time that helpers have spent in the main line.
    pub fn nanos_of_help(&self) -> f64 {
        self.clocks().map(|clock| locked(clock).read()).sum()
    }

    /// Whether any helper is in the main line now.
    pub fn is_being_helped(&self) -> bool {
        self.clocks().any(|clock| locked(clock).since.is_some())
    }

    fn clocks(&self) -> impl Iterator<Item = &Mutex<Stopwatch>> {
        self.helpers().into_iter().flat_map(|helpers| &helpers.clocks)
    }

    /// Leaves a job for any thread of the pool that runs out of the main line's.
    pub fn spawn(&self, job: impl FnOnce() + Send + 'static) {
        let Some(helpers) = self.helpers().cloned() else { return };
        rayon::spawn(move || {
            // Rayon would abort the process.
            if let Err(panic) = catch_unwind(AssertUnwindSafe(job)) {
                *locked(&helpers.panic) = Some(panic);
                helpers.has_panicked.store(true, Relaxed);
            }
        });
    }

    pub fn offer(&self, sideline: Arc<dyn Sideline>) -> Offer {
        Offer(self.helpers().map(|helpers| {
            let slot = Arc::new(RwLock::new(Some(sideline)));
            locked(&helpers.sidelines).push(Arc::clone(&slot));
            helpers.alarm.notify_all();
            (Arc::clone(helpers), slot)
        }))
    }
}

impl Helpers {
    fn serve(&self, thread: usize) {
        let _dismissal = Dismissal(self);
        let (mut lingers_until, mut last_worked) = (Instant::now(), Instant::now());
        while !*locked(&self.is_over) {
            if self.help_main_line(thread) {
                last_worked = Instant::now();
                lingers_until = last_worked + LINGER;
            } else if Instant::now() < lingers_until {
                std::thread::yield_now();
            } else if self.help_sideline() {
                last_worked = Instant::now();
            } else {
                let nap = (last_worked.elapsed() / NAP_PART).clamp(SHORTEST_NAP, LONGEST_NAP);
                let is_over = locked(&self.is_over);
                drop((!*is_over).then(|| self.alarm.wait_timeout(is_over, nap)));
            }
        }
    }

    fn help_main_line(&self, thread: usize) -> bool {
        locked(&self.clocks[thread]).since = Some(Instant::now());
        let has_helped = rayon::yield_now() == Some(Yield::Executed);
        let mut clock = locked(&self.clocks[thread]);
        let nanos = if has_helped { clock.read() } else { clock.nanos };
        *clock = Stopwatch { nanos, since: None };
        has_helped
    }

    /// What is owed goes from the outside in. Spare time goes from the inside out, so that it counts as
    /// the main line's for the outer sidelines and they keep their shares.
    fn help_sideline(&self) -> bool {
        let (slots, start) = (locked(&self.sidelines).clone(), Instant::now());
        let helps = |at: usize, need| visit(&slots[at], |sideline| sideline.help(need));
        let owed = (0..slots.len()).find(|&at| helps(at, Need::Owed));
        let helped = owed.or_else(|| (0..slots.len()).rfind(|&at| helps(at, Need::Spare)));
        for outer in &slots[..helped.unwrap_or(0)] {
            visit(outer, |sideline| sideline.note_inner_help(nanos_since(start)));
        }
        helped.is_some()
    }
}

fn visit<T: Default>(slot: &Slot, action: impl FnOnce(&dyn Sideline) -> T) -> T {
    slot.try_read().ok().and_then(|slot| slot.as_deref().map(action)).unwrap_or_default()
}

impl Stopwatch {
    fn read(&self) -> f64 {
        self.nanos + self.since.map_or(0.0, nanos_since)
    }
}

impl Drop for Offer {
    fn drop(&mut self) {
        if let Some((helpers, slot)) = &self.0 {
            locked(&helpers.sidelines).retain(|other| !Arc::ptr_eq(other, slot));
            slot.write().unwrap_or_else(PoisonError::into_inner).take();
        }
    }
}

/// Sends the helpers away, however the main line or one of them ends.
struct Dismissal<'a>(&'a Helpers);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.has_panicked.fetch_or(std::thread::panicking(), Relaxed);
        *locked(&self.0.is_over) = true;
        self.0.alarm.notify_all();
    }
}

impl Help {
    /// The main line must then end, since it may be waiting for that helper's work.
    #[inline]
    pub fn has_panicked(&self) -> bool {
        matches!(self, Self::Present(helpers) if helpers.has_panicked.load(Relaxed))
    }
}

impl fmt::Debug for Helpers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Helpers").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::on_threads;

    struct Faulty;

    impl Sideline for Faulty {
        fn help(&self, _: Need) -> bool {
            panic!("on purpose")
        }
    }

    #[test]
    fn a_panic_of_a_helper_ends_the_main_line_and_reaches_its_caller() {
        for is_spawned in [false, true] {
            let endless = |limits: &Limits| {
                let _offer = (!is_spawned).then(|| limits.offer(Arc::new(Faulty)));
                limits.spawn(move || assert!(!is_spawned, "on purpose"));
                while limits.check().is_ok() {}
            };
            let run = || on_threads(Some(3), || with_helpers(&Limits::default(), endless));
            assert!(catch_unwind(AssertUnwindSafe(run)).is_err());
        }
    }
}
