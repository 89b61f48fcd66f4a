//! Any text gives a network or an error.

#![no_main]

use dpcount::Cancel;
use dpcount::format::network::{is_network, read};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(loaded) = read(text, "fuzz", &Cancel::default()) {
        assert!(is_network(text));
        assert!(loaded.network.variables().iter().all(|variable| variable.states() > 0));
    }
});
