//! Any text gives an error, or evidence or a query on what the network has.

#![no_main]

use std::sync::LazyLock;

use dpcount::Cancel;
use dpcount::format::network::{read, read_evidence, read_query};
use dpcount::network::Network;

static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    let text = include_str!("../../examples/networks/commute.bif");
    read(text, "commute.bif", &Cancel::default()).unwrap().network
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut network = NETWORK.clone();
    for name in read_query(text, "fuzz", &network).unwrap_or_default() {
        assert!(network.variables().iter().any(|variable| variable.name() == name));
    }
    if read_evidence(text, "fuzz", &mut network).is_ok() {
        for variable in network.variables() {
            assert!(variable.observed().is_none_or(|state| state < variable.states()));
        }
    }
});
