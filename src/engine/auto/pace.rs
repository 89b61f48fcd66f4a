//! Which contenders enter a race, and how much time each gets beside its main line.
//!
//! Its *promise* is the main line's time so far over what it forecasts for itself. After a short
//! trial its share rises slowly with its promise, since early forecasts are often tens of times too
//! high, and steeply once it is about to win. All times are in nanoseconds.

use crate::engine::pausable::Outlook;
use crate::engine::{Method, dpll};
use crate::problem::Shape;
use crate::work::Work;
use crate::work::rates::auto as rates;

/// A contender's share however hopeless it looks, and however promising.
const LEAST_SHARE: f64 = 0.015;
const MOST_SHARE: f64 = 32.0;
/// No trial goes on while the main line forecasts less than this many times its length.
const TRIAL_PAYBACK: f64 = 16.0;
/// A method is far from its end while it forecasts this many times the main line's time so far.
const FAR: f64 = 8.0;
/// A contender that is late is taken to need this many times its delay on top of its forecast.
const OVERDUE_WEIGHT: f64 = 4.0;
/// A plan guides search little once its width is this share of the variables, and beyond this width
/// no method that follows it can be relied on.
const DENSE: f64 = 0.25;
const WIDE: u32 = 64;
/// What is left of the share and the par of a wary pace.
const WARY_SHARE: f64 = 0.2;
const WARY_PAR: f64 = 0.5;
/// The powers of the promise that a share follows, below and above par.
const SLOW_RISE: f64 = 0.35;
const STEEP_RISE: f64 = 2.5;

#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub method: Method,
    /// Its share of the main line's time in its trial, and at par if the rise stayed slow.
    share: f64,
    /// Its share whatever it forecasts, while all else is far from its end.
    least_share: f64,
    /// It gets as much time as the main line once its forecast is this many times that line's time.
    par: f64,
    most_share: f64,
    /// How long its trial lasts, beyond twice the time that starting takes.
    trial: f64,
}

/// What a contender's allowance depends on.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub spent: f64,
    /// What it forecasts for the rest, or infinity.
    pub left: f64,
}

/// A contender's time and progress so far.
pub(super) struct Record {
    pub standing: Standing,
    /// Its time before it last started afresh. The marks count from then.
    origin: f64,
    /// At the last two times that its time had doubled.
    marks: [Mark; 2],
    /// The most that it has reported done. A pause between two branches may report less.
    done: f64,
}

#[derive(Clone, Copy)]
struct Mark {
    spent: f64,
    done: f64,
    /// The time in all that its pace then pointed to.
    total: f64,
}

impl Record {
    pub const fn after(spent: f64) -> Self {
        let marks = [Mark { spent: 0.0, done: 0.0, total: f64::INFINITY }; 2];
        Self { standing: Standing { spent, left: f64::INFINITY }, origin: spent, marks, done: 0.0 }
    }

    pub fn note(&mut self, nanos: f64, outlook: Outlook) {
        let spent = self.standing.spent + nanos;
        let left = match outlook {
            Outlook::Nanos(left) => left,
            Outlook::Done(done) => self.left_after(spent - self.origin, done),
        };
        self.standing = Standing { spent, left };
    }

    /// It goes by the later progress alone, since a first branch may have been trivial. Where the last
    /// branches are the hardest, the end seems always near, so the time by which it is overdue counts too.
    fn left_after(&mut self, spent: f64, done: f64) -> f64 {
        self.done = self.done.max(done);
        let done = self.done;
        let has_doubled = spent > 2.0 * self.marks[1].spent;
        let earlier = self.marks[usize::from(has_doubled)];
        let rate = (done - earlier.done) / (spent - earlier.spent);
        let left = if rate > 0.0 { (1.0 - done).max(0.0) / rate } else { f64::INFINITY };
        if has_doubled {
            self.marks = [earlier, Mark { spent, done, total: spent + left }];
        }
        let overdue = (spent - earlier.total).max(0.0);
        left + OVERDUE_WEIGHT * overdue
    }
}

impl Pace {
    pub const RESIDUALS: Self = Self::new(Method::Residuals, 0.6, 10.0, 1e7);
    pub const FORWARD_CHECKING: Self = Self::new(Method::ForwardChecking, 0.25, 4.5, 4e7);
    pub const SIMULATION: Self = Self::new(Method::Simulation, 0.4, 8.0, 1e7);
    pub const ENUMERATION: Self =
        Self { most_share: 4.0, ..Self::new(Method::Enumeration, 0.5, 2.5, 5e7) };
    const DPLL: Self = Self::new(Method::Dpll, 0.5, 10.0, 3e7);
    /// Simplification may be about to make its formula far easier.
    const DPLL_MEANWHILE: Self = Self { share: 0.4, most_share: 1.5, ..Self::DPLL };
    /// It is often far closer to its end than it knows.
    const SEARCH: Self = Self { least_share: 0.5, ..Self::new(Method::Search, 0.5, 4.0, 0.0) };

    const fn new(method: Method, share: f64, par: f64, trial: f64) -> Self {
        Self { method, share, least_share: LEAST_SHARE, par, most_share: MOST_SHARE, trial }
    }

    /// The contenders against the whole count, and against simplification alone.
    ///
    /// Simplification wipes out what the first live on: a narrow ordinary plan, binary clauses, gates
    /// and exactly-one constraints. Enumeration gains from it, and starts again after.
    /// So does bit-parallel search on a formula without such constraints.
    pub fn before_simplifying(shape: &Shape) -> [&'static [Self]; 2] {
        match shape.has_hidden() {
            true => [
                &[Self::RESIDUALS, Self::FORWARD_CHECKING, Self::SIMULATION],
                const { &[Self::ENUMERATION.warily()] },
            ],
            false if dpll::may_suit(shape) => [&[Self::DPLL], &[Self::DPLL_MEANWHILE]],
            false => [&[], &[]],
        }
    }

    /// The contenders on a component of the simplified formula, whose first plan has this width.
    pub(super) fn on_component(shape: &Shape, width: u32) -> Vec<Self> {
        if shape.has_hidden() {
            return vec![Self::SEARCH, Self::ENUMERATION];
        }
        let is_dense = width > WIDE && f64::from(width) > DENSE * shape.variable_count() as f64;
        let dpll = if is_dense { Self::DPLL } else { Self::DPLL.warily() };
        // Enumeration adds to search only where the formula is too large for bit vectors.
        let third = if dpll::may_suit(shape) { dpll } else { Self::ENUMERATION.warily() };
        vec![Self::SEARCH, third]
    }

    /// What starting it takes, at a guess.
    pub(super) fn start(&self, shape: &Shape) -> Work {
        let rows = if self.method == Method::Dpll { dpll::layout_work(shape) } else { Work::ZERO };
        rates::START.of(shape.size()) + rows
    }

    /// Whether it may take all the memory, as the method that needs least.
    pub(super) fn is_last_resort(&self) -> bool {
        self.method == Method::Search
    }

    /// For where the method is seldom the best, or simplification will soon make it a better one.
    const fn warily(self) -> Self {
        Self { share: self.share * WARY_SHARE, par: self.par * WARY_PAR, ..self }
    }

    /// The time that a contender is owed, if starting it takes `start` and the best of the other
    /// contenders forecasts `rival`.
    pub(super) fn owed(&self, own: Standing, main_line: Standing, rival: f64, start: f64) -> f64 {
        let trial = self.trial + 2.0 * start;
        let is_on_trial = main_line.left > TRIAL_PAYBACK * trial;
        let trial = if is_on_trial { trial.min(self.share * main_line.spent) } else { 0.0 };
        let distance = main_line.left.min(rival) / (FAR * main_line.spent);
        let least = LEAST_SHARE.max(self.least_share * distance.min(1.0));
        let promise = match own.left < main_line.left {
            true => self.par * main_line.spent / own.left.max(1.0),
            false => 0.0,
        };
        let share = (self.share * promise.powf(SLOW_RISE)).max(promise.powf(STEEP_RISE));
        trial.max(share.clamp(least, self.most_share) * main_line.spent) - own.spent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The main line's time by when a contender that forecasts exactly has had a second.
    fn main_line_for_a_second(pace: Pace, main_line_left: f64) -> f64 {
        let (mut own, mut spent) = (Standing { spent: 0.0, left: 1e9 }, 0.0);
        while own.left > 0.0 {
            spent += 1e5;
            while pace.owed(own, Standing { spent, left: main_line_left }, f64::INFINITY, 0.0) > 0.0
                && own.left > 0.0
            {
                own = Standing { spent: own.spent + 1e5, left: own.left - 1e5 };
            }
        }
        spent * 1e-9
    }

    #[test]
    fn early_progress_that_stalls_promises_nothing() {
        let mut record = Record::after(0.0);
        (0..100).for_each(|step| record.note(1e6, Outlook::Done(0.99 + 1e-9 * f64::from(step))));
        assert!(record.standing.left > 1e12);
    }

    #[test]
    fn a_dip_in_progress_keeps_the_promise() {
        let mut record = Record::after(0.0);
        (1..=50).for_each(|step| record.note(1e6, Outlook::Done(f64::from(step) / 100.0)));
        record.note(1e6, Outlook::Done(0.01));
        assert!((4e7..6e7).contains(&record.standing.left), "{}", record.standing.left);
    }

    #[test]
    fn an_end_that_keeps_receding_promises_little() {
        let mut record = Record::after(0.0);
        (1..=1000).for_each(|step| record.note(1e6, Outlook::Done(1.0 - f64::from(step).powi(-2))));
        assert!(record.standing.left > record.standing.spent, "{}", record.standing.left);
    }

    #[test]
    fn a_winner_is_little_delayed_unless_the_main_line_forecasts_less() {
        assert!(
            (0.1..0.35).contains(&main_line_for_a_second(Pace::FORWARD_CHECKING, f64::INFINITY))
        );
        assert!(main_line_for_a_second(Pace::FORWARD_CHECKING, 0.0) > 40.0);
    }
}
