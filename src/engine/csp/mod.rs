//! Enumeration by forward checking, for formulas that spell a small constraint network.
//!
//! The shown variables are set in a fixed order, and a query prunes each branch that has no
//! solution. Where the network is tight, those queries refute the same hidden choices again and
//! again. Then the state is split on a hidden choice first. Its halves can share assignments of the
//! shown variables, so a trie keeps those that have been counted.

mod checker;
mod cover;
mod divide;
mod network;
mod order;
mod page;
mod supports;
#[cfg(test)]
mod tests;
mod walk;

use fearless_simd::Level;

use self::checker::Checker;
use self::network::Network;
use self::page::{PAGE_BYTES, Page, Width};
use self::walk::{End, Patience, Walker};
use super::encode::{Hard, Implications, recode};
use super::pausable::{Outlook, Pausable};
use crate::limits::{Limits, Reservation, Stop};
use crate::lists::Lists;
use crate::number::{Value, Wide};
use crate::problem::{Formula, Lit, Var};
use crate::sat::Outcome;
use crate::work::rates::enumerate as rates;
use crate::work::{POLL, Work};

/// The largest network: a step takes time for every page, and every leaf for every shown variable.
const MOST_PAGES: usize = 48;
const MOST_SHOWN: usize = 2048;
const MOST_VARIABLES: usize = 1 << 14;
/// The most long clauses before recoding, and what each may become.
const MOST_RECODED: usize = 1 << 15;
const RECODED_BYTES: usize = 1024;
/// The implications that may be followed to find the clashes.
const MOST_IMPLICATIONS: usize = 1 << 26;

const PATIENCE: Patience =
    Patience { advance: 100_000, wage: 200, opening: 1000, ripening: 1_000_000 };

/// A state to count in, and its part of the whole.
struct Task {
    state: Vec<Page>,
    share: f64,
}

pub(crate) struct ForwardChecking<N> {
    checker: Checker,
    walker: Walker<N>,
    /// The last is the one in hand.
    tasks: Vec<Task>,
    /// The shares of the finished tasks.
    done: f64,
    /// The memory of a colleague's states.
    _copy: Option<Reservation>,
}

impl<N: Value> ForwardChecking<N> {
    /// Nothing if the network would be too large.
    pub fn new(formula: &Formula<N>, limits: &Limits) -> Result<Option<Self>, Stop> {
        Self::tuned(formula, PATIENCE, Level::new(), limits)
    }

    fn tuned(
        formula: &Formula<N>,
        patience: Patience,
        level: Level,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        let shape = formula.shape();
        if shape.shown_count() > MOST_SHOWN || shape.variable_count() > MOST_VARIABLES {
            return Ok(None);
        }
        let long = |clauses: &Lists<Lit>| clauses.iter().filter(|clause| clause.len() > 2).count();
        let Hard { clauses, weights, shown, constant, memory: _memory, .. } =
            Hard::new(formula, limits)?;
        let recoded = long(&clauses);
        if recoded > MOST_RECODED {
            return Ok(None);
        }
        let _recoded = limits.reserve(RECODED_BYTES * recoded)?;
        let (clauses, variables) = supports::to_conflicts(&clauses, weights.len());
        limits.check()?;
        let (clauses, variables) = recode(&clauses, variables);
        let (clauses, variables) =
            shortened(&clauses, variables, Width::suiting(&clauses).values());
        if shown.len() > MOST_SHOWN || long(&clauses) > MOST_PAGES * PAGE_BYTES {
            return Ok(None);
        }
        let Some(implications) = Implications::new(&clauses, variables, MOST_IMPLICATIONS, limits)?
        else {
            return Ok(None);
        };
        let choices = choices(&clauses, &implications);
        let width = Width::holding(choices.iter().map(<[_]>::len).max().unwrap_or(0));
        let Some(width) = width.filter(|width| choices.len() <= MOST_PAGES * width.lanes_a_page())
        else {
            return Ok(None);
        };
        let shown = order::arrange(shown, &choices, &implications, limits)?;
        let network = Network::new(&choices, width, &shown, &implications, limits)?;
        let mut state = network.root.clone();
        let mut checker =
            Checker::new(network, order::first_weights(&choices, &implications), level);
        let is_open = implications.are_consistent() && checker.propagate(&mut state);
        let tasks = Vec::from_iter(is_open.then_some(Task { state, share: 1.0 }));
        let shown = shown.into_iter().map(|var| (var, weights[var.index()].clone())).collect();
        let walker = Walker::new(shown, constant, patience, limits)?;
        Ok(Some(Self { checker, walker, tasks, done: 0.0, _copy: None }))
    }

    fn split(&mut self, task: Task) {
        let (literal, values) = self.checker.split(&task.state);
        let share = task.share / f64::from(values);
        for (literal, share) in [(!literal, task.share - share), (literal, share)] {
            let mut state = task.state.clone();
            match self.checker.assume(&mut state, &task.state, literal) {
                Outcome::Unsatisfiable => self.done += share,
                _ => self.tasks.push(Task { state, share }),
            }
        }
    }
}

/// Cuts each clause of over `most` literals, at least three, into a chain with new variables as links.
fn shortened(clauses: &Lists<Lit>, mut variables: usize, most: usize) -> (Lists<Lit>, usize) {
    let mut short = Lists::new();
    for mut rest in clauses.iter() {
        let mut link = None;
        while rest.len() + link.iter().len() > most {
            let (part, next) = (rest.len().div_ceil(2).min(most - 2), Var::new(variables));
            short.push(rest[..part].iter().copied().chain(link).chain([next.literal(true)]));
            (rest, link, variables) = (&rest[part..], Some(next.literal(false)), variables + 1);
        }
        short.push(rest.iter().copied().chain(link));
    }
    (short, variables)
}

/// The clauses of the network, less what the binary clauses settle.
fn choices(clauses: &Lists<Lit>, implications: &Implications) -> Lists<Lit> {
    let mut choices = Lists::new();
    for clause in clauses.iter().filter(|clause| !matches!(clause.len(), 1 | 2)) {
        if !clause.iter().any(|&literal| implications.is_failed(!literal)) {
            choices
                .push(clause.iter().copied().filter(|&literal| !implications.is_failed(literal)));
        }
    }
    choices
}

impl<N: Value> Pausable<N> for ForwardChecking<N> {
    fn resume(&mut self, work: Work, limits: &Limits) -> Result<Option<N>, Stop> {
        let steps = |work: Work| work.ratio(rates::FORWARD_CHECK) as u64;
        let end = self.checker.steps.saturating_add(steps(work));
        while let Some(task) = limits.check().map(|()| self.tasks.pop())? {
            let pause = end.min(self.checker.steps + steps(POLL));
            match self.walker.walk(&mut self.checker, &task.state, pause)? {
                End::Paused => self.tasks.push(task),
                End::Tight => self.split(task),
                End::Finished => self.done += task.share,
            }
            if self.checker.steps >= end {
                return Ok(None);
            }
        }
        Ok(Some(self.walker.tally.total()))
    }

    fn outlook(&self) -> Outlook {
        let in_hand = self.tasks.last().map_or(0.0, |task| task.share);
        Outlook::Done(self.done + in_hand * self.walker.fraction_done())
    }

    fn lower_bound(&self) -> Wide {
        self.walker.tally.so_far()
    }
}
