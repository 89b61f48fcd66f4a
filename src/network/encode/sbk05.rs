//! Sang, Beame and Kautz's encoding of a conditional table (AAAI 2005).
//!
//! A row tosses a coin for each possible state but the last, and the first coin to come up picks
//! the state. A coin's weights sum to 1, so one that is not reached counts for nothing. A row that
//! does not itself sum to 1 has a parameter variable for its sum, which the paper has no need of.

use super::{Indicators, Output};
use crate::error::Error;
use crate::network::model::{Entry, Network, Node, Potential};
use crate::number::{Value, Weight};
use crate::problem::Lit;

pub(super) fn add_table(
    network: &Network,
    table: &Potential,
    indicators: &Indicators,
    output: &mut Output,
) -> Result<(), Error> {
    let (&child, parents) = table.scope.split_last().expect("a conditional table has a child");
    if let ([], &[low, high]) = (parents, &table.entries[..]) {
        // The indicator of a root with two states is its own coin.
        output.weigh(indicator(indicators, child, 0), network.weight(low));
        output.weigh(indicator(indicators, child, 1), network.weight(high));
        return Ok(());
    }
    for (row, entries) in table.entries.chunks(network.variable(child).states()).enumerate() {
        let mut premises = indicators.cube(network.states_at(parents, row));
        let mut rest = network.sum(entries);
        if rest.is_zero() {
            output.add_implication(&premises, None)?;
        } else if !rest.is_one() {
            output.add_parameter(&premises, &Weight::ONE, &rest)?;
        }
        for (state, &entry) in
            entries.iter().enumerate().filter(|(_, entry)| **entry != Entry::ZERO)
        {
            let conclusion = Some(indicator(indicators, child, state));
            let heads = network.weight(entry).over(&rest);
            rest = &rest - network.weight(entry);
            if rest.is_zero() {
                output.add_implication(&premises, conclusion)?;
            } else {
                let coin = output.add_variable([&Weight::ONE - &heads, heads])?;
                output.add_implication(
                    &[&premises[..], &[coin.literal(true)]].concat(),
                    conclusion,
                )?;
                premises.push(coin.literal(false));
            }
        }
    }
    Ok(())
}

fn indicator(indicators: &Indicators, node: Node, state: usize) -> Lit {
    indicators.literals(node, state).next().expect("sbk05 gives each state one literal")
}
