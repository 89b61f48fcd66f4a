//! Simplifies again while a count goes on, with work that grows with the count's time.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::error::Error;
use crate::limits::{Background, Limits, Stop, locked, nanos_since, unless_memory};
use crate::number::Value;
use crate::problem::Formula;
use crate::simplify::{Gain, Simplified, Source};
use crate::work::Work;

/// When the first round is due, and by what factor each is later than the last.
const FIRST_ROUND: f64 = 3e8;
const GROWTH: f64 = 3.0;
/// A round's share of the time so far. It halves after each round that gains too little.
const FIRST_SHARE: f64 = 1.0 / 6.0;
const LEAST_SHARE: f64 = 1.0 / 32.0;
/// A round is left out if the count expects to end within this many times its work.
const PAYBACK: f64 = 32.0;

struct Rounds<S> {
    /// Nothing once a round has lacked the memory.
    source: Option<Source<S>>,
    /// A formula that is much easier than the one being counted.
    easier: Option<Formula<S>>,
    start: Instant,
    due: f64,
    share: f64,
}

struct Shared<S> {
    rounds: Mutex<Rounds<S>>,
    limits: Limits,
}

/// Runs `count` on the formula, and again on each much easier one that turns up before it ends.
pub fn counting<S: Value, T>(
    Simplified { mut formula, source }: Simplified<S>,
    limits: &Limits,
    count: impl Fn(Formula<S>, &Limits) -> Result<T, Error>,
) -> Result<T, Error> {
    if source.is_none() {
        return count(formula, limits);
    }
    let start = Instant::now();
    let rounds = Rounds { source, easier: None, start, due: FIRST_ROUND, share: FIRST_SHARE };
    let shared = Arc::new(Shared { rounds: Mutex::new(rounds), limits: limits.clone() });
    loop {
        let outcome = count(formula, &limits.sharing_with(shared.clone()));
        match locked(&shared.rounds).easier.take() {
            Some(easier) if outcome.is_err() => formula = easier,
            _ => return outcome,
        }
    }
}

impl<S: Value> Rounds<S> {
    fn play(&mut self, limits: &Limits) -> Result<(), Stop> {
        let elapsed = nanos_since(self.start);
        if elapsed < self.due {
            return Ok(());
        }
        let nanos = self.share * elapsed;
        self.due = GROWTH * elapsed;
        if limits.progress.least_nanos_left() < PAYBACK * nanos {
            return Ok(());
        }
        let Some(source) = self.source.take() else { return Ok(()) };
        let outcome = source.further(Work::from_nanos(nanos), limits);
        limits.progress.discount(nanos_since(self.start) - elapsed);
        let Some((Simplified { formula, source }, gain)) = unless_memory(outcome)? else {
            return Ok(());
        };
        self.source = source;
        match gain {
            Gain::Large => (self.easier, self.share) = (Some(formula), FIRST_SHARE),
            Gain::Small => self.share = LEAST_SHARE.max(self.share / 2.0),
        }
        Ok(())
    }
}

impl<S: Value> Background for Shared<S> {
    fn poll(&self) -> Result<(), Stop> {
        self.limits.check()?;
        // While one thread simplifies, the others go on with the count.
        let Ok(mut rounds) = self.rounds.try_lock() else { return Ok(()) };
        if rounds.easier.is_none() {
            rounds.play(&self.limits)?;
        }
        if rounds.easier.is_some() { Err(Stop::Cancelled) } else { Ok(()) }
    }
}

impl<S> fmt::Debug for Shared<S> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Shared").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Int;
    use crate::testing::{brute_force, random_formula};

    #[test]
    fn a_count_that_would_not_end_starts_again_on_an_easier_formula() {
        let is_fit =
            |formula: &Formula<Int>| formula.weights.len() > 8 && !brute_force(formula).is_zero();
        let formula = (0..).map(|seed| random_formula(seed, 10)).find(is_fit).unwrap();
        let simplified =
            Simplified { formula: formula.clone(), source: Some(Source::of(formula.clone())) };
        let count = counting(simplified, &Limits::default(), |given, limits| {
            if given != formula {
                return Ok(brute_force(&given));
            }
            loop {
                limits.check()?;
            }
        });
        assert_eq!(count.unwrap(), brute_force(&formula));
    }
}
