//! Makes the joins of one schedule in turn.

use std::cmp::Reverse;

use super::join::Join;
use super::message::{Message, Scope};
use super::schedule::{MOST_WIDTH, Schedule};
use crate::engine::executor::complete;
use crate::limits::{Limits, Reservation, Stop};
use crate::number::Value;
use crate::problem::{Formula, Shape, Var};
use crate::work::forecast::residuals as nanos;

/// The cost that the first guess at a unit's time counts for.
const PRIOR_COST: f64 = 1e5;
/// The roundings that [`Shape::roundings`] leaves for each step, of which there are two to a factor.
const JOIN_ROUNDINGS: usize = 6;
/// What a step takes here and in the schedule, and in the next one while that is annealed.
const STEP_BYTES: usize = 320;

pub struct Run<N> {
    schedule: Schedule,
    /// The joins still to make, with the one in hand last.
    agenda: Vec<usize>,
    /// By variable: its place in the order of elimination.
    ranks: Vec<usize>,
    /// By step: its message, from when it is made until it is joined.
    messages: Vec<Option<Message<N>>>,
    join: Option<Join<N>>,
    /// The cost and the time of the joins that have been started.
    started_cost: f64,
    started_nanos: f64,
    pub spent: f64,
    /// The most variables in one of them.
    pub width: usize,
    /// What a term has passed through in them.
    roundings: usize,
    memory: Reservation,
}

impl<N: Value> Run<N> {
    pub fn new(schedule: Schedule, limits: &Limits) -> Result<Self, Stop> {
        let (mut agenda, mut ranks) = (schedule.postorder(), vec![0; schedule.variables]);
        for (rank, &at) in agenda.iter().enumerate() {
            let inputs = schedule.steps[at].inputs.map(|input| &schedule.steps[input].border);
            inputs.into_iter().flatten().for_each(|var| ranks[var.index()] = rank);
        }
        agenda.reverse();
        Ok(Self {
            memory: limits.reserve(STEP_BYTES * schedule.steps.len())?,
            messages: schedule.steps.iter().map(|_| None).collect(),
            schedule,
            agenda,
            ranks,
            join: None,
            started_cost: 0.0,
            started_nanos: 0.0,
            spent: 0.0,
            width: 0,
            roundings: 0,
        })
    }

    /// The time still to come, if the cost of the later joins is as far off as that of the earlier.
    pub fn nanos_left(&self) -> f64 {
        let later = (self.schedule.cost - self.started_cost).max(0.0);
        (self.started_nanos - self.spent).max(0.0) + later * self.nanos_per_cost()
    }

    pub fn is_slower_than(&self, other: &Schedule) -> bool {
        other.cost * self.nanos_per_cost() < self.nanos_left()
    }

    fn nanos_per_cost(&self) -> f64 {
        (self.started_nanos + PRIOR_COST * nanos::SCHEDULE_COST) / (self.started_cost + PRIOR_COST)
    }

    /// Starts the next join, or goes on with the one in hand for about `nanos`.
    pub fn advance(
        &mut self,
        formula: &Formula<N>,
        nanos: f64,
        limits: &Limits,
    ) -> Result<Option<N>, Stop> {
        let Some(&at) = self.agenda.last() else {
            let root = self.messages.last().and_then(|root| root.as_ref()?.weights.first());
            return Ok(Some(complete(formula, root.cloned().unwrap_or_else(N::zero))));
        };
        let mut join = match self.join.take() {
            Some(join) => join,
            None => self.start(formula, at, limits)?,
        };
        let before = join.fraction_done();
        let is_done = join.advance(nanos)?;
        self.spent += join.nanos() * (if is_done { 1.0 } else { join.fraction_done() } - before);
        // It fails if the weights' histories have overdrawn the budget.
        self.memory.resize(STEP_BYTES * self.schedule.steps.len())?;
        if is_done {
            self.messages[at] = Some(join.finish()?);
            self.agenda.pop();
        } else {
            self.join = Some(join);
        }
        Ok(None)
    }

    fn start(&mut self, formula: &Formula<N>, at: usize, limits: &Limits) -> Result<Join<N>, Stop> {
        let (shape, steps) = (formula.shape(), &self.schedule.steps);
        let inputs = steps[at].inputs;
        let scope = self.scope_of(shape, inputs.iter().flat_map(|&input| &steps[input].border));
        if scope.shown.len() + scope.hidden.len() > MOST_WIDTH {
            return Err(Stop::Memory);
        }
        self.width = self.width.max(scope.shown.len() + scope.hidden.len());
        let kept = self.scope_of(shape, steps[at].border.iter());
        let [left, right] = inputs.map(|input| match self.messages[input].take() {
            Some(message) => Ok(message),
            None => {
                let scope = self.scope_of(shape, self.schedule.steps[input].border.iter());
                Message::of(formula.factors.get(input), scope, limits)
            }
        });
        let join = Join::new([left?, right?], [scope, kept], &formula.weights, limits)?;
        // The promised precision rests on this bound, and only very many large messages reach it.
        self.roundings += join.roundings();
        if self.roundings > Shape::LONG_SUM_ROUNDINGS + JOIN_ROUNDINGS * self.schedule.steps.len() {
            return Err(Stop::Memory);
        }
        self.started_cost += self.schedule.steps[at].cost;
        self.started_nanos += join.nanos();
        Ok(join)
    }

    fn scope_of<'a>(&self, shape: &Shape, variables: impl Iterator<Item = &'a Var>) -> Scope {
        let mut variables: Vec<Var> = variables.copied().collect();
        variables.sort_unstable_by_key(|var| Reverse((self.ranks[var.index()], *var)));
        variables.dedup();
        let (hidden, shown) = variables.iter().partition(|&&var| shape.is_hidden(var));
        Scope { shown, hidden }
    }
}
