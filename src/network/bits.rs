//! Answers a query by counting: the network's tables become the problem's, with no parameters.
//!
//! A variable with k possible states takes ⌈log2 k⌉ bits. Code `i` is its `i`th possible state, and
//! a table is zero wherever a code is unused. A distribution is the shares of a table of ones.

use std::ops::Range;

use super::encode::bits_for;
use super::infer::{Explanation, Inference, Query, Question, offsets};
use super::model::{Entry, Network, Node};
use super::restrict::Slice;
use crate::count::{Answer, Mpe, Options, count, count_observing};
use crate::error::Error;
use crate::limits::{Limits, Reservation, Stop};
use crate::number::Weight;
use crate::problem::{Kind, Problem, Var};

pub(super) fn infer(
    question: &Question<'_>,
    options: &Options,
    limits: &Limits,
) -> Result<Inference, Error> {
    let Question { network, restricted, query, over } = question;
    let mut coded = Coded::new(network, &restricted.states, limits)?;
    let scopes: Vec<Vec<Node>> = match query {
        Query::Marginals => network.nodes().map(|node| vec![node]).collect(),
        Query::Joint => vec![over.clone()],
        Query::Probability | Query::Mpe | Query::Map => Vec::new(),
    };
    let observed = coded.add_tables(&restricted.tables, &scopes)?;
    let options = |mpe: bool| Options {
        marginals: false,
        mpe,
        timeout: limits.time_left(),
        memory: Some(limits.available() as u64),
        ..options.clone()
    };
    let (answer, shares) =
        count_observing(&coded.problem, &options(*query == Query::Mpe), &observed)?;
    let mut shares: Vec<Vec<f64>> =
        scopes.iter().zip(shares).map(|(scope, shares)| coded.unpadded(scope, &shares)).collect();
    let explain = |mpe: Mpe| Explanation {
        states: network.nodes().map(|node| coded.state_in(&mpe.literals, node)).collect(),
        probability: mpe.weight,
    };
    let mut explanation = answer.mpe.and_then(Result::ok).map(explain);
    let (mut width, mut method) = (answer.width, answer.method);
    if *query == Query::Map && !answer.count.is_zero() {
        let best = coded.maximised(over, options(false))?;
        let states =
            |literals: Vec<i32>| over.iter().map(|&node| coded.state_in(&literals, node)).collect();
        let states = best.maximizer.and_then(Result::ok).map(states);
        explanation = states.map(|states| Explanation { states, probability: best.count });
        (width, method) = (best.width, best.method);
    }
    Ok(Inference {
        joint: shares
            .pop_if(|_| *query == Query::Joint)
            .map(|shares| question.spread(over, shares)),
        marginals: (*query == Query::Marginals && !answer.count.is_zero())
            .then(|| question.marginals(shares)),
        explanation,
        probability: answer.count,
        bits: coded.problem.variables(),
        width,
        method,
    })
}

/// A problem over the bits of a network's possible states.
struct Coded<'a> {
    network: &'a Network,
    /// By variable and code, the state.
    states: &'a [Vec<usize>],
    /// By variable, the indices of its Boolean variables, the least significant first.
    bits: Vec<Range<usize>>,
    problem: Problem,
    limits: &'a Limits,
    memory: Reservation,
}

impl<'a> Coded<'a> {
    fn new(
        network: &'a Network,
        states: &'a [Vec<usize>],
        limits: &'a Limits,
    ) -> Result<Self, Error> {
        let mut total = 0;
        let next_bits = |possible: &Vec<usize>| {
            let first = total;
            total += bits_for(possible.len());
            first..total
        };
        let bits = states.iter().map(next_bits).collect();
        let mut problem = Problem::new(total as u32)?;
        problem.weighted = true;
        Ok(Self { network, states, bits, problem, limits, memory: limits.reserve(0)? })
    }

    /// Adds the slices, and a table of ones on each observed scope, whose positions it returns. So does
    /// each variable that none of these has, so that its unused codes do not count.
    fn add_tables(&mut self, slices: &[Slice], observed: &[Vec<Node>]) -> Result<Vec<usize>, Stop> {
        let mut needs_ones: Vec<bool> = self.bits.iter().map(|bits| !bits.is_empty()).collect();
        for node in slices.iter().map(|slice| &slice.scope).chain(observed).flatten() {
            needs_ones[node.index()] = false;
        }
        let lone =
            self.network.nodes().filter(|node| needs_ones[node.index()]).map(|node| vec![node]);
        let ones = observed.iter().cloned().chain(lone).map(|scope| {
            let size = scope.iter().map(|node| self.states[node.index()].len()).product();
            Slice { scope, entries: vec![Entry::ONE; size] }
        });
        let ones: Vec<Slice> = ones.collect();

        let size = |slice: &Slice| {
            let bits = slice.scope.iter().map(|node| self.bits[node.index()].len() as u32).sum();
            2_usize.saturating_pow(bits)
        };
        let entries = slices.iter().chain(&ones).map(size).fold(0, usize::saturating_add);
        self.memory.resize(entries.saturating_mul(size_of::<Weight>()))?;
        slices.iter().cloned().chain(ones).try_for_each(|slice| self.add_table(slice))?;
        Ok((slices.len()..slices.len() + observed.len()).collect())
    }

    fn add_table(&mut self, Slice { scope, mut entries }: Slice) -> Result<(), Stop> {
        let mut stride = 1;
        for node in scope.iter().rev() {
            let used = stride * self.states[node.index()].len();
            stride <<= self.bits[node.index()].len();
            if used < stride {
                let mut padded = vec![Entry::ZERO; entries.len() / used * stride];
                for (to, from) in padded.chunks_mut(stride).zip(entries.chunks(used)) {
                    to[..used].copy_from_slice(from);
                }
                entries = padded;
            }
        }
        let bits = scope.iter().rev().flat_map(|node| self.bits[node.index()].clone());
        // A table that is cut short is never used, as the check below then fails too.
        let in_time = entries.chunks(1 << 16).take_while(|_| self.limits.check().is_ok());
        self.problem.factors.push(
            Kind::Table,
            bits.map(|bit| Var::new(bit).literal(true)),
            in_time.flatten().map(|&entry| self.network.weight(entry).clone()),
        );
        self.limits.check()
    }

    /// The shares of an observed table, less those of the unused codes.
    fn unpadded(&self, scope: &[Node], shares: &[f64]) -> Vec<f64> {
        let used = |node: &Node| Vec::from_iter(0..self.states[node.index()].len());
        let used: Vec<Vec<usize>> = scope.iter().map(used).collect();
        let codes = scope
            .iter()
            .zip(&used)
            .map(|(node, used)| (1 << self.bits[node.index()].len(), &used[..]));
        offsets(codes).into_iter().map(|offset| shares[offset]).collect()
    }

    fn maximised(&mut self, over: &[Node], options: Options) -> Result<Answer, Error> {
        let bits = over.iter().flat_map(|node| self.bits[node.index()].clone());
        self.problem.show(&Vec::from_iter(bits.map(|bit| Var::new(bit).number())))?;
        count(&self.problem, &Options { maximize: true, ..options })
    }

    /// `literals` are in order, and have the variable's bits.
    fn state_in(&self, literals: &[i32], node: Node) -> usize {
        let bits = &self.bits[node.index()];
        let first =
            literals.partition_point(|literal| literal.unsigned_abs() as usize <= bits.start);
        let code = literals[first..][..bits.len()]
            .iter()
            .rfold(0, |code, &bit| 2 * code + usize::from(bit > 0));
        self.states[node.index()][code]
    }
}
