//! Races methods that can pause against the rest of a count.
//!
//! The rest, the *main line*, gives these *contenders* their turns whenever it polls the limits, and
//! is cancelled if one of them finishes. So neither simplification nor an engine need know of them.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::pace::{Pace, Record, Standing};
use crate::engine::pausable::{self, Pausable, Setup};
use crate::engine::{Method, Number, Report};
use crate::error::Error;
use crate::limits::{Background, Limits, Reservation, Stop, nanos_since};
use crate::plan::Elimination;
use crate::problem::Formula;
use crate::work::Work;

/// The contenders other than search together hold at most one part in this many of the memory.
const MEMORY_PART: usize = 4;
/// What the copy of the formula takes for each literal, number and factor.
const ITEM_BYTES: usize = 24;
/// The shortest turn, which outlasts refilling the processor's caches.
const SHORTEST_TURN: f64 = 1e6;
/// A main line that runs out of memory counts as having had this much longer.
const GRACE: f64 = 5e8;
/// The time between two looks at whether a turn is due.
const LOOK_INTERVAL: u64 = 250_000;
/// A contender gives a lower bound each time that its time has grown by this factor.
const BOUND_GROWTH: f64 = 1.05;
/// The work between two looks at the clock.
const SLICE: Work = Work::micros(500);

/// Who finished first, and with what.
pub(crate) enum Winner<N, T> {
    Contender(N, Report),
    MainLine(T),
}

impl<N> Winner<N, (N, Report)> {
    pub fn counted(self) -> (N, Report) {
        match self {
            Self::Contender(count, report) | Self::MainLine((count, report)) => (count, report),
        }
    }
}

/// How a main line can fail.
pub(crate) trait Failure: From<Stop> {
    fn is_memory(&self) -> bool;
}

impl Failure for Stop {
    fn is_memory(&self) -> bool {
        *self == Self::Memory
    }
}

impl Failure for Error {
    fn is_memory(&self) -> bool {
        matches!(self, Self::Stopped(Stop::Memory))
    }
}

/// The formula that contenders count.
pub(crate) struct Entry<N> {
    pub formula: Formula<N>,
    _copy: Option<Reservation>,
}

impl<N> Entry<N> {
    pub fn owning(formula: Formula<N>) -> Self {
        Self { formula, _copy: None }
    }

    /// Nothing if the contenders' memory has no room for a copy.
    pub fn copying<S>(
        formula: &Formula<S>,
        convert: impl Fn(&S) -> N,
        limits: &Limits,
    ) -> Option<Arc<Self>> {
        let shape = &formula.factors.shape;
        let numbers = 2 * formula.weights.len() + formula.factors.values().len();
        let bytes = ITEM_BYTES * (shape.size() + shape.factor_count() + numbers);
        let has_room = bytes <= limits.available() / MEMORY_PART;
        let copy = limits.reserve(bytes).ok().filter(|_| has_room)?;
        Some(Arc::new(Self { formula: formula.map_ref(convert), _copy: Some(copy) }))
    }
}

/// A race that has not begun.
pub(crate) struct Race<N>(Option<Field<N>>);

/// What a main line can ask of its contenders.
pub(super) struct Contenders<'a, N>(Option<&'a Running<N>>);

struct Running<N> {
    field: Mutex<Field<N>>,
    start: Instant,
    /// When to look next whether a turn is due, in nanoseconds from the start.
    next_look: AtomicU64,
}

struct Field<N> {
    /// Nothing once no contender is left.
    entry: Option<Arc<Entry<N>>>,
    setup: Setup,
    contenders: Vec<Contender<N>>,
    winner: Option<(N, Report)>,
    start: Instant,
    /// The time of all turns so far, and the time that the main line has left to them.
    turns: f64,
    rests: f64,
    /// The count's limits, the contenders' own account of memory, and what they hold of the whole.
    limits: Limits,
    account: Limits,
    most_bytes: usize,
    memory: Reservation,
}

struct Contender<N> {
    pace: Pace,
    /// Nothing before its first turn.
    count: Option<Box<dyn Pausable<N>>>,
    record: Record,
    /// Its time when it next gives a lower bound.
    next_bound: f64,
}

impl<N: Number> Race<N> {
    pub fn new(
        paces: &[Pace],
        entry: Option<Arc<Entry<N>>>,
        setup: Setup,
        limits: &Limits,
    ) -> Self {
        let contender = |&pace: &Pace| Contender {
            pace,
            count: None,
            record: Record::after(0.0),
            next_bound: 0.0,
        };
        let field = |entry| {
            Some(Field {
                entry: Some(entry),
                setup,
                contenders: paces.iter().map(contender).collect(),
                winner: None,
                start: Instant::now(),
                turns: 0.0,
                rests: 0.0,
                limits: limits.clone(),
                account: limits.apart(),
                most_bytes: limits.available() / MEMORY_PART,
                memory: limits.reserve(0).ok()?,
            })
        };
        Self(entry.filter(|_| !paces.is_empty()).and_then(field))
    }

    /// Runs the main line under limits that give the contenders their turns.
    pub fn against<T, E: Failure>(
        self,
        limits: &Limits,
        main_line: impl FnOnce(&Limits) -> Result<T, E>,
    ) -> Result<Winner<N, T>, E> {
        self.beside(limits, |limits, _| main_line(limits))
    }

    /// Like [`against`](Self::against), for a main line that directs the contenders.
    pub(super) fn beside<T, E: Failure>(
        self,
        limits: &Limits,
        main_line: impl FnOnce(&Limits, Contenders<'_, N>) -> Result<T, E>,
    ) -> Result<Winner<N, T>, E> {
        let Some(field) = self.0 else {
            return main_line(limits, Contenders(None)).map(Winner::MainLine);
        };
        let (start, next_look) = (field.start, AtomicU64::new(LOOK_INTERVAL));
        let running = Arc::new(Running { field: Mutex::new(field), start, next_look });
        let outcome = main_line(&limits.sharing_with(running.clone()), Contenders(Some(&running)));
        let mut field = running.field();
        if outcome.as_ref().is_err_and(E::is_memory) {
            field.take_last_turns()?;
        }
        match field.winner.take() {
            Some((count, report)) => Ok(Winner::Contender(count, report)),
            None => outcome.map(Winner::MainLine),
        }
    }
}

impl<N: Number> Contenders<'_, N> {
    pub fn has(&self, method: Method) -> bool {
        let is_it = |contender: &Contender<N>| contender.pace.method == method;
        self.0.is_some_and(|running| running.field().contenders.iter().any(is_it))
    }

    /// Search waits for a first plan, and starts again with each that is cheaper than the last.
    pub fn guide(&self, plan: &Elimination) {
        let Some(mut field) = self.0.map(Running::field) else { return };
        if field.setup.guide.as_ref().is_none_or(|old| plan.cost < old.cost) {
            field.setup.guide = Some(plan.clone());
            field.restart(|pace| pace.method == Method::Search);
        }
    }

    /// Frees their memory.
    pub fn restart(&self) {
        self.0.inspect(|running| running.field().restart(|_| true));
    }

    /// Gives them the turns that they would get while the main line worked for so long.
    pub fn take_over(&self, nanos: f64) -> Result<(), Stop> {
        let Some(mut field) = self.0.map(Running::field) else { return Ok(()) };
        let (end, Standing { spent, left }) = (field.rests + nanos, field.leader());
        field.limits.progress.advance(spent / (spent + left).max(1.0));
        while field.rests < end && !field.contenders.is_empty() {
            field.rests += SHORTEST_TURN;
            field.take_turns()?;
        }
        Ok(())
    }
}

impl<N> Running<N> {
    fn field(&self) -> MutexGuard<'_, Field<N>> {
        self.field.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<N: Number> Background for Running<N> {
    fn poll(&self) -> Result<(), Stop> {
        if (nanos_since(self.start) as u64) < self.next_look.load(Relaxed) {
            return Ok(());
        }
        // While one thread takes a turn, the others go on with the main line.
        let Ok(mut field) = self.field.try_lock() else { return Ok(()) };
        field.take_turns()?;
        self.next_look.store(nanos_since(self.start) as u64 + LOOK_INTERVAL, Relaxed);
        Ok(())
    }
}

impl<N> fmt::Debug for Running<N> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Running").finish_non_exhaustive()
    }
}

impl<N: Number> Field<N> {
    /// It cancels the main line once there is a winner.
    fn take_turns(&mut self) -> Result<(), Stop> {
        let now = Instant::now();
        let main_line =
            Standing { spent: self.main_line_spent(), left: self.limits.progress.nanos_left() };
        // This race may itself be in the main line of another, whose turns come first.
        self.limits.check()?;
        let own = Instant::now();
        self.take_turns_beside(main_line)?;
        self.turns += nanos_since(now);
        self.limits.progress.discount(nanos_since(own));
        self.limits.progress.promise(self.leader().left);
        if self.winner.is_some() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    /// The standing of the contender that forecasts least.
    fn leader(&self) -> Standing {
        let standings = self.contenders.iter().map(|contender| contender.record.standing);
        standings.min_by(|a, b| a.left.total_cmp(&b.left)).unwrap_or(Record::after(0.0).standing)
    }

    fn main_line_spent(&self) -> f64 {
        nanos_since(self.start) - self.turns + self.rests
    }

    /// Once the main line has run out of memory, those that promise an end get all of it.
    fn take_last_turns(&mut self) -> Result<(), Stop> {
        self.most_bytes = usize::MAX;
        self.take_turns_beside(Standing {
            spent: self.main_line_spent() + GRACE,
            left: f64::INFINITY,
        })
    }

    fn take_turns_beside(&mut self, main_line: Standing) -> Result<(), Stop> {
        let mut next = 0;
        while self.winner.is_none() && next < self.contenders.len() {
            match self.turn(next, main_line) {
                Ok(true) => next += 1,
                Ok(false) | Err(Stop::Memory) => drop(self.contenders.remove(next)),
                Err(stop) => return Err(stop),
            }
            if self.memory.resize(self.account.reserved()).is_err() {
                self.contenders.retain(|contender| contender.pace.is_last_resort());
                next = self.contenders.len();
                self.memory.resize(0)?;
            }
        }
        self.entry.take_if(|_| self.contenders.is_empty());
        Ok(())
    }

    /// Gives a contender the time that it is owed, if that makes a turn. Says whether it stays in.
    fn turn(&mut self, index: usize, main_line: Standing) -> Result<bool, Stop> {
        let others = self.contenders.iter().enumerate().filter(|&(other, _)| other != index);
        let rival = others.map(|(_, it)| it.record.standing.left).fold(f64::INFINITY, f64::min);
        let Contender { pace, count, record, next_bound } = &mut self.contenders[index];
        let Some(Entry { formula, .. }) = self.entry.as_deref() else { return Ok(false) };
        let start = pace.start(formula.shape()).as_nanos();
        let shortest = if count.is_none() { start.max(SHORTEST_TURN) } else { SHORTEST_TURN };
        let is_waiting = pace.method == Method::Search && self.setup.guide.is_none();
        if is_waiting || pace.owed(record.standing, main_line, rival, start) < shortest {
            return Ok(true);
        }
        let limits = &match pace.is_last_resort() {
            true => self.limits.aside(),
            false => self
                .account
                .holding(self.most_bytes.min(self.account.reserved() + self.limits.available())),
        };
        while pace.owed(record.standing, main_line, rival, start) > 0.0 && self.winner.is_none() {
            let clock = Instant::now();
            if count.is_none() {
                *count = pausable::start(pace.method, formula, &self.setup, limits)?;
            }
            let Some(count) = count else { return Ok(false) };
            let total = count.resume(SLICE, limits)?;
            self.winner = total.map(|total| (total, Report::new(pace.method, count.width())));
            record.note(nanos_since(clock), count.outlook());
            if self.winner.is_none() && record.standing.spent > *next_bound {
                self.limits.prove(count.lower_bound().log10());
                *next_bound = BOUND_GROWTH * record.standing.spent;
            }
        }
        Ok(true)
    }

    fn restart(&mut self, is_chosen: impl Fn(&Pace) -> bool) {
        for contender in self.contenders.iter_mut().filter(|contender| is_chosen(&contender.pace)) {
            contender.count = None;
            contender.record = Record::after(contender.record.standing.spent);
        }
        let _only_shrinks = self.memory.resize(self.account.reserved());
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::limits::{Cancel, Progress};
    use crate::number::Int;
    use crate::testing::{brute_force, projected, random_clause, rng};

    fn race(pace: Pace, formula: &Formula<Int>, limits: &Limits) -> Race<Int> {
        let setup = Setup { simplifies: true, ..Setup::default() };
        Race::new(&[pace], Entry::copying(formula, Int::clone, limits), setup, limits)
    }

    fn formula() -> Formula<Int> {
        let rng = &mut rng(1);
        projected(&Vec::from_iter((0..30).map(|_| random_clause(0..12, 3, rng))), 0.5, rng)
    }

    fn endless(limits: &Limits) -> Result<(Int, Report), Stop> {
        loop {
            limits.check()?;
        }
    }

    #[test]
    fn each_contender_ends_a_main_line_that_would_not_end() {
        let (formula, limits) = (formula(), &Limits::default());
        for pace in [Pace::RESIDUALS, Pace::FORWARD_CHECKING, Pace::ENUMERATION] {
            let inner = |limits: &Limits| {
                let mut hopeless = pace;
                hopeless.method = Method::Tables;
                race(hopeless, &formula, limits).against(limits, endless).map(Winner::counted)
            };
            let (count, report) =
                race(pace, &formula, limits).against(limits, inner).unwrap().counted();
            assert_eq!(
                (count, Vec::from_iter(report.methods)),
                (brute_force(&formula), vec![pace.method])
            );
            assert_eq!(limits.reserved(), 0);
        }
    }

    #[test]
    fn a_contender_outlives_a_main_line_that_lacks_memory() {
        let (formula, limits) = (formula(), &Limits::default());
        let race = race(Pace::RESIDUALS, &formula, limits);
        let winner = race.against(limits, |_| Err(Stop::Memory));
        assert_eq!(winner.unwrap().counted().0, brute_force(&formula));
    }

    #[test]
    fn a_contender_that_lacks_memory_leaves_the_main_line_to_its_own_end() {
        let timeout = Some(Duration::from_millis(30));
        let limits = &Limits::new(timeout, Some(20_000), Cancel::default(), Progress::default());
        let race = race(Pace::ENUMERATION, &formula(), limits);
        assert!(race.0.is_some());
        assert_eq!(race.against(limits, endless).err(), Some(Stop::Timeout));
    }
}
