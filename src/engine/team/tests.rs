use rand::RngExt;
use rand::seq::IndexedMutRandom;

use super::*;
use crate::engine::Method;
use crate::engine::dpll::Dpll;
use crate::engine::enumerate::Enumeration;
use crate::engine::pausable::{self, Setup};
use crate::engine::search::{Search, Settings};
use crate::limits::{on_threads, with_helpers};
use crate::number::Int;
use crate::plan::{Elimination, Planner};
use crate::problem::Formula;
use crate::testing::{projected, random_clause, rng};

/// Counts with a few workers in turn, which pause wherever they can and divide at random, or never.
pub(in crate::engine) fn finish_in_pieces<N: Value, W: Divisible<N>>(worker: W, seed: u64) -> N {
    with_lower_bounds(worker, seed).0
}

fn with_lower_bounds<N: Value, W: Divisible<N>>(worker: W, seed: u64) -> (N, Vec<Wide>) {
    let (limits, rng) = (&Limits::default(), &mut rng(seed));
    let eagerness = [0.0, 0.02, 0.2, 0.7][rng.random_range(0..4)];
    let most_workers = rng.random_range(1..=4);
    let team = Team::new(worker, limits);
    let (mut shifts, mut bounds) = (Vec::new(), Vec::new());
    loop {
        shifts.extend(team.state().roster.begin_shift());
        let Shift { seat, worker, task } = shifts.choose_mut(rng).expect("some job is left");
        task.take().into_iter().for_each(|task| worker.assign(task));
        let (seat, count) = (*seat, worker.resume(Work::nanos(1), limits).unwrap());
        while count.is_none()
            && rng.random_bool(eagerness)
            && let Some(division) = worker.divide()
        {
            let roster = &mut team.state().roster;
            roster.graft(seat, division, worker.outlook());
            if roster.workers() < most_workers && roster.ready_jobs() > 0 {
                roster.hire(worker.colleague(limits).unwrap());
            }
        }
        let outlook = if count.is_none() { worker.outlook() } else { Outlook::Done(1.0) };
        if count.is_some() || rng.random_bool(0.3) {
            let shift = shifts.extract_if(.., |shift| shift.seat == seat).next().unwrap();
            if let Some(total) = count.and_then(|count| team.deliver(seat, count, limits).unwrap())
            {
                assert!(shifts.is_empty() && team.state().roster.ready_jobs() == 0);
                return (total, bounds);
            }
            team.state().roster.end_shift(seat, shift.worker, outlook);
        }
        match team.outlook() {
            Outlook::Done(done) => assert!((0.0..=1.0 + 1e-9).contains(&done), "{done}"),
            Outlook::Nanos(left) => assert!(left >= 0.0, "{left}"),
        }
        bounds.push(team.lower_bound());
    }
}

fn plan<N: Value>(formula: &Formula<N>) -> Elimination {
    Planner::new(formula.shape(), 0, &Limits::default()).unwrap().best().clone()
}

#[test]
fn lower_bounds_never_pass_the_count() {
    let limits = &Limits::default();
    for (method, hidden) in [(Method::Search, 0.3), (Method::Dpll, 0.0), (Method::Enumeration, 0.3)]
    {
        let mut proper = 0;
        for seed in 0..60 {
            let rng = &mut rng(seed);
            let clauses = (0..24).map(|at| random_clause(at / 2..at / 2 + 7, 3, rng));
            let formula = &projected(&Vec::from_iter(clauses), hidden, rng)
                .map(|number: Int| Wide::from_int(&number).abs());
            let (total, bounds) = match method {
                Method::Search => {
                    let search = Search::new(formula, &plan(formula), Settings::default(), limits);
                    with_lower_bounds(search.unwrap(), seed)
                }
                Method::Dpll => {
                    with_lower_bounds(Dpll::new(formula, None, limits).unwrap().unwrap(), seed)
                }
                _ => with_lower_bounds(Enumeration::new(formula, limits).unwrap(), seed),
            };
            let most = total.times(&Wide::new(1.0 + 1e-9, 0));
            assert!(bounds.iter().all(|bound| !bound.exceeds(most)), "{method:?}, seed {seed}");
            proper += usize::from(bounds.iter().any(|it| !it.is_zero() && total.exceeds(*it)));
        }
        assert!(proper > 20, "{method:?}: {proper}");
    }
}

/// The formulas grow until a count lasts long enough for a second thread to join.
#[test]
fn threads_share_a_count() {
    for (method, hidden) in [(Method::Search, 0.2), (Method::Dpll, 0.0), (Method::Enumeration, 0.6)]
    {
        let is_shared = |variables: usize| {
            let rng = &mut rng(variables as u64);
            let clauses = (0..5 * variables / 2).map(|_| random_clause(0..variables, 3, rng));
            let mut formula = projected(&Vec::from_iter(clauses), hidden, rng);
            formula.weights.fill([Int::ONE; 2]);
            let setup = Setup { guide: Some(plan(&formula)), ..Setup::default() };
            let count = |limits: &Limits| {
                let team = pausable::start(method, &formula, &setup, limits).unwrap().unwrap();
                (finish(&team, limits).unwrap(), team.workers())
            };
            let on =
                |threads| on_threads(Some(threads), || with_helpers(&Limits::default(), count));
            let [(expected, one), (count, workers)] = [1, 5].map(|threads| on(threads).unwrap());
            assert_eq!((count, one), (expected, 1), "{method:?}, {variables} variables");
            workers > 1
        };
        assert_eq!((30..90).filter(|&size| is_shared(size)).take(4).count(), 4, "{method:?}");
    }
}
