//! Races methods that can pause against the rest of a count.
//!
//! The rest, the *main line*, gives these *contenders* their turns whenever it polls the limits, and
//! is cancelled if one of them finishes. So neither simplification nor an engine need know of them.
//! Threads that the main line does not use work for the contenders all the time.

use std::sync::Arc;

use super::field::Field;
use super::pace::Pace;
use super::turns::Turns;
use crate::engine::pausable::Setup;
use crate::engine::{Method, Number, Report};
use crate::error::Error;
use crate::limits::{Limits, Reservation, Stop};
use crate::plan::Elimination;
use crate::problem::Formula;

/// The contenders other than search together hold at most one part in this many of the memory.
pub(super) const MEMORY_PART: usize = 4;
/// What the copy of the formula takes for each literal, number and factor.
const ITEM_BYTES: usize = 24;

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
pub(super) struct Contenders<'a, N>(Option<&'a Turns<N>>);

impl<N: Number> Race<N> {
    pub fn new(
        paces: &[Pace],
        entry: Option<Arc<Entry<N>>>,
        setup: Setup,
        limits: &Limits,
    ) -> Self {
        let entry = entry.filter(|_| !paces.is_empty());
        Self(entry.and_then(|entry| Field::new(paces, entry, setup, limits).ok()))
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
        let turns = Turns::new(field, limits);
        let offer = limits.offer(turns.clone());
        let outcome = main_line(&limits.sharing_with(turns.clone()), Contenders(Some(&turns)));
        let lacked_memory = outcome.as_ref().is_err_and(E::is_memory);
        let last_turns = if lacked_memory { turns.take_last() } else { Ok(()) };
        turns.field().call_off();
        drop(offer);
        match turns.field().winner.take() {
            Some((count, report)) => Ok(Winner::Contender(count, report)),
            None => last_turns.map_err(E::from).and(outcome).map(Winner::MainLine),
        }
    }
}

impl<N: Number> Contenders<'_, N> {
    pub fn has(&self, method: Method) -> bool {
        self.0.is_some_and(|turns| turns.field().methods().contains(&method))
    }

    /// Search waits for a first plan, and starts again with each that is cheaper than the last.
    pub fn guide(&self, plan: &Elimination) {
        if let Some(turns) = self.0.filter(|turns| turns.field().takes_guide(plan)) {
            turns.restart(|method| method == Method::Search);
        }
    }

    /// Frees their memory.
    pub fn restart(&self) {
        self.0.inspect(|turns| turns.restart(|_| true));
    }

    /// Gives them the turns that they would get while the main line worked for so long.
    pub fn take_over(&self, nanos: f64) -> Result<(), Stop> {
        self.0.map_or(Ok(()), |turns| turns.rest(nanos))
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
