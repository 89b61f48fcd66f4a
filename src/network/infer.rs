//! Answers a query: over whole variables where that pays, and else by counting over bits.
//!
//! For a count, the network's tables become the problem's, with no parameters. A variable with k
//! possible states takes ⌈log2 k⌉ bits. Code `i` is its `i`th possible state, and a table is
//! zero wherever a code is unused.

use std::ops::Range;

use super::encode::bits_for;
use super::model::{Entry, Network, Node};
use super::restrict::{Restricted, Slice, restrict};
use super::whole::Whole;
use crate::count::{Options, count_observing};
use crate::error::Error;
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Count, Weight};
use crate::problem::{Kind, Problem, Var};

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
    /// A most probable explanation, if it was asked for and the evidence is possible.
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
    /// By variable, its state.
    pub states: Vec<usize>,
    /// The product of the tables at those states.
    pub probability: Count,
}

/// Answers a query on the network and its evidence.
///
/// The options that speak of Boolean variables do not apply: `assumptions` and `plan` are refused,
/// and `query` takes the place of `marginals` and `mpe`.
pub fn infer(network: &Network, query: Query, options: &Options) -> Result<Inference, Error> {
    if !options.assumptions.is_empty() || options.plan.is_some() {
        return Err(Error::Options("a network takes evidence, not assumptions or a plan".into()));
    }
    options.validate()?;
    let limits = options.limits();
    limits.progress.begin("encoding");
    let restricted = restrict(network, query == Query::Probability, &limits)?;
    if let Some(whole) = Whole::plan(network, &restricted, query, options, &limits)? {
        let by_bits = |time| by_bits(network, &restricted, query, options, &limits.within(time));
        match whole.head_start().map(by_bits) {
            None | Some(Err(Error::Stopped(_))) => limits.check()?,
            Some(outcome) => return outcome,
        }
        if let Some(inference) = whole.infer(options.threads, &limits)? {
            return Ok(inference);
        }
    }
    by_bits(network, &restricted, query, options, &limits)
}

fn by_bits(
    network: &Network,
    restricted: &Restricted,
    query: Query,
    options: &Options,
    limits: &Limits,
) -> Result<Inference, Error> {
    let mut coded = Coded::new(network, &restricted.states, limits)?;
    let observed = coded.add_tables(&restricted.tables, query == Query::Marginals)?;
    let options = Options {
        marginals: false,
        mpe: query == Query::Mpe,
        timeout: limits.time_left(),
        memory: Some(limits.available() as u64),
        ..options.clone()
    };
    let (answer, shares) = count_observing(&coded.problem, &options, &observed)?;
    let has_marginals = query == Query::Marginals && !answer.count.is_zero();
    let explain = |mpe: crate::count::Mpe| Explanation {
        states: network.nodes().map(|node| coded.state_in(&mpe.literals, node)).collect(),
        probability: mpe.weight,
    };
    Ok(Inference {
        marginals: has_marginals.then(|| restricted.by_state(network, coded.by_variable(shares))),
        explanation: answer.mpe.and_then(Result::ok).map(explain),
        probability: answer.count,
        bits: coded.problem.variables(),
        width: answer.width,
        method: answer.method,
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

    /// Adds the slices, and a table of ones for each variable that they leave out, so that its
    /// unused codes do not count. With `observe`, every variable that has bits gets such a table,
    /// and their positions are returned.
    fn add_tables(&mut self, slices: &[Slice], observe: bool) -> Result<Vec<usize>, Stop> {
        let mut needs_ones: Vec<bool> = self.bits.iter().map(|bits| !bits.is_empty()).collect();
        for node in slices.iter().filter(|_| !observe).flat_map(|slice| &slice.scope) {
            needs_ones[node.index()] = false;
        }
        let ones = self.network.nodes().filter(|node| needs_ones[node.index()]).map(|node| Slice {
            scope: vec![node],
            entries: vec![Entry::ONE; self.states[node.index()].len()],
        });
        let ones: Vec<Slice> = ones.collect();

        let size = |slice: &Slice| {
            let bits = slice.scope.iter().map(|node| self.bits[node.index()].len() as u32).sum();
            2_usize.saturating_pow(bits)
        };
        let entries = slices.iter().chain(&ones).map(size).fold(0, usize::saturating_add);
        self.memory.resize(entries.saturating_mul(size_of::<Weight>()))?;
        let observed = (slices.len()..slices.len() + ones.len()).filter(|_| observe).collect();
        slices.iter().cloned().chain(ones).try_for_each(|slice| self.add_table(slice))?;
        Ok(observed)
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

    /// The shares of each variable's codes, from those of the tables of ones.
    fn by_variable(&self, shares: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let mut shares = shares.into_iter();
        let own = |possible: &Vec<usize>| if possible.len() > 1 { shares.next() } else { None };
        self.states.iter().map(own).map(|shares| shares.unwrap_or_else(|| vec![1.0])).collect()
    }

    fn state_in(&self, model: &[i32], node: Node) -> usize {
        let bits = model[self.bits[node.index()].clone()].iter();
        self.states[node.index()][bits.rfold(0, |code, &bit| 2 * code + usize::from(bit > 0))]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use rand::seq::IndexedRandom;

    use super::super::testing::{Joint, figure_3_1, random_network, weights};
    use super::*;
    use crate::Engine;
    use crate::network::Builder;
    use crate::testing::{assert_close, rng};

    fn options(seed: u64) -> Options {
        let engines = [Engine::Auto, Engine::Add, Engine::Dense, Engine::Search];
        let (engine, simplify) = (engines[seed as usize % 4], !seed.is_multiple_of(3));
        Options { engine, simplify, threads: Some(1), ..Options::default() }
    }

    #[test]
    fn probability_agrees_with_direct_summation() {
        for seed in 0..300 {
            let network = random_network(seed);
            let (total, exact) = (Joint::of(&network).total(), seed % 5 == 0);
            let options = Options { exact, ..options(seed) };
            let probability = infer(&network, Query::Probability, &options).unwrap().probability;
            assert_close(probability.to_wide(), total.to_wide(), seed);
            assert_eq!(probability.exact(), exact.then_some(&total), "seed {seed}");
        }
    }

    #[test]
    fn marginals_agree_with_direct_summation() {
        for seed in 300..600 {
            let network = random_network(seed);
            let joint = Joint::of(&network);
            let total = joint.total();
            let inference = infer(&network, Query::Marginals, &options(seed)).unwrap();
            assert_close(inference.probability.to_wide(), total.to_wide(), seed);
            assert_eq!(inference.marginals.is_none(), total == Weight::ZERO, "seed {seed}");
            for (variable, distribution) in inference.marginals.iter().flatten().enumerate() {
                assert_eq!(distribution.len(), network.variables[variable].states());
                for (state, &share) in distribution.iter().enumerate() {
                    let part = joint.sum_where(|states| states[variable] == state);
                    let expected = part.to_wide().over(total.to_wide()).to_f64();
                    assert_abs_diff_eq!(share, expected, epsilon = 1e-9);
                }
            }
        }
    }

    #[test]
    fn explanations_are_the_heaviest_assignments() {
        for seed in 600..900 {
            let network = random_network(seed);
            let joint = Joint::of(&network);
            let heaviest = joint.heaviest();
            let explanation = infer(&network, Query::Mpe, &options(seed)).unwrap().explanation;
            assert_eq!(explanation.is_none(), heaviest == Weight::ZERO, "seed {seed}");
            if let Some(Explanation { states, probability }) = explanation {
                let weight = joint.sum_where(|others| others == states);
                assert_close(weight.to_wide(), heaviest.to_wide(), seed);
                assert_close(probability.to_wide(), heaviest.to_wide(), seed);
            }
        }
    }

    /// Larger than direct summation allows, so the two methods check each other.
    #[test]
    fn whole_variables_agree_with_bits_on_a_grid() {
        let (mut builder, rng) = (Builder::new(crate::network::Kind::Markov), &mut rng(0));
        let states = |cell: usize| [3, 5, 2, 6, 3][cell % 5];
        let names: Vec<String> = (0..16).map(|cell| cell.to_string()).collect();
        for (cell, name) in names.iter().enumerate() {
            builder.add_variable(name, &["a", "b", "c", "d", "e", "f"][..states(cell)]).unwrap();
        }
        let palette = weights("0 1e-9 0.3 1 7 2e8");
        let edges = (0..16).flat_map(|cell| [(cell, cell + 4), (cell + 1, cell)]);
        for (from, to) in edges.filter(|&(from, to)| from.max(to) < 16) {
            let entries =
                (0..states(from) * states(to)).map(|_| palette.choose(rng).unwrap().clone());
            builder.add_table(&[&*names[from], &*names[to]], entries.collect()).unwrap();
        }
        let network = builder.build().unwrap();
        for query in [Query::Probability, Query::Marginals, Query::Mpe] {
            let [whole, bits] = [Engine::Auto, Engine::Dense].map(|engine| {
                infer(&network, query, &Options { engine, ..Options::default() }).unwrap()
            });
            assert_eq!(
                [&whole, &bits].map(|inference| inference.method.contains("whole")),
                [true, false]
            );
            assert_close(whole.probability.to_wide(), bits.probability.to_wide(), 0);
            let [ours, theirs] =
                [whole.marginals, bits.marginals].map(|all| all.unwrap_or_default().concat());
            assert_abs_diff_eq!(&ours[..], &theirs[..], epsilon = 1e-12);
            if let Some((ours, theirs)) = whole.explanation.zip(bits.explanation) {
                assert_close(ours.probability.to_wide(), theirs.probability.to_wide(), 0);
            }
        }
    }

    #[test]
    fn answers_on_figure_3_1() {
        let mut network = figure_3_1();
        network.observe("F", "1").unwrap();
        let inference = infer(&network, Query::Marginals, &Options::default()).unwrap();
        assert_eq!(inference.probability.to_string(), "3.5e-1");
        let marginals = inference.marginals.unwrap();
        assert_abs_diff_eq!(marginals[0][1], 6.0 / 7.0, epsilon = 1e-12);
        assert_abs_diff_eq!(marginals[2][0], 9.0 / 35.0, epsilon = 1e-12);
        assert_eq!((inference.bits, &marginals[1][..]), (3, &[0.0, 1.0][..]));

        network.forget_evidence();
        let inference = infer(&network, Query::Mpe, &Options::default()).unwrap();
        assert_eq!(inference.explanation.unwrap().states, [0, 0, 0]);
    }

    #[test]
    fn barren_variables_and_impossible_states_take_no_bits() {
        let mut builder = Builder::new(crate::network::Kind::Bayesian);
        builder.add_variable("a", &["0", "1", "2"]).unwrap();
        builder.add_variable("b", &["0", "1", "2"]).unwrap();
        builder.add_table(&["a"], weights("0.5 0 0.5")).unwrap();
        builder.add_table(&["a", "b"], weights("1 0 0 0 1 0 0.5 0 0.5")).unwrap();
        let network = builder.build().unwrap();
        let bits = |query| infer(&network, query, &Options::default()).unwrap().bits;
        assert_eq!([bits(Query::Probability), bits(Query::Marginals)], [0, 2]);
    }
}
