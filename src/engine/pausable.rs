//! A count that takes turns with others.

use super::branch::count_if_cheap;
use super::csp::ForwardChecking;
use super::dpll::Dpll;
use super::enumerate::Enumeration;
use super::residuals::Residuals;
use super::search::{Search, Settings};
use super::simulate::Simulation;
use super::{Method, Number};
use crate::limits::{Limits, Stop, unless_memory};
use crate::number::Wide;
use crate::plan::Elimination;
use crate::problem::Formula;
use crate::simplify;
use crate::work::Work;

/// The work between two lower bounds of a count that runs by itself.
const BETWEEN_BOUNDS: Work = Work::millis(100);

/// A count in progress. After an error or a result it cannot go on.
pub(crate) trait Pausable<N>: Send {
    /// Counts on for about `work`, and gives the formula's count once it is known. It fails with
    /// [`Stop::Memory`] also where it outgrows bounds of its own.
    fn resume(&mut self, work: Work, limits: &Limits) -> Result<Option<N>, Stop>;

    fn outlook(&self) -> Outlook;

    /// What the count is at least, up to rounding, if no weight is negative.
    fn lower_bound(&self) -> Wide {
        Wide::ZERO
    }

    /// The most variables at any node of its plan, if it has one.
    fn width(&self) -> usize {
        0
    }
}

/// How far a count has come, at a guess.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Outlook {
    /// The fraction of a search tree.
    Done(f64),
    /// The time that is left.
    Nanos(f64),
}

/// What the options of a count say to a method that starts by itself.
#[derive(Clone, Default)]
pub(crate) struct Setup {
    pub seed: u64,
    pub simplifies: bool,
    /// Whether bit-parallel search wants a formula that is mostly exactly-one constraints, if it minds.
    pub wants_choices: Option<bool>,
    /// The plan for search to follow.
    pub guide: Option<Elimination>,
}

/// A count of `formula` by one method, unless the method cannot pause or does not suit it.
pub(crate) fn start<N: Number>(
    method: Method,
    formula: &Formula<N>,
    setup: &Setup,
    limits: &Limits,
) -> Result<Option<Box<dyn Pausable<N>>>, Stop> {
    fn boxed<N>(count: impl Pausable<N> + 'static) -> Box<dyn Pausable<N>> {
        Box::new(count)
    }
    Ok(match method {
        Method::Residuals => {
            let formula = if setup.simplifies {
                simplify::quickly(formula, limits)?
            } else {
                formula.clone()
            };
            Residuals::new(formula, setup.seed, limits)?.map(boxed)
        }
        Method::ForwardChecking => ForwardChecking::new(formula, limits)?.map(boxed),
        Method::Search => {
            let Some(guide) = &setup.guide else { return Ok(None) };
            let settings = Settings { hand_off: Some(on_tables), ..Settings::default() };
            Some(boxed(Search::new(formula, guide, settings, limits)?))
        }
        Method::Dpll => Dpll::new(formula, setup.wants_choices, limits)?.map(boxed),
        Method::Simulation => Simulation::new(formula, limits)?.map(boxed),
        Method::Enumeration => Some(boxed(Enumeration::new(formula, limits)?)),
        _ => None,
    })
}

/// Takes a component off a search, unless it lacks the memory.
fn on_tables<N: Number>(
    formula: &Formula<N>,
    cost: f64,
    limits: &Limits,
) -> Result<Option<N>, Stop> {
    Ok(unless_memory(count_if_cheap(formula, cost / N::slowness(0), limits))?.flatten())
}

/// Resumes the count until it is over.
pub(crate) fn finish<N>(count: &mut dyn Pausable<N>, limits: &Limits) -> Result<N, Stop> {
    loop {
        if let Some(count) = count.resume(BETWEEN_BOUNDS, limits)? {
            return Ok(count);
        }
        limits.prove(count.lower_bound().log10());
    }
}

/// Like [`finish`], with a pause wherever one is possible.
#[cfg(test)]
pub(super) fn finish_in_slices<N>(count: &mut dyn Pausable<N>) -> N {
    let limits = Limits::default();
    loop {
        match count.outlook() {
            Outlook::Done(done) => assert!((0.0..=1.0 + 1e-9).contains(&done), "{done}"),
            Outlook::Nanos(left) => assert!(left >= 0.0, "{left}"),
        }
        if let Some(count) = count.resume(Work::nanos(1), &limits).unwrap() {
            return count;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Int, Value};
    use crate::plan::Planner;
    use crate::testing::{projected, random_clause, rng};

    #[test]
    fn lower_bounds_never_pass_the_count() {
        let limits = Limits::default();
        for (method, hidden) in
            [(Method::Search, 0.3), (Method::Dpll, 0.0), (Method::Enumeration, 0.3)]
        {
            let mut proper = 0;
            for seed in 0..60 {
                let rng = &mut rng(seed);
                let clauses =
                    Vec::from_iter((0..24).map(|at| random_clause(at / 2..at / 2 + 7, 3, rng)));
                let formula = projected(&clauses, hidden, rng)
                    .map(|number: Int| Wide::from_int(&number).abs());
                let guide = Some(Planner::new(formula.shape(), 0, &limits).unwrap().best().clone());
                let setup = Setup { guide, ..Setup::default() };
                let mut count = start(method, &formula, &setup, &limits).unwrap().unwrap();
                let mut bounds = Vec::new();
                let total = loop {
                    bounds.push(count.lower_bound());
                    if let Some(total) = count.resume(Work::nanos(1), &limits).unwrap() {
                        break total;
                    }
                };
                let most = total.times(&Wide::new(1.0 + 1e-9, 0));
                assert!(bounds.iter().all(|bound| !bound.exceeds(most)), "{method:?}, seed {seed}");
                proper += usize::from(bounds.iter().any(|it| !it.is_zero() && total.exceeds(*it)));
            }
            assert!(proper > 20, "{method:?}: {proper}");
        }
    }
}
