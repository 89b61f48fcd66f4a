//! Encodes a network as a problem whose count is the probability of its evidence.
//!
//! The encodings follow Chapters 3 and 4 of Paulius Dilkas's thesis on weighted model counting.
//! Unlike [`infer`](super::infer()), they keep every variable and state, and give the evidence as
//! unit clauses, so that the problem can serve other queries too.

mod clauses;
mod indicators;
mod output;
mod sbk05;

pub use clauses::to_clauses;
pub(super) use indicators::bits_for;

use super::model::{Entry, Kind, Network, Node, Potential};
use crate::count::Options;
use crate::error::Error;
use crate::number::Weight;
use crate::problem::{Lit, Problem};
use indicators::Indicators;
use output::Output;

/// A way to write a network over Boolean variables.
///
/// All but `Pbp` have one indicator variable for a variable of two states, and else one a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Conditional weights: a weighted cube for each entry, and no parameter variables.
    Cw,
    /// Weighted cubes over ⌈log2 k⌉ bits for a variable of k states, and no parameter variables.
    Pbp,
    /// Darwiche's weighted CNF, with a parameter variable for each entry but 0 and 1.
    D02,
    /// Sang, Beame and Kautz's weighted CNF, with chance variables. It needs a Bayesian network.
    Sbk05,
}

/// The result of [`encode`].
#[derive(Debug)]
pub struct Encoded<'a> {
    pub(crate) network: &'a Network,
    pub(crate) encoding: Encoding,
    indicators: Indicators,
    problem: Problem,
}

impl Encoded<'_> {
    /// The problem, whose count is the probability of the evidence.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The literals that all hold just when a variable, given by its position, is in a state.
    ///
    /// # Panics
    ///
    /// If the network has no such variable or state.
    pub fn literals(&self, variable: usize, state: usize) -> Vec<i32> {
        assert!(state < self.network.variables[variable].states(), "there is no state {state}");
        self.indicators.literals(Node::new(variable), state).map(Lit::to_dimacs).collect()
    }
}

/// Encodes the network and its evidence. Of the options, only the limits apply.
pub fn encode<'a>(
    network: &'a Network,
    encoding: Encoding,
    options: &Options,
) -> Result<Encoded<'a>, Error> {
    if (encoding, network.kind) == (Encoding::Sbk05, Kind::Markov) {
        return Err(Error::Invalid(
            "sbk05 is for Bayesian networks: use d02 for a Markov one".into(),
        ));
    }
    if !network.likelihoods.is_empty() {
        return Err(Error::Invalid(
            "soft evidence is not encoded: weigh the states' literals".into(),
        ));
    }
    let indicators = Indicators::new(network, encoding == Encoding::Pbp);
    let mut output = Output::new(indicators.count(), options.limits())?;
    indicators.add_clauses(network, &mut output)?;
    for table in &network.tables {
        match encoding {
            Encoding::Sbk05 => sbk05::add_table(network, table, &indicators, &mut output)?,
            _ => add_entries(network, table, encoding, &indicators, &mut output)?,
        }
    }
    Ok(Encoded { network, encoding, indicators, problem: output.finish()? })
}

/// Weighs the cube of each entry. The child's literal comes first, which `cw` files rely on.
fn add_entries(
    network: &Network,
    table: &Potential,
    encoding: Encoding,
    indicators: &Indicators,
    output: &mut Output,
) -> Result<(), Error> {
    for (position, &entry) in table.entries.iter().enumerate() {
        let cube = indicators.cube(network.states_at(&table.scope, position));
        let weight = network.weight(entry);
        match (encoding, entry) {
            _ if cube.is_empty() => output.scale(weight)?,
            (Encoding::Cw, _) => output.add_cube(&cube, weight)?,
            (_, Entry::ONE) => {}
            (_, Entry::ZERO) => output.add_implication(&cube, None)?,
            (Encoding::Pbp, _) => output.add_cube(&cube, weight)?,
            _ => output.add_parameter(&cube, &Weight::ONE, weight)?,
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::testing::{Joint, figure_3_1, random_network};
    use super::*;
    use crate::count;
    use crate::limits::Stop;
    use crate::network::{Builder, Variable};

    const ENCODINGS: [Encoding; 4] = [Encoding::Cw, Encoding::Pbp, Encoding::D02, Encoding::Sbk05];

    #[test]
    fn every_encoding_agrees_with_direct_summation() {
        for seed in 0..150 {
            let network = random_network(seed);
            let joint = Joint::of(&network);
            let last = network.variables[0].states() - 1;
            for encoding in ENCODINGS {
                let mut options = Options { exact: true, threads: Some(1), ..Options::default() };
                let Ok(encoded) = encode(&network, encoding, &options) else {
                    assert_eq!((encoding, network.kind), (Encoding::Sbk05, Kind::Markov));
                    continue;
                };
                let mut expected = joint.total();
                if seed % 3 == 0 {
                    options.assumptions = encoded.literals(0, last);
                    expected = joint.sum_where(|states| states[0] == last);
                }
                let answer = count(encoded.problem(), &options).unwrap();
                assert_eq!(answer.count.exact(), Some(&expected), "seed {seed}, {encoding:?}");
            }
        }
    }

    #[test]
    fn figure_3_1_takes_the_expected_variables() {
        let network = figure_3_1();
        let variables =
            |encoding| encode(&network, encoding, &Options::default()).unwrap().problem.variables();
        assert_eq!(ENCODINGS.map(variables), [5, 4, 5 + 12, 5 + 2 + 4]);
    }

    #[test]
    fn an_encoding_too_large_for_memory_stops() {
        let mut builder = Builder::new(Kind::Markov);
        builder.push_variable(Variable::numbered("wide".into(), 60_000)).unwrap();
        let options = Options { memory: Some(1 << 20), ..Options::default() };
        let error = encode(&builder.build().unwrap(), Encoding::Cw, &options).unwrap_err();
        assert!(matches!(error, Error::Stopped(Stop::Memory)));
    }
}
