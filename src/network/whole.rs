//! Answers a query by elimination over whole variables, and says when that is worth it.

use std::time::Duration;

use super::eliminate::{Elimination, Last, Order, Planner, Unfit};
use super::encode::bits_for;
use super::infer::{Explanation, Inference, Query, Question};
use super::model::Entry;
use super::restrict::Restricted;
use crate::count::{Engine, Options};
use crate::limits::{Limits, Stop, on_threads};
use crate::number::{Count, Precise, Value};
use crate::plan::Heuristics;
use crate::work::Work;
use crate::work::rates::states as rates;

/// Planning gets this share of the time that its best order would take.
const PLANNING_SHARE: f64 = 0.15;
const MAX_PLANNING: Work = Work::millis(2000);
/// Zeros can make a network far easier than its tables are large, and counting over bits sees that.
/// So with at least this share of zeros, it gets a head start on anything slower than `QUICK`.
const MIN_ZEROS: f64 = 0.2;
const QUICK: Work = Work::millis(200);
const HEAD_START: f64 = 0.25;
/// The roundings that doubles can afford, within an error of 1e-9.
const MAX_ROUNDINGS: usize = 4_000_000;

pub(super) struct Whole<'a> {
    question: &'a Question<'a>,
    /// The number of each variable's possible states.
    states: Vec<usize>,
    order: Order,
}

impl<'a> Whole<'a> {
    /// Nothing if the options ask for another method, if bits waste nothing, or if no order fits.
    pub fn plan(
        question: &'a Question<'a>,
        options: &Options,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        let Question { restricted, query, over, .. } = question;
        let query = *query;
        let states: Vec<usize> = restricted.states.iter().map(Vec::len).collect();
        let is_free = options.engine == Engine::Auto && options.heuristics == Heuristics::default();
        let roundings = states.iter().sum::<usize>() + 4 * restricted.tables.len();
        if !is_free
            || options.exact
            || states.iter().all(|&states| states <= 2)
            || roundings > MAX_ROUNDINGS
        {
            return Ok(None);
        }
        limits.progress.begin("planning");
        let scopes = restricted
            .tables
            .iter()
            .map(|slice| slice.scope.iter().map(|node| node.index()).collect());
        let last: Vec<usize> = over.iter().map(|node| node.index()).collect();
        let last = if query == Query::Map { Last::Eliminated(&last) } else { Last::Kept(&last) };
        let mut planner = Planner::new(&states, scopes, last, options.seed, limits)?;
        let is_sparse = is_sparse(restricted);
        let deserves = |order: &Order| {
            let most =
                if is_sparse && !fits(order, query, limits) { Work::ZERO } else { MAX_PLANNING };
            forecast(order, query).scaled(PLANNING_SHARE).min(most)
        };
        planner.improve(deserves, limits)?;
        let order = planner.best.filter(|order| fits(order, query, limits));
        Ok(order.map(|order| Self { question, states, order }))
    }

    /// How long counting over bits may try first.
    pub fn head_start(&self) -> Option<Duration> {
        let forecast = forecast(&self.order, self.question.query);
        let nanos = forecast.scaled(HEAD_START).as_nanos();
        (forecast > QUICK && is_sparse(&self.question.restricted))
            .then(|| Duration::from_nanos(nanos as u64))
    }

    /// Nothing if the tables do not fit the memory, or their entries do not fit doubles.
    pub fn infer(
        &self,
        threads: Option<usize>,
        limits: &Limits,
    ) -> Result<Option<Inference>, Stop> {
        limits.progress.begin("counting");
        match on_threads(threads, || self.eliminate(limits))? {
            Ok(inference) => Ok(Some(inference)),
            Err(Unfit::Range | Unfit::Stopped(Stop::Memory)) => Ok(None),
            Err(Unfit::Stopped(stop)) => Err(stop),
        }
    }

    fn eliminate(&self, limits: &Limits) -> Result<Inference, Unfit> {
        let Self { question, states, order } = self;
        let Question { network, restricted, query, over } = question;
        let limits = &limits.part(1.0 / passes(*query));
        let elimination = Elimination::new(network, &restricted.tables, states, order, limits)?;
        let pass = elimination.forward(0, *query == Query::Marginals)?;
        let mut inference = Inference {
            probability: Count::from_rounded(pass.total),
            marginals: None,
            joint: None,
            explanation: None,
            bits: states.iter().map(|&states| bits_for(states) as u32).sum(),
            width: order.widest.log2().ceil() as usize,
            method: "tables over whole variables".into(),
        };
        match query {
            _ if pass.total.is_zero() => {}
            Query::Probability => {}
            Query::Joint => inference.joint = Some(question.spread(over, pass.joint())),
            Query::Marginals => {
                inference.marginals = Some(question.marginals(elimination.marginals(pass)?))
            }
            Query::Mpe => {
                let pass = elimination.forward(states.len(), true)?;
                inference.explanation =
                    Some(self.explain(&elimination.heaviest(&pass, states.len())))
            }
            Query::Map => {
                let pass = elimination.forward(over.len(), true)?;
                let places = elimination.heaviest(&pass, over.len());
                let states =
                    over.iter().map(|node| restricted.states[node.index()][places[node.index()]]);
                let probability = Count::from_rounded(pass.total);
                inference.explanation = Some(Explanation { states: states.collect(), probability });
            }
        }
        Ok(inference)
    }

    /// From each variable's place among its possible states.
    fn explain(&self, places: &[usize]) -> Explanation {
        let entries = self.question.restricted.tables.iter().map(|slice| {
            let scope = slice.scope.iter().map(|node| node.index());
            slice.entries[scope.fold(0, |offset, own| offset * self.states[own] + places[own])]
        });
        let weight = entries.fold(Precise::one(), |product, entry| {
            product.times(&self.question.network.weight(entry).into())
        });
        let states = places
            .iter()
            .zip(&self.question.restricted.states)
            .map(|(&place, possible)| possible[place]);
        Explanation { states: states.collect(), probability: Count::from_rounded(weight.rounded()) }
    }
}

/// How many forward passes a query is worth.
fn passes(query: Query) -> f64 {
    match query {
        Query::Probability | Query::Joint => 1.0,
        Query::Mpe | Query::Map => 2.0,
        Query::Marginals => 3.0,
    }
}

fn forecast(order: &Order, query: Query) -> Work {
    Work::from_nanos(
        passes(query) * (rates::PRODUCT * order.products + rates::MESSAGE * order.messages),
    )
}

fn fits(order: &Order, query: Query, limits: &Limits) -> bool {
    let entries = if passes(query) == 1.0 { order.largest } else { order.messages };
    entries * size_of::<f64>() as f64 <= limits.available() as f64
}

/// Whether the tables have many zeros, each table counting alike.
fn is_sparse(restricted: &Restricted) -> bool {
    let share = |entries: &[Entry]| {
        entries.iter().filter(|&&entry| entry == Entry::ZERO).count() as f64 / entries.len() as f64
    };
    let zeros: f64 = restricted.tables.iter().map(|slice| share(&slice.entries)).sum();
    zeros >= MIN_ZEROS * restricted.tables.len() as f64
}
