//! The flags that say how to read a network, and what is observed in it.

use std::path::PathBuf;

use dpcount::format::network::{TableOrder, read, read_evidence, read_in_order};
use dpcount::network::Network;
use dpcount::{Cancel, Error};

use super::Failure;
use super::input::Source;
use super::output::warn;
use super::values::one_of;

const TABLE_ORDERS: &[(&str, TableOrder)] = &[
    ("standard", TableOrder::Standard),
    ("pyagrum", TableOrder::Pyagrum),
    ("pgmpy", TableOrder::Pgmpy),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Network and evidence")]
pub struct NetworkFlags {
    /// The order of the numbers in UAI and XDSL tables, which tools differ on [default: standard]
    #[arg(long, value_name = "ORDER", value_parser = one_of(TABLE_ORDERS), ignore_case = true)]
    pub table_order: Option<TableOrder>,
    /// A UAI .evid or Ace .inst file; for a program, more clauses
    #[arg(long, value_name = "FILE")]
    pub evidence: Option<PathBuf>,
    /// One observation; repeat the flag for more. In UAI files, both are numbers from 0. For a
    /// program, ATOM=true or ATOM=false
    #[arg(long, value_name = "NAME=STATE", value_parser = observation)]
    pub given: Vec<String>,
}

fn observation(text: &str) -> Result<String, &'static str> {
    if text.contains('=') { Ok(text.into()) } else { Err("expected NAME=STATE") }
}

impl NetworkFlags {
    pub fn has_evidence(&self) -> bool {
        self.evidence.is_some() || !self.given.is_empty()
    }

    /// Reads the network and observes the evidence. It prints the warnings, and returns them too.
    pub fn load(&self, source: Source) -> Result<(Network, Vec<String>), Failure> {
        let loaded = match self.table_order {
            Some(order) => read_in_order(&source.text, &source.name, order, &Cancel::default())?,
            None => read(&source.text, &source.name, &Cancel::default())?,
        };
        loaded.warnings.iter().for_each(warn);
        let mut network = loaded.network;
        if let Some(path) = &self.evidence {
            let Source { text, name } = Source::read(path)?;
            read_evidence(&text, &name, &mut network)?;
        }
        for given in &self.given {
            let refused = |error| Failure::Input(format!("--given {given}: {error}"));
            observe(given, &mut network).map_err(refused)?;
        }
        Ok((network, loaded.warnings.iter().map(ToString::to_string).collect()))
    }
}

/// Names such as `sex=f` and states such as `>=7.5` hold a `=` too, so this splits at the first one
/// that leaves a variable and one of its states. Blanks around either count only where they must.
fn observe(given: &str, network: &mut Network) -> Result<(), Error> {
    let splits = given.match_indices('=').map(|(at, _)| (&given[..at], &given[at + 1..]));
    let trimmed = splits.clone().map(|(name, state)| (name.trim(), state.trim()));
    let mut refusal = None;
    for (name, state) in trimmed.chain(splits) {
        let Err(error) = network.observe(name, state) else { return Ok(()) };
        if refusal.is_none() || network.variables().iter().any(|known| known.name() == name) {
            refusal = Some(error);
        }
    }
    refusal.map_or(Ok(()), Err)
}
