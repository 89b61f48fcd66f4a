//! Recovers the marginals of gates while a traced count goes on, so that it can drop them.
//!
//! A traced variable cannot be eliminated by its definition, and a formula that is trivial without its
//! gates may be hopeless with them. So [`Signals`] takes turns with the count. It gets most of the
//! time while it is finding many, and the count starts again when far fewer are left to trace.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::run::Run;
use crate::engine::Signals;
use crate::limits::{Background, Limits, Stop, locked, nanos_since, unless_memory};
use crate::number::Tagged;
use crate::problem::Formula;
use crate::simplify::{self, Effort, Netlist};
use crate::work::Work;

/// The count's time before the first turn, and the shortest turn. All times are in nanoseconds.
const HEAD_START: f64 = 8e6;
const TURN: f64 = 2e6;
/// Sweeping gets the least share of the count's time. It gets up to the most while it is within this many
/// times the time that it had when the open variables last fell to that part.
const LEAST_SHARE: f64 = 1.0 / 6.0;
const MOST_SHARE: f64 = 8.0;
const PATIENCE: f64 = 4.0;
const FALL: f64 = 0.8;
/// Preprocessing cannot pause. It may take this share of the count's time, and tries again when that has
/// grown by this factor.
const PREPROCESSING_SHARE: f64 = 2.0;
const PREPROCESSING_GROWTH: f64 = 3.0;
/// It is not tried if the formula as given has this many gates for each constraint.
const GATES_A_CONSTRAINT: usize = 16;

pub struct Recovery {
    formula: Arc<Formula<Tagged>>,
    state: Mutex<State>,
    start: Instant,
    limits: Limits,
}

struct State {
    stage: Stage,
    /// By variable.
    marginals: Vec<Option<f64>>,
    /// The shown variables without one: now, and when the count last started.
    open: usize,
    traced: usize,
    /// Those after the last fall, and the time of sweeping then.
    last_fall: (usize, f64),
    /// Its time in all, and the part of it since the gates were found.
    spent: f64,
    sweeping: f64,
    /// Whether the count has been told to start again.
    has_news: bool,
}

enum Stage {
    Peeling,
    /// The gates as given, and the count's time from which preprocessing is due.
    Preprocessing(Option<Box<Netlist>>, f64),
    Sweeping(Box<Signals>),
    Over,
}

impl Recovery {
    pub fn new(formula: &Arc<Formula<Tagged>>, run: Run<'_>) -> Result<Arc<Self>, Stop> {
        let (shown, is_of_use) =
            (formula.shape().shown_count(), run.simplifies() && formula.has_equal_weights());
        let mut state = State {
            stage: if is_of_use { Stage::Peeling } else { Stage::Over },
            marginals: vec![None; formula.weights.len()],
            open: shown,
            traced: shown,
            last_fall: (shown, 0.0),
            spent: 0.0,
            sweeping: 0.0,
            has_news: false,
        };
        while run.options.forced.recovery && !matches!(state.stage, Stage::Over) {
            state.turn(formula, f64::INFINITY, Effort::Full, run.limits)?;
        }
        let (formula, limits) = (Arc::clone(formula), run.limits.clone());
        Ok(Arc::new(Self { formula, state: Mutex::new(state), start: Instant::now(), limits }))
    }

    /// By variable, the marginals so far, for a count that starts now.
    pub fn known(&self) -> Vec<Option<f64>> {
        let mut state = locked(&self.state);
        (state.traced, state.has_news) = (state.open, false);
        state.marginals.clone()
    }

    /// Whether it has called off the count, and nothing else has.
    pub fn has_news(&self) -> bool {
        locked(&self.state).has_news && self.limits.check().is_ok()
    }
}

impl Background for Recovery {
    fn poll(&self) -> Result<(), Stop> {
        self.limits.check()?;
        // While one thread has the turn, the others go on with the count.
        let Ok(mut state) = self.state.try_lock() else { return Ok(()) };
        let counting = nanos_since(self.start) - state.spent;
        while !state.has_news && state.is_due(counting) {
            let (start, is_sweeping) = (Instant::now(), matches!(state.stage, Stage::Sweeping(_)));
            unless_memory(state.turn(&self.formula, counting, Effort::ByCost, &self.limits))?;
            let nanos = nanos_since(start);
            self.limits.progress.discount(nanos);
            state.spent += nanos;
            state.sweeping += if is_sweeping { nanos } else { 0.0 };
            if (state.open as f64) < FALL * state.last_fall.0 as f64 {
                state.last_fall = (state.open, state.sweeping);
            }
            let is_stalled =
                matches!(state.stage, Stage::Over) || state.earned(counting) < state.sweeping;
            state.has_news = is_stalled && 2 * state.open < state.traced;
        }
        if state.has_news { Err(Stop::Cancelled) } else { Ok(()) }
    }
}

impl State {
    fn earned(&self, counting: f64) -> f64 {
        LEAST_SHARE * counting + PATIENCE * self.last_fall.1
    }

    fn is_due(&self, counting: f64) -> bool {
        match self.stage {
            Stage::Peeling => counting >= HEAD_START,
            Stage::Preprocessing(_, due) => counting >= due,
            Stage::Sweeping(_) => self.sweeping < self.earned(counting).min(MOST_SHARE * counting),
            Stage::Over => false,
        }
    }

    /// After an error it is over.
    fn turn(
        &mut self,
        formula: &Formula<Tagged>,
        counting: f64,
        effort: Effort,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let sweeping = |netlist: Option<Netlist>| match netlist {
            Some(netlist) => Signals::new(netlist, limits).map(Box::new).map(Stage::Sweeping),
            None => Ok(Stage::Over),
        };
        self.stage = match std::mem::replace(&mut self.stage, Stage::Over) {
            Stage::Peeling => match Netlist::of_barren(formula, limits)? {
                Some(it) if it.gates.len() >= GATES_A_CONSTRAINT * it.constraints.len() => {
                    sweeping(Some(it))?
                }
                given => {
                    Stage::Preprocessing(given.map(Box::new), PREPROCESSING_GROWTH * HEAD_START)
                }
            },
            Stage::Preprocessing(given, _) => {
                let within =
                    &limits.within(Duration::from_nanos((PREPROCESSING_SHARE * counting) as u64));
                match simplify::with_definitions(formula.clone(), formula, effort, within) {
                    Err(Stop::Timeout) => {
                        Stage::Preprocessing(given, PREPROCESSING_GROWTH * counting)
                    }
                    outcome => {
                        let own = outcome?
                            .and_then(|it| Netlist::of_preprocessed(it, formula.weights.len()));
                        let both = own.into_iter().chain(given.map(|given| *given));
                        sweeping(both.min_by_key(|netlist| netlist.constraints.len()))?
                    }
                }
            }
            Stage::Sweeping(mut signals) => {
                let goes_on =
                    signals.resume(&mut self.marginals, Work::from_nanos(TURN), limits)?;
                let is_open =
                    |&(known, &hidden): &(&Option<f64>, &bool)| known.is_none() && !hidden;
                self.open =
                    self.marginals.iter().zip(&formula.shape().hidden).filter(is_open).count();
                if goes_on && self.open > 0 { Stage::Sweeping(signals) } else { Stage::Over }
            }
            Stage::Over => Stage::Over,
        };
        Ok(())
    }
}

impl fmt::Debug for Recovery {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Recovery").finish_non_exhaustive()
    }
}
