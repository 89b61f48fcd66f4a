//! Runs a team by itself, on every thread.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use super::{SLICE, Teamwork, Turn};
use crate::limits::{Limits, Need, Sideline, Stop, locked};
use crate::work::Work;

/// The work between two lower bounds.
const BETWEEN_BOUNDS: Work = Work::millis(100);
/// How long the calling thread waits when the helpers have all the work.
const WAIT: Duration = Duration::from_micros(100);

struct Solo<N> {
    team: Arc<dyn Teamwork<N>>,
    slice: Work,
    limits: Limits,
    outcome: Mutex<Option<Result<N, Stop>>>,
}

/// Counts to the end.
pub(crate) fn finish<N: Send + 'static>(
    team: &Arc<dyn Teamwork<N>>,
    limits: &Limits,
) -> Result<N, Stop> {
    loop {
        if let Some(count) = advance(team, BETWEEN_BOUNDS, limits)? {
            return Ok(count);
        }
    }
}

/// Counts on for about `work` on this thread, and for as long on each helper.
pub(crate) fn advance<N: Send + 'static>(
    team: &Arc<dyn Teamwork<N>>,
    work: Work,
    limits: &Limits,
) -> Result<Option<N>, Stop> {
    // A pause undoes the decisions of a query, so one thread makes no more than it must.
    let slice = if limits.threads() > 1 { SLICE } else { work };
    let outcome = Mutex::new(None);
    let run = Arc::new(Solo { team: Arc::clone(team), slice, limits: limits.clone(), outcome });
    let offer = limits.offer(run.clone());
    let mut done = Work::ZERO;
    while done < work && run.outcome().is_none() {
        if run.help(Need::Owed) {
            done += slice;
        } else {
            limits.check()?;
            std::thread::sleep(WAIT);
            done += Work::from_nanos(WAIT.as_nanos() as f64);
        }
    }
    drop(offer);
    let outcome = run.outcome().take().transpose()?;
    if outcome.is_none() {
        limits.prove(team.lower_bound().log10());
    }
    Ok(outcome)
}

impl<N> Solo<N> {
    fn outcome(&self) -> MutexGuard<'_, Option<Result<N, Stop>>> {
        locked(&self.outcome)
    }
}

impl<N: Send> Sideline for Solo<N> {
    fn help(&self, _: Need) -> bool {
        let outcome = match self.team.work(self.slice, &self.limits) {
            Ok(Turn::Busy) => return false,
            Ok(Turn::Worked) => return true,
            Ok(Turn::Counted(count)) => Ok(count),
            Err(stop) => Err(stop),
        };
        self.outcome().get_or_insert(outcome);
        true
    }
}
