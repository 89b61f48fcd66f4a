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
    infer_over(network, query, &[], options)
}

/// Like [`infer`], for [`Query::Joint`], which is about the variables of these names.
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
    let (over, limits) = (subject(network, query, over)?, options.limits());
    limits.progress.begin("encoding");
    let sums_barren = matches!(query, Query::Probability | Query::Joint);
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
    if names.is_empty() == (query == Query::Joint) {
        return Err(Error::Options(
            "a joint posterior is over some variables, and no other query is".into(),
        ));
    }
    let (mut over, mut states) = (Vec::new(), 1_usize);
    for name in names {
        let node = network.node(name)?;
        states = states.saturating_mul(network.variable(node).states());
        if over.contains(&node) {
            return Err(Error::Options(format!("the query is over {} twice", quoted(name))));
        } else if states > MAX_JOINT {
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

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use rand::seq::IndexedRandom;

    use super::super::testing::{Joint, figure_3_1, weights, with_likelihoods};
    use super::*;
    use crate::Engine;
    use crate::network::Builder;
    use crate::number::Weight;
    use crate::testing::{assert_close, rng};

    fn options(seed: u64) -> Options {
        let engines = [Engine::Auto, Engine::Add, Engine::Dense, Engine::Search];
        let (engine, simplify) = (engines[seed as usize % 4], !seed.is_multiple_of(3));
        Options { engine, simplify, threads: Some(1), ..Options::default() }
    }

    #[test]
    fn probability_agrees_with_direct_summation() {
        for seed in 0..300 {
            let network = with_likelihoods(seed);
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
            let network = with_likelihoods(seed);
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
            let network = with_likelihoods(seed);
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

    #[test]
    fn joint_posteriors_agree_with_direct_summation() {
        for seed in 900..1200 {
            let (network, rng) = (with_likelihoods(seed), &mut rng(!seed));
            let all: Vec<usize> = (0..network.variables.len()).collect();
            let over: Vec<usize> = all.sample(rng, 1 + seed as usize % 3).copied().collect();
            let names: Vec<&str> = over.iter().map(|&own| network.variables[own].name()).collect();
            let inference = infer_over(&network, Query::Joint, &names, &options(seed / 3)).unwrap();
            let joint = Joint::of(&network);
            assert_close(inference.probability.to_wide(), joint.total().to_wide(), seed);
            assert_eq!(inference.joint.is_none(), joint.total() == Weight::ZERO, "seed {seed}");
            let place = |states: &[usize]| {
                over.iter()
                    .fold(0, |place, &own| place * network.variables[own].states() + states[own])
            };
            for (wanted, &share) in inference.joint.iter().flatten().enumerate() {
                let part = joint.sum_where(|states| place(states) == wanted);
                assert_abs_diff_eq!(share, part.over(&joint.total()).to_f64(), epsilon = 1e-9);
            }
            let total: Option<f64> = inference.joint.map(|shares| shares.iter().sum());
            assert_abs_diff_eq!(total.unwrap_or(1.0), 1.0, epsilon = 1e-9);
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
