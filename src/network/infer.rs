//! The queries on a network. They run over whole variables where that pays, and else count over bits.

use super::bits;
use super::model::{Network, Node};
use super::restrict::{Restricted, restrict};
use super::whole::Whole;
use crate::count::Options;
use crate::error::{Error, quoted};
use crate::number::Count;

/// The most joint states of a joint posterior.
const MAX_JOINT: usize = 1 << 24;

/// What to ask of a network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query {
    /// The probability of the evidence.
    #[default]
    Probability,
    /// Also each variable's distribution, given the evidence.
    Marginals,
    /// Also a most probable state of all the variables, given the evidence.
    Mpe,
    /// Also the joint distribution of some variables, given the evidence. See [`infer_over`].
    Joint,
    /// Also the most probable states of some variables, given the evidence and with the others summed out:
    /// marginal MAP. See [`infer_over`].
    Map,
}

/// The result of [`infer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The probability of the evidence. For a Markov network it is the partition function: the
    /// total weight of the assignments that agree with the evidence.
    pub probability: Count,
    /// By variable and state, the probability given the evidence. It is there if it was asked for
    /// and the evidence is possible.
    pub marginals: Option<Vec<Vec<f64>>>,
    /// The probability of each joint state given the evidence, with the last variable changing
    /// fastest. It is there if it was asked for and the evidence is possible.
    pub joint: Option<Vec<f64>>,
    /// The answer to [`Query::Mpe`] or [`Query::Map`], if it was asked for and the evidence is possible.
    pub explanation: Option<Explanation>,
    /// The number of bits that code the possible states of the variables that were summed over.
    pub bits: u32,
    /// The most bits at any node of the plan.
    pub width: usize,
    /// What the engine did, in words for people.
    pub method: String,
}

/// An assignment of the greatest probability among those that agree with the evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// By variable, its state. For [`Query::Map`] they are those of the query's variables, in its order.
    pub states: Vec<usize>,
    /// The probability of those states and the evidence together.
    pub probability: Count,
}

/// Answers a query on the network and its evidence.
///
/// The options that speak of Boolean variables do not apply: `assumptions` and `plan` are refused,
/// and `query` takes the place of `marginals` and `mpe`.
pub fn infer(network: &Network, query: Query, options: &Options) -> Result<Inference, Error> {
    infer_over(network, query, &[], options)
}

/// Like [`infer`], for [`Query::Joint`] and [`Query::Map`], which are about the variables of these names.
pub fn infer_over(
    network: &Network,
    query: Query,
    over: &[&str],
    options: &Options,
) -> Result<Inference, Error> {
    if !options.assumptions.is_empty() || options.plan.is_some() {
        return Err(Error::Options("a network takes evidence, not assumptions or a plan".into()));
    }
    options.validate()?;
    options.refuse_samples_and_maxima("a network")?;
    let (over, limits) = (subject(network, query, over)?, options.limits());
    limits.progress.begin("encoding");
    let sums_barren = matches!(query, Query::Probability | Query::Joint | Query::Map);
    let restricted = restrict(network, sums_barren.then_some(&over), &limits)?;
    let question = Question { network, restricted, query, over };
    if let Some(whole) = Whole::plan(&question, options, &limits)? {
        match whole.head_start().map(|time| bits::infer(&question, options, &limits.within(time))) {
            None | Some(Err(Error::Stopped(_))) => limits.check()?,
            Some(outcome) => return outcome,
        }
        if let Some(inference) = whole.infer(options.threads, &limits)? {
            return Ok(inference);
        }
    }
    bits::infer(&question, options, &limits)
}

/// The variables that a query is about.
fn subject(network: &Network, query: Query, names: &[&str]) -> Result<Vec<Node>, Error> {
    if names.is_empty() == matches!(query, Query::Joint | Query::Map) {
        return Err(Error::Options(
            "a joint posterior and a MAP are over some variables, and no other query is".into(),
        ));
    }
    let (mut over, mut states) = (Vec::new(), 1_usize);
    let mut is_taken = vec![false; network.variables().len()];
    for name in names {
        let node = network.node(name)?;
        states = states.saturating_mul(network.variable(node).states());
        if std::mem::replace(&mut is_taken[node.index()], true) {
            return Err(Error::Options(format!("the query is over {} twice", quoted(name))));
        } else if query == Query::Joint && states > MAX_JOINT {
            return Err(Error::Options(
                "the variables have more joint states than the limit of 2^24".into(),
            ));
        }
        over.push(node);
    }
    Ok(over)
}

/// A query, with the network cut down to what it needs.
pub(super) struct Question<'a> {
    pub network: &'a Network,
    pub restricted: Restricted,
    pub query: Query,
    pub over: Vec<Node>,
}

impl Question<'_> {
    /// Spreads each variable's distribution on its possible states over all its states.
    pub fn marginals(&self, shares: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        self.network
            .nodes()
            .zip(shares)
            .map(|(node, shares)| self.spread(&[node], shares))
            .collect()
    }

    /// The same for one distribution on the joint states of several variables.
    pub fn spread(&self, scope: &[Node], shares: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let states = |node: &Node| self.network.variable(*node).states();
        let mut all = vec![0.0; scope.iter().map(states).product()];
        let places = offsets(
            scope.iter().map(|node| (states(node), &self.restricted.states[node.index()][..])),
        );
        places.into_iter().zip(shares).for_each(|(place, share)| all[place] = share);
        all
    }
}

/// The offsets of some of a table's entries, given each variable's number of states and those wanted.
pub(super) fn offsets<'s>(variables: impl Iterator<Item = (usize, &'s [usize])>) -> Vec<usize> {
    variables.fold(vec![0], |offsets, (states, wanted)| {
        offsets
            .into_iter()
            .flat_map(|offset| wanted.iter().map(move |state| offset * states + state))
            .collect()
    })
}
