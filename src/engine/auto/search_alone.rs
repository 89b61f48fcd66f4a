//! Counts one component by search, which starts again whenever a far better plan turns up.

use super::scheduler::{REPLAN_GAIN, first_round, planning_a_guide};
use crate::engine::pausable::{Outlook, team};
use crate::engine::search::{Search, Settings};
use crate::engine::{Method, Report, team};
use crate::limits::{Limits, Stop, with_helpers};
use crate::number::Value;
use crate::plan::Planner;
use crate::problem::Formula;
use crate::work::Work;

pub(super) fn count<N: Value>(
    formula: Formula<N>,
    seed: u64,
    limits: &Limits,
) -> Result<(N, Report), Stop> {
    with_helpers(limits, |limits| in_rounds(formula, seed, limits))
}

/// The rounds are in counted work, so on one thread a seed always gives the same run.
fn in_rounds<N: Value>(
    formula: Formula<N>,
    seed: u64,
    limits: &Limits,
) -> Result<(N, Report), Stop> {
    let mut planner = Planner::new(formula.shape(), seed, limits)?;
    let (mut round, mut search, mut guide_cost) = (first_round(&formula), None, f64::INFINITY);
    loop {
        limits.progress.begin("planning");
        planner.improve(|cost| Work::from_nanos(planning_a_guide(round).min(cost)), limits)?;
        let plan = planner.best();
        let search = match &mut search {
            Some(search) if guide_cost <= plan.cost * REPLAN_GAIN => search,
            stale => {
                (*stale, guide_cost) = (None, plan.cost);
                stale
                    .insert(team(Search::new(&formula, plan, Settings::default(), limits)?, limits))
            }
        };
        limits.progress.begin("searching");
        if let Outlook::Done(done) = search.outlook() {
            limits.progress.advance(done);
        }
        if let Some(count) = team::advance(search, Work::from_nanos(round), limits)? {
            return Ok((count, Report::new(Method::Search, plan.width() as usize)));
        }
        round *= 2.0;
    }
}
