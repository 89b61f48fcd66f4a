//! Who works for the contenders of a race, and when.
//!
//! A thread of the main line pays what they are owed when it polls. A helper pays that too, and gives
//! them the rest of its time as well. All times are in nanoseconds of one thread.

use std::fmt;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::{Duration, Instant};

use super::field::{Field, SHORTEST_TURN};
use super::pace::Standing;
use crate::engine::team::Turn;
use crate::engine::{Method, Number};
use crate::limits::{Background, Limits, Need, Sideline, Stop, locked, nanos_since};

/// A main line that runs out of memory counts as having had this much longer.
const GRACE: f64 = 5e8;
/// The time between two looks at whether a turn is due.
const LOOK_INTERVAL: u64 = 250_000;
/// How long a thread waits for a contender that other threads have.
const WAIT: Duration = Duration::from_micros(100);

pub(super) struct Turns<N> {
    field: Mutex<Field<N>>,
    limits: Limits,
    start: Instant,
    /// What the main line has had, beyond the time since the start and its helpers' time. Turns lower
    /// it, and rests raise it.
    balance: Mutex<f64>,
    /// When to look next whether a turn is due, from the start.
    next_look: AtomicU64,
    /// How many jobs wait in the pool that would each pay a slice.
    invitations: AtomicUsize,
    /// For those jobs, which may outlast the race.
    itself: Weak<Self>,
}

impl<N: Number> Turns<N> {
    pub fn new(field: Field<N>, limits: &Limits) -> Arc<Self> {
        Arc::new_cyclic(|itself| Self {
            field: Mutex::new(field),
            limits: limits.clone(),
            start: Instant::now(),
            balance: Mutex::new(-limits.nanos_of_help()),
            next_look: AtomicU64::new(LOOK_INTERVAL),
            invitations: AtomicUsize::new(0),
            itself: itself.clone(),
        })
    }

    pub fn field(&self) -> MutexGuard<'_, Field<N>> {
        locked(&self.field)
    }

    fn credit(&self, nanos: f64) {
        *locked(&self.balance) += nanos;
    }

    fn main_line(&self) -> Standing {
        Standing {
            spent: nanos_since(self.start) + self.limits.nanos_of_help() + *locked(&self.balance),
            left: self.limits.progress.nanos_left() * self.limits.threads() as f64,
        }
    }

    /// Gives the contenders the turns that they would get while the main line worked for so long.
    pub fn rest(&self, nanos: f64) -> Result<(), Stop> {
        let (Standing { spent, left }, _) = self.field().leader();
        self.limits.progress.advance(spent / (spent + left).max(1.0));
        let mut rested = 0.0;
        while rested < nanos && !self.field().methods().is_empty() {
            rested += SHORTEST_TURN;
            self.credit(SHORTEST_TURN);
            self.settle(self.main_line())?;
            self.end_if_won()?;
        }
        Ok(())
    }

    /// Once the main line has run out of memory, those that promise an end get all of it.
    pub fn take_last(&self) -> Result<(), Stop> {
        self.field().most_bytes = usize::MAX;
        self.settle(Standing { spent: self.main_line().spent + GRACE, left: f64::INFINITY })
    }

    /// They start again only once their teams' memory is free.
    pub fn restart(&self, is_chosen: impl Fn(Method) -> bool) {
        let teams = self.field().halt(&is_chosen);
        for team in teams {
            while Arc::strong_count(&team) > 1 {
                std::thread::sleep(WAIT);
            }
        }
        self.field().restart(is_chosen);
    }

    /// Pays the contenders in full, and waits for those that helpers have.
    fn settle(&self, main_line: Standing) -> Result<(), Stop> {
        while !self.pay(main_line)? {
            let start = Instant::now();
            if !self.help(Need::Spare) {
                std::thread::sleep(WAIT);
            }
            self.credit(-nanos_since(start));
        }
        Ok(())
    }

    /// Takes the turns that are due. Says whether it could take them all.
    fn pay(&self, main_line: Standing) -> Result<bool, Stop> {
        self.let_outer_races_go_first()?;
        let (mut is_paid, methods) = (true, self.field().methods());
        for method in methods {
            let mut least = SHORTEST_TURN;
            while self.field().owes(method, main_line, least) {
                self.invite(method);
                if !self.slice_for_main_line(method)? {
                    is_paid = false;
                    break;
                }
                self.let_outer_races_go_first()?;
                least = 0.0;
            }
        }
        Ok(is_paid)
    }

    fn let_outer_races_go_first(&self) -> Result<(), Stop> {
        let start = Instant::now();
        let outcome = self.limits.check();
        self.credit(-nanos_since(start));
        outcome
    }

    /// A slice by a thread whose time counts as the main line's. Says whether there was any work.
    fn slice_for_main_line(&self, method: Method) -> Result<bool, Stop> {
        let Some(nanos) = self.slice(method)? else { return Ok(false) };
        self.credit(-nanos);
        self.limits.progress.discount(nanos / self.limits.threads() as f64);
        Ok(true)
    }

    /// Other threads of the main line may be waiting for this one, and then take only the pool's jobs.
    fn invite(&self, method: Method) {
        let one_more = |open: usize| (open + 1 < self.limits.threads()).then_some(open + 1);
        if self.limits.is_being_helped()
            && self.invitations.fetch_update(Relaxed, Relaxed, one_more).is_ok()
        {
            let itself = self.itself.clone();
            self.limits.spawn(move || {
                if let Some(turns) = itself.upgrade() {
                    turns.invitations.fetch_sub(1, Relaxed);
                    let _met_again_at_the_next_poll = turns.accept(method);
                }
            });
        }
    }

    fn accept(&self, method: Method) -> Result<bool, Stop> {
        self.let_outer_races_go_first()?;
        let main_line = self.main_line();
        let is_owed = self.field().owes(method, main_line, 0.0);
        Ok(is_owed && self.slice_for_main_line(method)?)
    }

    /// Gives the time that it took, or nothing if the contender had no work for this thread.
    fn slice(&self, method: Method) -> Result<Option<f64>, Stop> {
        let start = Instant::now();
        let Some(loan) = self.field().lend(method) else { return Ok(None) };
        let sliced = loan.slice();
        if matches!(sliced, Ok(Some((_, Turn::Busy)))) {
            return Ok(None);
        }
        let mut field = self.field();
        field.take_back(loan, sliced, nanos_since(start))?;
        let (leader, workers) = field.leader();
        self.limits.progress.promise(leader.left / workers as f64);
        Ok(Some(nanos_since(start)))
    }

    fn end_if_won(&self) -> Result<(), Stop> {
        if self.field().winner.is_some() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    fn put_off_look(&self) {
        self.next_look.store(nanos_since(self.start) as u64 + LOOK_INTERVAL, Relaxed);
    }
}

impl<N: Number> Background for Turns<N> {
    fn poll(&self) -> Result<(), Stop> {
        if (nanos_since(self.start) as u64) < self.next_look.load(Relaxed) {
            return Ok(());
        }
        self.put_off_look();
        let outcome = self.pay(self.main_line()).and_then(|_| self.end_if_won());
        match outcome {
            Ok(()) => self.put_off_look(),
            // The other threads learn of it at their next poll.
            Err(_) => self.next_look.store(0, Relaxed),
        }
        outcome
    }
}

impl<N: Number> Sideline for Turns<N> {
    fn help(&self, need: Need) -> bool {
        let (main_line, field) = (self.main_line(), self.field());
        let mut methods = field.neediest(main_line);
        methods.retain(|&method| need == Need::Spare || field.owes(method, main_line, 0.0));
        drop(field);
        // The main line meets the same error when it next polls.
        methods.into_iter().any(|method| matches!(self.slice(method), Ok(Some(_))))
    }

    fn note_inner_help(&self, nanos: f64) {
        self.credit(nanos);
    }
}

impl<N> fmt::Debug for Turns<N> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Turns").finish_non_exhaustive()
    }
}
