//! Counts one component by the method that turns out to be fastest.
//!
//! Tables and branching can say beforehand what they will take. Diagrams and the searches cannot, and
//! may take next to nothing. So the searches race from the start, beside a main line that goes in
//! rounds of doubling length. A round improves the plan and the forecast, and gives diagrams a time
//! slice. Once the rounds come to a share of the best forecast, that method runs, and the searches
//! stay in the race. If its progress shows the forecast to be far too low, it is stopped and the
//! rounds go on. All times are in nanoseconds of one core.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::forecast::{Forecast, Forecaster};
use super::pace::Pace;
use super::race::{Contenders, Entry, Race, Winner};
use crate::engine::branch::{Brancher, CAPACITY};
use crate::engine::dense::{Resumable, mixed};
use crate::engine::pausable::Setup;
use crate::engine::{Method, Number, Report};
use crate::limits::{Background, Limits, Stop, nanos_since, unless_memory};
use crate::plan::{JoinTree, Planner};
use crate::problem::Formula;
use crate::work::Work;
use crate::work::forecast::dense;
use crate::work::rates::auto as rates;

/// A forecast below this is not worth a second thought.
const INSTANT: f64 = 1e6;
/// A method runs once its forecast is this many rounds, or that many if it branches on few variables.
const ROUNDS: f64 = 48.0;
const SMALL_ROUNDS: f64 = 128.0;
/// It is in sight once it would run within two rounds.
const SIGHT: f64 = 4.0 * ROUNDS;
/// It does not run if it would miss the deadline, even were its forecast this many times too high.
const FORECAST_ERROR: f64 = 4.0;
/// The random paths of a round: where branching is on few variables, and elsewhere at most.
const SMALL_PROBES: usize = 3;
const MOST_LARGE_PROBES: usize = 8;
/// In rounds: what a path through a large formula may take, and the estimate at which it is given up.
const LONGEST_PROBE: f64 = 24.0;
const PROBE_HORIZON: f64 = 1000.0;
/// Diagrams and branching seldom finish a plan that is wider than this, and it only guides search.
const REACH: u32 = 70;
/// What planning may have taken in all for a mere guide, in rounds.
const GUIDE_PLANNING_ROUNDS: f64 = 0.5;
/// Rounds that are shorter than this may go wholly on a guide, and give diagrams no more than their share.
const EARLY_ROUNDS: f64 = 5e7;
/// The most that planning may take of the time that tables would, and of that which branching would.
const TABLES_PLANNING_SHARE: f64 = 0.5;
const BRANCHING_PLANNING_SHARE: f64 = 1.0 / 64.0;
/// A plan this many times cheaper is worth starting search and diagrams again.
pub(super) const REPLAN_GAIN: f64 = 16.0;
/// Diagrams are promising if their pace points to an end within this many rounds, and the best forecast
/// is that many times as long.
const PROMISE_ROUNDS: f64 = 64.0;
const PROMISE_MARGIN: f64 = 8.0;
/// A method is stopped once it has had this many times its forecast, and a grace, if it looks like
/// taking that many times as long again. Progress comes in leaps, so it is given the benefit of the doubt.
const PATIENCE: f64 = 4.0;
const GRACE: f64 = 1e9;
const OVERRUN: f64 = 16.0;

/// What each part of a round gets while the plan is within reach, in rounds.
struct Shares {
    /// With the earlier rounds: for planning, and for paths through a large formula.
    planning: f64,
    probing: f64,
    diagrams: f64,
}

impl Shares {
    const PLAIN: Self = Self { planning: 3.0, probing: 0.5, diagrams: 0.75 };
    /// Diagrams stay small while their values are 0 and 1, and branching on shown variables gains less.
    const PROJECTED: Self = Self { planning: 1.0, probing: 0.1, diagrams: 3.0 };
    /// For diagrams, once planning has had its early rounds and no method is in sight.
    const LONE_DIAGRAMS: f64 = 3.0;
    const PROMISING_DIAGRAMS: f64 = 4.0;
    /// The main line's rest, beside diagrams and without them.
    const REST: f64 = 0.5;
    const LONG_REST: f64 = 2.0;
}

struct Scheduler<'a, N> {
    formula: &'a Formula<N>,
    planner: Planner<'a>,
    forecaster: Forecaster,
    /// The cost of the plan that search and diagrams follow.
    guide_cost: f64,
    /// What paths through a large formula have taken.
    probing: f64,
    /// Nothing before their first slice, and once they have run out of memory.
    diagrams: Option<Box<dyn Resumable<N> + 'a>>,
    contenders: Contenders<'a, N>,
    limits: &'a Limits,
}

type Counted<N> = Option<(N, Report)>;

pub(super) fn count<N: Number>(
    formula: Formula<N>,
    seed: u64,
    limits: &Limits,
) -> Result<(N, Report), Stop> {
    let entry = Arc::new(Entry::owning(formula));
    let formula = &entry.formula;
    let planner = Planner::new(formula.shape(), seed, limits)?;
    let forecaster = Forecaster::new(seed, limits);
    let paces = Pace::on_component(formula.shape(), planner.best().width());
    let setup = Setup { seed, ..Setup::default() };
    let race = Race::new(&paces, Some(Arc::clone(&entry)), setup, limits);
    let main_line = |limits: &Limits, contenders: Contenders<'_, N>| {
        let guide_cost = f64::INFINITY;
        Scheduler {
            formula,
            planner,
            forecaster,
            guide_cost,
            probing: 0.0,
            diagrams: None,
            contenders,
            limits,
        }
        .run()
    };
    race.beside(limits, main_line).map(Winner::counted)
}

/// The first round, which should outlast setting up a search.
pub(super) fn first_round<N>(formula: &Formula<N>) -> f64 {
    let (literals, values) = (formula.factors.shape.size(), formula.factors.values().len());
    (rates::ROUND_LITERALS.of(literals) + rates::ROUND_VALUES.of(values))
        .max(rates::SHORTEST_ROUND)
        .as_nanos()
}

/// What planning may have taken by the end of a round, if only search will follow the plan.
pub(super) fn planning_a_guide(round: f64) -> f64 {
    round.min(GUIDE_PLANNING_ROUNDS * round + EARLY_ROUNDS)
}

impl<N: Number> Scheduler<'_, N> {
    fn run(mut self) -> Result<(N, Report), Stop> {
        let mut round = first_round(self.formula);
        loop {
            let mut forecast = self.forecast();
            if forecast.nanos > INSTANT {
                self.replan(round)?;
                forecast = self.forecast();
            }
            let has_started = self.guide_cost.is_finite();
            let is_alone =
                has_started && self.diagrams.is_none() && !self.contenders.has(Method::Search);
            if is_alone && forecast.nanos.is_infinite() {
                return Err(Stop::Memory);
            }
            let counted = if is_alone || self.is_due(forecast, round) {
                self.attempt(forecast)?
            } else {
                round *= 2.0;
                self.slice(round / 2.0, forecast)?
            };
            if let Some(counted) = counted {
                return Ok(counted);
            }
        }
    }

    fn forecast(&self) -> Forecast {
        self.forecaster.best(self.formula, self.planner.best())
    }

    fn shares(&self) -> Shares {
        if self.formula.shape().has_hidden() { Shares::PROJECTED } else { Shares::PLAIN }
    }

    fn is_small(&self) -> bool {
        self.formula.shape().variable_count() <= CAPACITY
    }

    fn has_better_guide(&self) -> bool {
        self.planner.best().cost * REPLAN_GAIN < self.guide_cost
    }

    fn is_due(&self, forecast: Forecast, round: f64) -> bool {
        // Where few variables are so entangled, there is little structure for the others to find.
        let is_entangled = forecast.method == Method::Branching && self.is_small();
        let rounds = if is_entangled { SMALL_ROUNDS } else { ROUNDS };
        forecast.wall_nanos() <= (rounds * round).min(FORECAST_ERROR * self.limits.nanos_left())
            && self.diagrams_promise(forecast, round).is_none()
    }

    /// The time that diagrams seem to need, if that is short and far below the forecast.
    fn diagrams_promise(&self, forecast: Forecast, round: f64) -> Option<f64> {
        let left = self.diagrams.as_ref().filter(|_| round >= EARLY_ROUNDS)?.nanos_left();
        (left < (PROMISE_ROUNDS * round).min(forecast.nanos / PROMISE_MARGIN)).then_some(left)
    }

    /// Spends a part of a round on a better plan and a better forecast.
    fn replan(&mut self, round: f64) -> Result<(), Stop> {
        let (formula, shape, limits) = (self.formula, self.formula.shape(), self.limits);
        limits.progress.begin("planning");
        for _ in 0..if self.is_small() { SMALL_PROBES } else { 0 } {
            self.forecaster.probe(formula, self.planner.best(), f64::INFINITY, limits)?;
        }
        let rate = TABLES_PLANNING_SHARE * dense::DOUBLES * N::slowness(shape.variable_count());
        let is_within_reach = self.planner.best().width() <= REACH;
        let most =
            if is_within_reach { self.shares().planning * round } else { planning_a_guide(round) };
        let most = most.min(BRANCHING_PLANNING_SHARE * self.forecaster.branching());
        self.planner.improve(|cost| Work::from_nanos(most.min(cost * rate)), limits)?;
        if !self.is_small() && self.planner.best().width() <= REACH {
            self.probe_large(round)?;
        }
        Ok(())
    }

    /// Paths through a large formula may take rounds, so later rounds then go without.
    fn probe_large(&mut self, round: f64) -> Result<(), Stop> {
        let allowed = self.shares().probing * round;
        let least = Brancher::step_nanos(self.formula.shape());
        // A path can take many rounds, in which search on the same plan may end.
        if self.guide_cost.is_finite() && self.has_better_guide() {
            self.contenders.guide(self.planner.best());
        }
        let longest = Duration::from_nanos((LONGEST_PROBE * round) as u64);
        let limits = &self.limits.unwatched().within(longest);
        for _ in 0..MOST_LARGE_PROBES {
            if self.probing + least > allowed {
                break;
            }
            let start = Instant::now();
            let outcome = self.forecaster.probe(
                self.formula,
                self.planner.best(),
                PROBE_HORIZON * round,
                limits,
            );
            self.probing += nanos_since(start);
            match outcome {
                Ok(()) if self.forecaster.branching().is_finite() => {}
                Ok(()) | Err(Stop::Timeout) => break,
                Err(stop) => return Err(stop),
            }
        }
        self.limits.check()
    }

    /// Gives the contenders a time slice, and diagrams another.
    fn slice(&mut self, round: f64, forecast: Forecast) -> Result<Counted<N>, Stop> {
        let (formula, plan, limits) = (self.formula, self.planner.best(), self.limits);
        if self.has_better_guide() {
            (self.guide_cost, self.diagrams) = (plan.cost, None);
            self.contenders.guide(plan);
            if plan.width() <= REACH {
                let tree = JoinTree::from_order(formula.shape(), &plan.order);
                self.diagrams = unless_memory(mixed(formula, &tree, limits))?;
            }
        }
        limits.progress.begin("searching");
        let own = if let Some(left) = self.diagrams_promise(forecast, round) {
            limits.progress.expect(PROMISE_MARGIN * left);
            Shares::PROMISING_DIAGRAMS
        } else {
            let rest = if self.diagrams.is_some() { Shares::REST } else { Shares::LONG_REST };
            self.contenders.take_over(rest * round)?;
            let is_in_sight = round < EARLY_ROUNDS || forecast.nanos < SIGHT * round;
            if is_in_sight { self.shares().diagrams } else { Shares::LONE_DIAGRAMS }
        };
        let Some(diagrams) = &mut self.diagrams else { return Ok(None) };
        match unless_memory(diagrams.resume(own * round))? {
            Some(Some((count, sizes))) => {
                let diagrams = Report::of_diagrams(sizes, plan.width() as usize);
                return Ok(Some((count, self.report(Method::Tables).merge(diagrams))));
            }
            Some(None) => {}
            None => self.diagrams = None,
        }
        Ok(None)
    }

    /// Runs a method, unless it overruns its forecast or the memory.
    fn attempt(&mut self, forecast: Forecast) -> Result<Counted<N>, Stop> {
        let (formula, plan, progress) = (self.formula, self.planner.best(), &self.limits.progress);
        // The others start again if it fails, rather than crowd out its tables.
        (self.guide_cost, self.diagrams) = (f64::INFINITY, None);
        if self.limits.available() < self.forecaster.room() / 2 {
            self.contenders.restart();
        }
        let branches = forecast.method == Method::Branching;
        progress.begin(if branches { "branching" } else { "counting" });
        progress.expect(forecast.wall_nanos());
        let allowed = PATIENCE * forecast.wall_nanos() + GRACE.min(forecast.runner_up);
        let overrun = Overrun { limits: self.limits.clone(), start: Instant::now(), allowed };
        let limits = &self.limits.sharing_with(Arc::new(overrun));
        let outcome = match branches {
            true => Brancher::new(limits).count(formula, plan, 1.0),
            false => N::run(formula, &JoinTree::from_order(formula.shape(), &plan.order), limits),
        };
        let needed = match outcome {
            Ok(count) => return Ok(Some((count, self.report(forecast.method)))),
            Err(Stop::Memory) => f64::INFINITY,
            Err(_) => {
                OVERRUN * progress.nanos_spent().max(allowed) * rayon::current_num_threads() as f64
            }
        };
        self.forecaster.raise(forecast.method, needed);
        progress.begin("planning");
        self.limits.check().map(|()| None)
    }

    fn report(&self, method: Method) -> Report {
        Report::new(method, self.planner.best().width() as usize)
    }
}

/// Stops a method whose progress shows that what is left of it will take too long.
#[derive(Debug)]
struct Overrun {
    limits: Limits,
    start: Instant,
    allowed: f64,
}

impl Background for Overrun {
    fn poll(&self) -> Result<(), Stop> {
        self.limits.check()?;
        // The clock alone spares the threads a lock.
        if nanos_since(self.start) <= self.allowed {
            return Ok(());
        }
        let (spent, left) = (self.limits.progress.nanos_spent(), self.limits.progress.nanos_left());
        if spent > self.allowed && left > OVERRUN * spent { Err(Stop::Timeout) } else { Ok(()) }
    }
}
