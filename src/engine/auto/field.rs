//! The contenders of a race: what each has had, what it is owed, and its memory.
//!
//! A thread borrows a contender for one slice, which runs outside the field's lock.

use std::sync::Arc;

use super::pace::{Pace, Record, Standing};
use super::race::{Entry, MEMORY_PART};
use crate::engine::pausable::{self, Setup};
use crate::engine::team::{SLICE, Teamwork, Turn};
use crate::engine::{Method, Number, Report};
use crate::limits::{Cancel, Limits, Reservation, Stop};
use crate::plan::Elimination;

/// The shortest turn, which outlasts refilling the processor's caches.
pub(super) const SHORTEST_TURN: f64 = 1e6;
/// A contender gives a lower bound each time that its time has grown by this factor.
const BOUND_GROWTH: f64 = 1.05;
/// A spare thread starts a contender once the main line has had this share of what starting takes.
const SPARE_START: f64 = 0.25;

pub(super) struct Field<N> {
    /// Nothing once no contender is left.
    entry: Option<Arc<Entry<N>>>,
    setup: Setup,
    contenders: Vec<Contender<N>>,
    pub winner: Option<(N, Report)>,
    /// The count's limits, the contenders' own account of memory, and what they hold of the whole.
    limits: Limits,
    account: Limits,
    pub most_bytes: usize,
    memory: Reservation,
}

struct Contender<N> {
    pace: Pace,
    /// What starting it takes, at a guess.
    start: f64,
    /// Nothing before its first turn.
    attempt: Option<Attempt<N>>,
    record: Record,
    /// Its time when it next gives a lower bound.
    next_bound: f64,
}

/// Dropping it calls off the slices that threads have borrowed.
struct Attempt<N> {
    /// Nothing while a thread starts it, or it is halted.
    team: Option<Arc<dyn Teamwork<N>>>,
    cancel: Cancel,
}

/// What a thread needs for a slice of a contender.
pub(super) struct Loan<N> {
    method: Method,
    subject: Subject<N>,
    cancel: Cancel,
    limits: Limits,
}

enum Subject<N> {
    New(Arc<Entry<N>>, Setup),
    Begun(Arc<dyn Teamwork<N>>),
}

/// A contender and how its slice ended, or nothing if it does not suit the formula.
type Sliced<N> = Option<(Arc<dyn Teamwork<N>>, Turn<N>)>;

impl<N: Number> Field<N> {
    pub fn new(
        paces: &[Pace],
        entry: Arc<Entry<N>>,
        setup: Setup,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let contender = |&pace: &Pace| Contender {
            pace,
            start: pace.start(entry.formula.shape()).as_nanos(),
            attempt: None,
            record: Record::after(0.0),
            next_bound: 0.0,
        };
        Ok(Self {
            contenders: paces.iter().map(contender).collect(),
            entry: Some(entry),
            setup,
            winner: None,
            limits: limits.clone(),
            account: limits.apart(),
            most_bytes: limits.available() / MEMORY_PART,
            memory: limits.reserve(0)?,
        })
    }

    pub fn methods(&self) -> Vec<Method> {
        self.contenders.iter().map(|contender| contender.pace.method).collect()
    }

    /// The standing of the contender that forecasts least, and the threads that it can use.
    pub fn leader(&self) -> (Standing, usize) {
        let left = |contender: &Contender<N>| contender.record.standing.left;
        let leader = self.contenders.iter().min_by(|a, b| left(a).total_cmp(&left(b)));
        let team = leader.and_then(|leader| leader.attempt.as_ref()?.team.as_ref());
        let standing = leader.map_or(Record::after(0.0).standing, |it| it.record.standing);
        (standing, team.map_or(1, |team| team.workers()))
    }

    /// Those that could have a turn, each with the time that it is owed.
    fn debts(&self, main_line: Standing) -> impl Iterator<Item = (&Contender<N>, f64)> {
        let is_ready = |contender: &&Contender<N>| {
            self.winner.is_none()
                && (contender.pace.method != Method::Search || self.setup.guide.is_some())
        };
        self.contenders.iter().filter(is_ready).map(move |own| {
            let others = self.contenders.iter().filter(|it| it.pace.method != own.pace.method);
            let rival = others.map(|it| it.record.standing.left).fold(f64::INFINITY, f64::min);
            (own, own.pace.owed(own.record.standing, main_line, rival, own.start))
        })
    }

    /// Whether the contender is owed more than `least`, and enough to start if it has not.
    pub fn owes(&self, method: Method, main_line: Standing, least: f64) -> bool {
        self.debts(main_line).any(|(contender, owed)| {
            let is_new = contender.attempt.is_none();
            contender.pace.method == method
                && owed > if is_new { contender.start.max(SHORTEST_TURN) } else { least }
        })
    }

    /// The contenders for a spare thread, from the one that is least ahead of its share.
    pub fn neediest(&self, main_line: Standing) -> Vec<Method> {
        let is_due = |(contender, _): &(&Contender<N>, f64)| {
            main_line.spent > (SPARE_START * contender.start).max(SHORTEST_TURN)
        };
        let lead = |(contender, owed): (&Contender<N>, f64)| {
            let spent = contender.record.standing.spent;
            ((spent + SHORTEST_TURN) / (spent + owed), contender.pace.method)
        };
        let mut leads = Vec::from_iter(self.debts(main_line).filter(is_due).map(lead));
        leads.sort_by(|a, b| a.0.total_cmp(&b.0));
        leads.into_iter().map(|(_, method)| method).collect()
    }

    /// Nothing if it has left, or another thread is starting it.
    pub fn lend(&mut self, method: Method) -> Option<Loan<N>> {
        let contender = self.contenders.iter_mut().find(|it| it.pace.method == method)?;
        let subject = match &contender.attempt {
            Some(attempt) => Subject::Begun(attempt.team.clone()?),
            None => Subject::New(self.entry.clone()?, self.setup.clone()),
        };
        let attempt = contender.attempt.get_or_insert_with(Attempt::new);
        let limits = match contender.pace.is_last_resort() {
            true => self.limits.aside(),
            false => self
                .account
                .holding(self.most_bytes.min(self.account.reserved() + self.limits.available())),
        };
        let cancel = attempt.cancel.clone();
        Some(Loan {
            method,
            subject,
            limits: limits.sharing_with(Arc::new(cancel.clone())),
            cancel,
        })
    }

    /// Notes a slice that took `nanos`.
    pub fn take_back(
        &mut self,
        loan: Loan<N>,
        sliced: Result<Sliced<N>, Stop>,
        nanos: f64,
    ) -> Result<(), Stop> {
        let Loan { method, cancel, subject, .. } = loan;
        drop(subject);
        let place = self.contenders.iter().position(|it| it.pace.method == method);
        match (place.filter(|_| !cancel.is_cancelled()), sliced) {
            (_, Ok(Some((team, Turn::Counted(count))))) => {
                self.winner.get_or_insert((count, Report::new(method, team.width())));
            }
            (Some(place), Ok(Some((team, _)))) => {
                self.contenders[place].note(team, nanos, &self.limits);
            }
            (Some(place), Ok(None) | Err(Stop::Memory)) => drop(self.contenders.remove(place)),
            (Some(_), Err(stop)) => return Err(stop),
            (None, _) => {}
        }
        self.settle_memory();
        Ok(())
    }

    fn settle_memory(&mut self) {
        let held = if self.contenders.is_empty() { 0 } else { self.account.reserved() };
        if self.memory.resize(held).is_err() {
            self.contenders.retain(|contender| contender.pace.is_last_resort());
            self.memory.release();
        }
        self.entry.take_if(|_| self.contenders.is_empty());
    }

    /// Keeps the plan for search if it is the cheapest so far, and says so.
    pub fn takes_guide(&mut self, plan: &Elimination) -> bool {
        let is_cheaper = self.setup.guide.as_ref().is_none_or(|old| plan.cost < old.cost);
        if is_cheaper {
            self.setup.guide = Some(plan.clone());
        }
        is_cheaper
    }

    /// Gives their teams, which other threads may still be working for. Nobody can borrow them until
    /// they [`restart`](Self::restart).
    pub fn halt(&mut self, is_chosen: impl Fn(Method) -> bool) -> Vec<Arc<dyn Teamwork<N>>> {
        let chosen = self.contenders.iter_mut().filter(|it| is_chosen(it.pace.method));
        chosen
            .filter_map(|contender| contender.attempt.replace(Attempt::new())?.team.take())
            .collect()
    }

    pub fn restart(&mut self, is_chosen: impl Fn(Method) -> bool) {
        for contender in self.contenders.iter_mut().filter(|it| is_chosen(it.pace.method)) {
            contender.attempt = None;
            contender.record = Record::after(contender.record.standing.spent);
        }
        self.settle_memory();
    }

    pub fn call_off(&mut self) {
        (self.contenders, self.entry) = (Vec::new(), None);
        self.memory.release();
    }
}

impl<N: Number> Contender<N> {
    fn note(&mut self, team: Arc<dyn Teamwork<N>>, nanos: f64, limits: &Limits) {
        self.record.note(nanos, team.outlook());
        if self.record.standing.spent > self.next_bound {
            limits.prove(team.lower_bound().log10());
            self.next_bound = BOUND_GROWTH * self.record.standing.spent;
        }
        self.attempt.as_mut().expect("it has not been called off").team = Some(team);
    }
}

impl<N> Attempt<N> {
    fn new() -> Self {
        Self { team: None, cancel: Cancel::default() }
    }
}

impl<N> Drop for Attempt<N> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl<N: Number> Loan<N> {
    pub fn slice(&self) -> Result<Sliced<N>, Stop> {
        let team = match &self.subject {
            Subject::Begun(team) => Some(Arc::clone(team)),
            Subject::New(entry, setup) => {
                pausable::start(self.method, &entry.formula, setup, &self.limits)?
            }
        };
        team.map(|team| team.work(SLICE, &self.limits).map(|turn| (team, turn))).transpose()
    }
}
