//! Any text gives a sentence or an error, and on small domains lifting agrees with grounding.

#![no_main]

use std::time::Duration;

use dpcount::Options;
use dpcount::lift::{self, Notation};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(loaded) = dpcount::format::sentence::read(text, "fuzz") else { return };
    let mut sentence = loaded.sentence;
    let mut options = Options::default();
    (options.threads, options.memory) = (Some(1), Some(4 << 20));
    options.timeout = Some(Duration::from_millis(200));
    let _may_be_refused = lift::functions(&sentence, Notation::Latex, &options);
    let _may_be_stopped = lift::count(&sentence, &options);

    let domains: Vec<(String, u64)> =
        sentence.domains().map(|(name, size)| (name.into(), size)).collect();
    if domains.iter().any(|(name, size)| sentence.set_size(name, *size.min(&2)).is_err()) {
        return;
    }
    if let (Ok(lifted), Ok(grounded)) =
        (lift::count(&sentence, &options), lift::count_grounded(&sentence, &options))
    {
        let (lifted, grounded) = (lifted.answer, grounded.answer);
        assert_eq!(lifted.satisfiable, grounded.satisfiable);
        assert_eq!(lifted.count.is_negative(), grounded.count.is_negative());
        let (left, right) = (lifted.count.log10(), grounded.count.log10());
        assert!(
            left == right || (left - right).abs() < 1e-8,
            "{} and {}",
            lifted.count,
            grounded.count
        );
    }
});
